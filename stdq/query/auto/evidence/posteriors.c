/* The evidence of posteriors.py. */

#include <math.h>

#include "stdq/passages/batch.h"

enum { NEIGHBOURS = 4 }; /* slots on each side */

typedef struct {
    double doubt, neighbours_posterior, expected_length, rivals;
} Features;

static inline double clamp(double value, double low, double high) { return fmin(fmax(value, low), high); }

static Features measure(const Run *run, int term_phones) {
    const Passage *passage = &run->passage;
    double expected_phones = 0, log_tops = 0;
    for (int at = run->first_slot; at < run->end_slot; at++) {
        expected_phones += count_letters(sounds(passage, at)) * posterior(passage, at);
        if (passage->records[at].flags & OPENS_SLOT) log_tops += log(posterior(passage, at));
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
        .neighbours_posterior = near_tops / near_slots,
        .expected_length = clamp(expected_phones / term_phones, 0, 2),
        .rivals = clamp((high - low) / near_slots, 1, 4),
    };
}

int64_t posterior_features(const Batch *batch, const int64_t *runs, int64_t count, int64_t width, int64_t term_phones,
                           Features *features) {
    for (int64_t n = 0; n < count; n++) {
        Run run = run_of(batch, runs + n * width, width);
        features[n] = measure(&run, term_phones);
    }
    return 0;
}
