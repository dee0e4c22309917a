/* A phrase through any hypothesis of each slot. phrases.py says what is asked and returned. */

#include <stdlib.h>
#include <string.h>

#include "stdq/passages/batch.h"

enum { KNOWN = 4096 };

/* The words that may stand at each place of the phrase, and their weights. */
typedef struct {
    const uint8_t *text;
    const int64_t *ends;       /* where each word ends in the text; the first entry is 0 */
    const int64_t *first_word; /* for each place, and then the end */
    const double *weights;
} Phrase;

static double weight(const Phrase *phrase, int place, Text heard) {
    int64_t length = heard.end - heard.at;
    for (int64_t n = phrase->first_word[place]; n < phrase->first_word[place + 1]; n++) {
        const uint8_t *wanted = phrase->text + phrase->ends[n];
        if (phrase->ends[n + 1] - phrase->ends[n] == length && *wanted == *heard.at && !memcmp(wanted, heard.at, length))
            return phrase->weights[n];
    }
    return 0;
}

/* The likeliest path that puts one place of the phrase on one hypothesis. */
typedef struct {
    double score;
    int before;
} Step;

/* Adds the phrase's next word to the path that ends at `from`, in every way that the network allows.
   Up to `between` slots with a best word may be passed over at no cost. */
static void extend(const Phrase *phrase, int place, const Passage *passage, int from, double score, bool lenient,
                   int between, Step *steps) {
    int slot = next_slot(passage, from);
    for (int skipped = 0; slot < passage->size && skipped <= MAX_SKIPPED && score > 0; skipped++) {
        int end = next_slot(passage, slot);
        for (int at = slot; at < end; at++) {
            double longer = score * posterior(passage, at) * weight(phrase, place, word(passage, at));
            if (longer > steps[at].score && adjoin(passage, from, at, lenient)) steps[at] = (Step){longer, from};
        }
        if (between) between -= !is_empty(word(passage, slot));
        else score *= skip_posterior(passage, slot);
        slot = end;
    }
}

/* Returns how many runs there are, of which the first `room` are written, or -1 without memory. */
int64_t phrase_runs(const Batch *batch, const uint8_t *text, const int64_t *ends, const int64_t *first_word,
                    const double *weights, int64_t places, int64_t lenient, int64_t between, int64_t *runs,
                    double *scores, int64_t room) {
    const Phrase phrase = {text, ends, first_word, weights};
    int64_t found = 0;
    uint32_t ruled_out[KNOWN] = {0}; /* forms that cannot open the phrase, so that most need no look at their text */
    for (int64_t number = 0; places && number < batch->passages; number++) {
        const Passage passage = passage_at(batch, number);
        const int size = passage.size;
        for (int first = 0; first < size && passage.records[first].flags & OWNED; first++) {
            const uint32_t form = passage.records[first].form;
            if (ruled_out[form % KNOWN] == form) continue;
            double score = weight(&phrase, 0, word(&passage, first));
            if (!score) {
                ruled_out[form % KNOWN] = form;
                continue;
            }
            Step *steps = calloc(places * size, sizeof(Step)); /* by place and hypothesis */
            if (!steps) return -1;
            steps[first].score = score * posterior(&passage, first);
            for (int place = 1; place < places; place++)
                for (int from = first; from < size; from++)
                    if ((score = steps[(place - 1) * size + from].score))
                        extend(&phrase, place, &passage, from, score, lenient, between, steps + place * size);
            for (int last = first; last < size; last++) {
                if (!(score = steps[(places - 1) * size + last].score) || found++ >= room) continue;
                scores[found - 1] = score;
                for (int place = places - 1, at = last; place >= 0; at = steps[place-- * size + at].before)
                    runs[(found - 1) * places + place] = passage.offset + at;
            }
            free(steps);
        }
    }
    return found;
}
