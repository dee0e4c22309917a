/* The text and the numbers of each run, from which runs.py makes a `Run`. */

#include <string.h>

#include "stdq/passages/batch.h"

/* Writes while there is room, and counts what it would need. */
typedef struct {
    uint8_t *buffer;
    int64_t room, used;
    bool wants_space;
} Writer;

static void write_text(Writer *out, Text text) {
    int64_t length = text.end - text.at;
    if (out->used + length <= out->room) memcpy(out->buffer + out->used, text.at, length);
    out->used += length;
}

static void write_mark(Writer *out, uint8_t mark) {
    write_text(out, (Text){&mark, &mark + 1});
    out->wants_space = false;
}

static void write_word(Writer *out, Text text) {
    if (out->wants_space) write_mark(out, ' ');
    write_text(out, text);
    out->wants_space = true;
}

/* As `display` in encoding.py: a piece that ends in @@ is joined to the next. */
static void display(Writer *out, Text text) {
    bool is_glued = text.end - text.at >= 2 && text.end[-1] == '@' && text.end[-2] == '@';
    write_word(out, (Text){text.at, text.end - 2 * is_glued});
    out->wants_space = !is_glued;
}

static void display_form(Writer *out, Vocabulary vocabulary, uint32_t form) {
    Text spelling = item(vocabulary, form, SPELLING);
    if (form) display(out, is_empty(spelling) ? item(vocabulary, form, WORD) : spelling);
}

typedef struct {
    uint32_t before[CONTEXT], after[CONTEXT]; /* forms, with 0 where the words end */
} Near;

static Near near(const Batch *batch, const Run *run) {
    const Passage *passage = &run->passage;
    Near found = {{0}, {0}};
    int lacking = CONTEXT;
    for (int at = run->first_slot - 1; at >= 0 && lacking; at--)
        if (is_path_word(passage->records + at)) found.before[--lacking] = passage->records[at].form;
    memcpy(found.before, batch->before[passage->number] + CONTEXT - lacking, lacking * sizeof(uint32_t));
    for (int at = run->end_slot, n = 0; at < passage->size && n < CONTEXT; at++)
        if (is_path_word(passage->records + at)) found.after[n++] = passage->records[at].form;
    return found;
}

/* The words of the best path on each side of each run. */
int64_t nearby(const Batch *batch, const int64_t *runs, int64_t count, int64_t width, Near *found) {
    for (int64_t n = 0; n < count; n++) {
        Run run = run_of(batch, runs + n * width, width);
        found[n] = near(batch, &run);
    }
    return 0;
}

/* A line for each run: its normalised words. Returns the bytes that this needs. */
int64_t wordings(const Batch *batch, const int64_t *runs, int64_t count, int64_t width, uint8_t *buffer,
                 int64_t room) {
    Writer out = {buffer, room, 0, false};
    for (int64_t n = 0; n < count; n++) {
        Run run = run_of(batch, runs + n * width, width);
        for (int at = 0; at < run.words; at++) write_word(&out, word(&run.passage, run_word(&run, at)));
        write_mark(&out, '\n');
    }
    return out.used;
}

static void write_heard(Writer *out, const Batch *batch, const int64_t *row, int64_t width) {
    for (int at = 0; at < width && row[at] >= 0; at++) display_form(out, batch->vocabulary, batch->records[row[at]].form);
    write_mark(out, '\n');
}

/* A line for each run: its words as they were written. */
int64_t heard(const Batch *batch, const int64_t *runs, int64_t count, int64_t width, uint8_t *buffer, int64_t room) {
    Writer out = {buffer, room, 0, false};
    for (int64_t n = 0; n < count; n++) write_heard(&out, batch, runs + n * width, width);
    return out.used;
}

/* Three lines for each run: what was heard, the words before, and the words after. */
int64_t texts(const Batch *batch, const int64_t *runs, int64_t count, int64_t width, uint8_t *buffer,
              int64_t room) {
    Writer out = {buffer, room, 0, false};
    for (int64_t n = 0; n < count; n++) {
        Run run = run_of(batch, runs + n * width, width);
        Near words = near(batch, &run);
        write_heard(&out, batch, run.row, width);
        for (int at = 0; at < CONTEXT; at++) display_form(&out, batch->vocabulary, words.before[at]);
        write_mark(&out, '\n');
        for (int at = 0; at < CONTEXT; at++) display_form(&out, batch->vocabulary, words.after[at]);
        write_mark(&out, '\n');
    }
    return out.used;
}

typedef struct {
    int64_t passage, first_slot, last_slot, start_ms, end_ms, on_path; /* slots count from 0 in the passage */
    double posterior;
} Place;

int64_t places(const Batch *batch, const int64_t *runs, int64_t count, int64_t width, Place *found) {
    for (int64_t n = 0; n < count; n++) {
        Run run = run_of(batch, runs + n * width, width);
        const Passage *passage = &run.passage;
        const int64_t start_ms = passage->records[run_word(&run, 0)].start_ms;
        Place place = {passage->number, 0, -1, start_ms, 0, true, path_posterior(&run)};
        int path_words = 0;
        for (int at = 0; at < run.end_slot; at++) {
            bool opens = passage->records[at].flags & OPENS_SLOT;
            place.last_slot += opens;
            if (at < run.first_slot) place.first_slot += opens;
            else path_words += is_path_word(passage->records + at);
        }
        for (int at = 0; at < run.words; at++) {
            int own = run_word(&run, at);
            if (end_ms(passage, own) > place.end_ms) place.end_ms = end_ms(passage, own);
            place.on_path &= is_path_word(passage->records + own) && path_words == run.words;
        }
        found[n] = place;
    }
    return 0;
}
