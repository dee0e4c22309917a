/* A passage's numbers as they are stored, with the low byte first:

- the forms of the CONTEXT words before it, in four bytes each, with 0 where the transcript has none
- for each hypothesis, four bytes with its form and its flags. Its times and its posterior follow only if they
  differ from the last one's, so all the words of a cue share them.
*/

#include <stddef.h>
#include <string.h>

#include "stdq/passages/batch.h"

enum { HAS_TIMES = 16, FLAG_BITS = 5, HEAD_BYTES = 4 };
enum { TIMES = offsetof(Record, start_ms), TIMES_BYTES = offsetof(Record, flags) - TIMES };

typedef struct {
    int64_t begin, unowned, end;
} Edges;

/* Writes the passages end to end, and where each one ends. Returns the bytes used. */
int64_t encode(const Record *records, const Edges *edges, int64_t passages, uint8_t *data, int64_t *ends) {
    uint8_t *out = data;
    uint32_t before[CONTEXT] = {0};
    for (int64_t number = 0, passed = 0; number < passages; number++) {
        const Edges own = edges[number];
        for (; passed < own.begin; passed++) {
            if (!is_path_word(records + passed)) continue;
            memmove(before, before + 1, sizeof before - sizeof *before);
            before[CONTEXT - 1] = records[passed].form;
        }
        memcpy(out, before, sizeof before), out += sizeof before;
        for (int64_t at = own.begin; at < own.end; at++) {
            const uint8_t *times = (const uint8_t *)(records + at) + TIMES;
            bool has_times = at == own.begin || memcmp(times, times - sizeof(Record), TIMES_BYTES);
            uint32_t flags = (records[at].flags & ~OWNED) | OWNED * (at < own.unowned) | HAS_TIMES * has_times;
            uint32_t head = records[at].form << FLAG_BITS | flags;
            memcpy(out, &head, HEAD_BYTES), out += HEAD_BYTES;
            if (has_times) memcpy(out, times, TIMES_BYTES), out += TIMES_BYTES;
        }
        ends[number] = out - data;
    }
    return out - data;
}

/* Reads passages that lie end to end, given the bytes of each. `records` has room for one in HEAD_BYTES.
   Returns how many records there are, or -1 if a passage is not whole or has a form beyond `forms`. */
int64_t decode(const uint8_t *data, const int64_t *sizes, int64_t passages, int64_t forms, Record *records,
               int64_t *first_record, uint32_t (*before)[CONTEXT]) {
    int64_t count = 0;
    for (int64_t number = 0; number < passages; number++) {
        const uint8_t *end = data + sizes[number];
        if (sizes[number] < (int64_t)sizeof *before + HEAD_BYTES) return -1;
        memcpy(before[number], data, sizeof *before), data += sizeof *before;
        for (int n = 0; n < CONTEXT; n++)
            if (before[number][n] >= forms) return -1;
        first_record[number] = count;
        for (Record record = {0}; data < end; records[count++] = record) {
            uint32_t head;
            if (end - data < HEAD_BYTES) return -1;
            memcpy(&head, data, HEAD_BYTES), data += HEAD_BYTES;
            if (head & HAS_TIMES) {
                if (end - data < TIMES_BYTES) return -1;
                memcpy((uint8_t *)&record + TIMES, data, TIMES_BYTES), data += TIMES_BYTES;
            }
            record.form = head >> FLAG_BITS, record.flags = head & (HAS_TIMES - 1);
            if (record.form >= forms || !record.posterior) return -1;
        }
        if (!(records[first_record[number]].flags & OPENS_SLOT)) return -1;
    }
    return first_record[passages] = count;
}
