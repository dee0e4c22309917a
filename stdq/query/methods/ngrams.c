/* Which words can follow which, for ngrams.py. */

#include "stdq/passages/batch.h"

/* Lists each pair of used hypotheses that can be neighbours in a phrase, and whether a word of the best path is
   passed over between them; at most one is. Returns how many pairs there are, and writes the first `room`. */
int64_t neighbours(const Batch *batch, const bool *is_used, int64_t (*pairs)[3], int64_t room) {
    int64_t found = 0;
    for (int64_t number = 0; number < batch->passages; number++) {
        const Passage passage = passage_at(batch, number);
        for (int from = 0; from < passage.size; from++) {
            if (!is_used[passage.offset + from]) continue;
            int slot = next_slot(&passage, from), passed = 0;
            for (int skipped = 0; slot < passage.size && skipped <= MAX_SKIPPED && passed <= 1; skipped++) {
                int end = next_slot(&passage, slot);
                for (int to = slot; to < end; to++) {
                    if (!is_used[passage.offset + to] || !adjoin(&passage, from, to, false) || found++ >= room) continue;
                    int64_t *pair = pairs[found - 1];
                    pair[0] = passage.offset + from, pair[1] = passage.offset + to, pair[2] = passed;
                }
                if (!skip_posterior(&passage, slot)) break;
                passed += !is_empty(word(&passage, slot));
                slot = end;
            }
        }
    }
    return found;
}
