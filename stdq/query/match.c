/* The text and the numbers of each run, from which match.py makes a `Match`. */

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

static Text written(const Passage *passage, int at) {
    return is_empty(spelling(passage, at)) ? word(passage, at) : spelling(passage, at);
}

static bool is_on_path(const Passage *passage, int at) {
    return passage->records[at].flags & OPENS_SLOT && !is_empty(word(passage, at));
}

/* The item after the last one of the line that starts with this one. */
static int line_end(const Passage *passage, int n) {
    while (*item(passage, n).end != '\n') n++;
    return n + 1;
}

static void write_before(Writer *out, const Passage *passage, int slot) {
    int from = slot, lacking = CONTEXT;
    while (from > 0 && lacking) lacking -= is_on_path(passage, --from);
    int begin = 3 * passage->size, end = line_end(passage, begin); /* the words before the passage */
    for (int n = end - lacking > begin ? end - lacking : begin; n < end; n++)
        if (!is_empty(item(passage, n))) display(out, item(passage, n));
    for (int at = from; at < slot; at++)
        if (is_on_path(passage, at)) display(out, written(passage, at));
}

static void write_after(Writer *out, const Passage *passage, int slot) {
    for (int at = slot, lacking = CONTEXT; at < passage->size && lacking; at++)
        if (is_on_path(passage, at)) display(out, written(passage, at)), lacking--;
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

/* Four lines for each run: what was heard, the words before, the words after, and its passage's turns. */
int64_t texts(const Batch *batch, const int64_t *runs, int64_t count, int64_t width, uint8_t *buffer,
              int64_t room) {
    Writer out = {buffer, room, 0, false};
    for (int64_t n = 0; n < count; n++) {
        Run run = run_of(batch, runs + n * width, width);
        const Passage *passage = &run.passage;
        for (int at = 0; at < run.words; at++) display(&out, written(passage, run_word(&run, at)));
        write_mark(&out, '\n');
        write_before(&out, passage, run.first_slot);
        write_mark(&out, '\n');
        write_after(&out, passage, run.end_slot);
        write_mark(&out, '\n');
        int turns = line_end(passage, 3 * passage->size);
        write_text(&out, (Text){item(passage, turns).at, item(passage, line_end(passage, turns) - 1).end});
        write_mark(&out, '\n');
    }
    return out.used;
}

typedef struct {
    int64_t passage, first_slot, last_slot, start_ms, end_ms, on_path; /* slots count from 0 in the passage */
} Place;

int64_t places(const Batch *batch, const int64_t *runs, int64_t count, int64_t width, Place *found,
               double *posteriors) {
    for (int64_t n = 0; n < count; n++) {
        Run run = run_of(batch, runs + n * width, width);
        const Passage *passage = &run.passage;
        Place place = {passage->number, 0, -1, passage->records[run_word(&run, 0)].start_ms, 0, true};
        int path_words = 0;
        for (int at = 0; at < run.end_slot; at++) {
            bool opens = passage->records[at].flags & OPENS_SLOT;
            place.last_slot += opens;
            if (at < run.first_slot) place.first_slot += opens;
            else path_words += is_on_path(passage, at);
        }
        for (int at = 0; at < run.words; at++) {
            int own = run_word(&run, at);
            if (end_ms(passage, own) > place.end_ms) place.end_ms = end_ms(passage, own);
            place.on_path &= is_on_path(passage, own) && path_words == run.words;
        }
        found[n] = place;
        posteriors[n] = path_posterior(&run);
    }
    return 0;
}
