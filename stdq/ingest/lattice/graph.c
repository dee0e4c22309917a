/* Walks through a lattice, for graph.py. A lattice is deep and narrow, so numpy cannot do these layer by layer. */

#include <math.h>
#include <stdint.h>

/* Carries each node's value along the links, which are in path order, and adds each link's score.
   Where paths meet, their values are summed as logarithms of probabilities, or else the greatest is kept. */
int64_t sweep(const int64_t *sources, const int64_t *targets, const double *scores, int64_t links, int64_t sums,
              double *values) {
    for (int64_t link = 0; link < links; link++) {
        double new = values[sources[link]] + scores[link], old = values[targets[link]];
        values[targets[link]] = fmax(new, old) + (sums && fabs(new - old) < 30 ? log1p(exp(-fabs(new - old))) : 0);
    }
    return 0;
}

/* Kahn's algorithm. `waiting` counts each node's links in. Returns how many nodes it put in `ready`: all, unless
   there is a cycle. */
int64_t sort_nodes(const int64_t *first_link, const int64_t *targets, int64_t *waiting, int64_t nodes,
                   int64_t *ready) {
    int64_t count = 0;
    for (int64_t node = 0; node < nodes; node++)
        if (!waiting[node]) ready[count++] = node;
    for (int64_t done = 0; done < count; done++)
        for (int64_t link = first_link[ready[done]]; link < first_link[ready[done] + 1]; link++)
            if (!--waiting[targets[link]]) ready[count++] = targets[link];
    return count;
}
