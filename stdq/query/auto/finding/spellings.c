/* How near each word of the vocabulary is to a term. spellings.py says what that means.

The longest common subsequence of two strings takes a few operations for each letter of one of them, if a
machine word has a bit for each letter of the other (Allison and Dix 1986, in the form of Hyyrö 2004).
*/

#include "stdq/passages/batch.h"

enum { MOST = 64, BUCKETS = 4096 }; /* letters that share a bucket count as the same, which is rare and harmless */

typedef struct {
    uint64_t places[BUCKETS]; /* by letter: a bit for each place where the term has it */
    int length;
} Pattern;

static inline uint32_t bucket(uint32_t letter) { return letter % BUCKETS; }

/* With `classes`, a phone matches all of its class. */
static void lay(Pattern *pattern, const uint32_t *letters, const uint8_t *classes) {
    for (; pattern->length < MOST && letters[pattern->length]; pattern->length++) {
        const uint32_t letter = letters[pattern->length];
        pattern->places[bucket(letter)] |= (uint64_t)1 << pattern->length;
        for (uint32_t other = 0; classes && letter < 128 && other < 128; other++)
            if (classes[other] == classes[letter]) pattern->places[other] |= (uint64_t)1 << pattern->length;
    }
}

static inline int count_zeros(uint64_t bits) {
    bits = ~bits;
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return (int)(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
}

/* The share of the two strings that lies in their longest common subsequence. */
static inline double alike(const Pattern *pattern, Text other) {
    uint64_t unmatched = ~(uint64_t)0; /* a zero is a letter of the term in the subsequence */
    int length = 0;
    for (; !is_empty(other); length++) {
        const uint64_t matched = unmatched & pattern->places[bucket(next_letter(&other))];
        unmatched = (unmatched + matched) | (unmatched - matched);
    }
    return 2.0 * count_zeros(unmatched) / (length + pattern->length);
}

/* Raises each form's `nearness` to that with these letters and phones, if that is `least` or more. Both end in 0. */
int64_t raise_nearness(const uint8_t *text, const int32_t *gaps, const int64_t *forms, int64_t count,
                       const uint32_t *letters, const uint32_t *phones, const uint8_t *classes, double least,
                       double *nearness) {
    const Vocabulary vocabulary = {text, gaps};
    Pattern by_letter = {{0}, 0}, by_phone = {{0}, 0}, by_class = {{0}, 0};
    lay(&by_letter, letters, 0), lay(&by_phone, phones, 0), lay(&by_class, phones, classes);
    for (int64_t n = 0; n < count; n++) {
        const Text sounds = item(vocabulary, forms[n], SOUNDS);
        const double by_classes = alike(&by_class, sounds);
        if (by_classes < least) continue; /* as most are. No word is near by its letters alone. */
        const double by_letters = alike(&by_letter, item(vocabulary, forms[n], WORD));
        const double own = (2 * by_classes + 2 * by_letters + alike(&by_phone, sounds)) / 5;
        if (own >= least && own > nearness[n]) nearness[n] = own;
    }
    return 0;
}
