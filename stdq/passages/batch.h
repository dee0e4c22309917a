/* A `PassageBatch` as the compiled loops see it. encoding.py describes a passage. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { OPENS_SLOT = 1, OWNED = 2, RUNS_ON = 4, RUNS_ON_LENIENTLY = 8 };
enum { CERTAIN = 50000, CONTEXT = 6, MAX_GAP_MS = 500, MAX_SKIPPED = 31 };

typedef struct {
    uint32_t form; /* its number in the vocabulary. The empty word has 0. */
    uint32_t start_ms, duration_ms;
    uint16_t posterior, flags;
} Record;

typedef struct {
    const uint8_t *text; /* in UTF-8. vocabulary.py describes it. */
    const int32_t *gaps; /* where it has a space or a line break: item n lies between gaps n and n + 1 */
} Vocabulary;

typedef struct {
    Vocabulary vocabulary;
    const Record *records;              /* one for each hypothesis */
    const uint32_t (*before)[CONTEXT];  /* for each passage, the forms of the words before it */
    const int64_t *first_record;        /* for each passage, and then the end */
    int64_t passages, size;             /* the latter in hypotheses */
} Batch;

/* One passage of a batch. Here, its hypotheses count from 0. */
typedef struct {
    Vocabulary vocabulary;
    const Record *records;
    int size;
    int64_t number, offset; /* its place in the batch, and that of its first hypothesis */
} Passage;

typedef struct {
    const uint8_t *at, *end;
} Text;

static inline Passage passage_at(const Batch *batch, int64_t number) {
    int64_t offset = batch->first_record[number];
    return (Passage){batch->vocabulary, batch->records + offset, (int)(batch->first_record[number + 1] - offset),
                     number, offset};
}

static inline Passage passage_holding(const Batch *batch, int64_t hypothesis) {
    int64_t low = 0, high = batch->passages;
    while (high - low > 1) {
        int64_t middle = (low + high) / 2;
        if (batch->first_record[middle] <= hypothesis) low = middle;
        else high = middle;
    }
    return passage_at(batch, low);
}

enum { WORD, SOUNDS, SPELLING };
static inline Text item(Vocabulary vocabulary, uint32_t form, int which) {
    const int32_t *gap = vocabulary.gaps + 3 * (int64_t)form + which;
    return (Text){vocabulary.text + gap[0] + 1, vocabulary.text + gap[1]};
}
static inline Text word(const Passage *own, int at) { return item(own->vocabulary, own->records[at].form, WORD); }
static inline Text sounds(const Passage *own, int at) { return item(own->vocabulary, own->records[at].form, SOUNDS); }
static inline bool is_empty(Text text) { return text.at >= text.end; }
static inline bool is_path_word(const Record *record) { return record->flags & OPENS_SLOT && record->form; }

/* Takes one code point off the front of a text. */
static inline uint32_t next_letter(Text *text) {
    uint32_t letter = *text->at++;
    if (letter < 0x80) return letter;
    letter &= letter < 0xE0 ? 0x1F : letter < 0xF0 ? 0x0F : 0x07;
    while (text->at < text->end && (*text->at & 0xC0) == 0x80) letter = letter << 6 | (*text->at++ & 0x3F);
    return letter;
}

static inline int count_letters(Text text) {
    int count = 0;
    for (; text.at < text.end; text.at++) count += (*text.at & 0xC0) != 0x80;
    return count;
}

static inline double posterior(const Passage *passage, int at) {
    return passage->records[at].posterior / (double)CERTAIN;
}

static inline int64_t end_ms(const Passage *passage, int at) {
    return (int64_t)passage->records[at].start_ms + passage->records[at].duration_ms;
}

/* A slot goes by its first hypothesis, which is its likeliest. */
static inline int slot_of(const Passage *passage, int at) {
    while (at > 0 && !(passage->records[at].flags & OPENS_SLOT)) at--;
    return at;
}

/* The slot after that of this hypothesis. After the last slot, it is the passage's size. */
static inline int next_slot(const Passage *passage, int at) {
    do at++;
    while (at < passage->size && !(passage->records[at].flags & OPENS_SLOT));
    return at;
}

/* The posterior of a slot's empty word, or 0 if it has none and so cannot be skipped. */
static inline double skip_posterior(const Passage *passage, int slot) {
    for (int at = slot, end = next_slot(passage, slot); at < end; at++)
        if (!passage->records[at].form) return posterior(passage, at);
    return 0;
}

/* Whether two hypotheses are close enough in time to be two words of a phrase. See pauses.py. */
static inline bool adjoin(const Passage *passage, int before, int after, bool lenient) {
    if (passage->records[after].start_ms - end_ms(passage, before) <= MAX_GAP_MS) return true;
    int flags = RUNS_ON | (lenient ? RUNS_ON_LENIENTLY : 0);
    return passage->records[slot_of(passage, before)].flags & flags &&
           next_slot(passage, before) == slot_of(passage, after);
}

/* A run of hypotheses in a row. In Python, it is a row of their places in the batch, filled up with -1. */
typedef struct {
    Passage passage;
    const int64_t *row;
    int words, first_slot, end_slot;
} Run;

static inline int run_word(const Run *run, int n) { return (int)(run->row[n] - run->passage.offset); }

static inline Run run_of(const Batch *batch, const int64_t *row, int64_t width) {
    Run run = {passage_holding(batch, row[0]), row, 0, 0, 0};
    while (run.words < width && row[run.words] >= 0) run.words++;
    run.first_slot = slot_of(&run.passage, run_word(&run, 0));
    run.end_slot = next_slot(&run.passage, run_word(&run, run.words - 1));
    return run;
}

/* The product of a run's posteriors and of the empty words that it skips. */
static inline double path_posterior(const Run *run) {
    double product = 1;
    for (int slot = run->first_slot, n = 0; slot < run->end_slot;) {
        int end = next_slot(&run->passage, slot);
        bool is_taken = run_word(run, n) < end;
        product *= is_taken ? posterior(&run->passage, run_word(run, n++)) : skip_posterior(&run->passage, slot);
        slot = end;
    }
    return product;
}
