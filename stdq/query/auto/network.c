/* The evidence of network.py, which says what each value means. */

#include <math.h>

#include "stdq/passages/batch.h"

enum { NEIGHBOURS = 4 }; /* slots on each side */

typedef struct {
    double doubt, path_posterior, neighbours_posterior, rivals_agreement, path_agreement, expected_length, rivals;
} Features;

typedef struct {
    double phones, pairs, shared;
} Tally;

static inline double clamp(double value, double low, double high) { return fmin(fmax(value, low), high); }

static void add(Tally *total, Tally one, double weight) {
    total->phones += weight * one.phones, total->pairs += weight * one.pairs, total->shared += weight * one.shared;
}

/* A word's phones, its pairs of phones, and those pairs whose classes the term has too. */
static Tally tally(Text phones, const uint8_t *classes, bool wanted[128][128]) {
    Tally own = {0, 0, 0};
    for (int last = -1; !is_empty(phones); own.phones++) {
        int class = classes[next_letter(&phones) & 127];
        if (last >= 0) own.pairs++, own.shared += wanted[last][class];
        last = class;
    }
    return own;
}

static Features measure(const Run *run, const uint8_t *classes, bool wanted[128][128], int term_phones) {
    const Passage *passage = &run->passage;
    Tally path = {0, 0, 0}, expected = {0, 0, 0};
    double slots = 0, tops = 0, log_tops = 0;
    for (int at = run->first_slot; at < run->end_slot; at++) {
        Tally own = tally(sounds(passage, at), classes, wanted);
        add(&expected, own, posterior(passage, at));
        if (passage->records[at].flags & OPENS_SLOT) {
            add(&path, own, 1);
            slots++, tops += posterior(passage, at), log_tops += log(posterior(passage, at));
        }
    }
    int low = run->first_slot, high = run->end_slot;
    for (int step = 0; step < NEIGHBOURS; step++) {
        if (low > 0) low = slot_of(passage, low - 1);
        if (high < passage->size) high = next_slot(passage, high);
    }
    double near_slots = 0, near_tops = 0;
    for (int slot = low; slot < high; slot = next_slot(passage, slot))
        near_slots++, near_tops += posterior(passage, slot);

    return (Features){
        .doubt = clamp(log_tops - log(path_posterior(run) + 1e-30), 0, 12),
        .path_posterior = tops / slots,
        .neighbours_posterior = near_tops / near_slots,
        .rivals_agreement = expected.shared / (expected.pairs + 0.1),
        .path_agreement = path.shared / (path.pairs + 0.1),
        .expected_length = clamp(expected.phones / term_phones, 0, 2),
        .rivals = clamp((high - low) / near_slots, 1, 4),
    };
}

int64_t network_features(const Batch *batch, const int64_t *runs, int64_t count, int64_t width,
                         const uint32_t *phones, int64_t term_phones, const uint8_t *classes, Features *features) {
    bool wanted[128][128] = {{false}};
    for (int at = 1; at < term_phones; at++) wanted[classes[phones[at - 1] & 127]][classes[phones[at] & 127]] = true;
    for (int64_t n = 0; n < count; n++) {
        Run run = run_of(batch, runs + n * width, width);
        features[n] = measure(&run, classes, wanted, term_phones);
    }
    return 0;
}
