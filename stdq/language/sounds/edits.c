/* Plain edit distance with a table of costs, for edits.py. */

#include <stdint.h>

enum { MAX_PHONES = 40 }; /* as in edits.py */

static inline double least(double one, double other) { return one < other ? one : other; }

/* `letters` holds each pair's two strings, each ended by a 0. `costs` is a square table of `size` rows, whose
   last is for nothing. `codes` gives the row of the first 256 letters; the others share the last of them. */
int64_t distances(const uint32_t *letters, int64_t pairs, const int64_t *codes, const double *costs, int64_t size,
                  double *found) {
    const int64_t nothing = size - 1;
    for (int64_t pair = 0; pair < pairs; pair++) {
        const uint32_t *said = letters;
        while (*letters++) continue;
        const uint32_t *heard = letters;
        while (*letters++) continue;

        double cells[MAX_PHONES + 1] = {0};
        int64_t heard_codes[MAX_PHONES];
        int columns = 0;
        for (; columns < MAX_PHONES && heard[columns]; columns++) {
            heard_codes[columns] = codes[heard[columns] < 255 ? heard[columns] : 255];
            cells[columns + 1] = cells[columns] + costs[nothing * size + heard_codes[columns]];
        }
        for (int row = 0; row < MAX_PHONES && said[row]; row++) {
            const double *heard_as = costs + size * codes[said[row] < 255 ? said[row] : 255];
            double diagonal = cells[0];
            cells[0] += heard_as[nothing];
            for (int at = 0; at < columns; at++) {
                double replaced = diagonal + (said[row] == heard[at] ? 0 : heard_as[heard_codes[at]]);
                double dropped = cells[at + 1] + heard_as[nothing];
                double added = cells[at] + costs[nothing * size + heard_codes[at]];
                diagonal = cells[at + 1];
                cells[at + 1] = least(replaced, least(dropped, added));
            }
        }
        found[pair] = cells[columns];
    }
    return 0;
}
