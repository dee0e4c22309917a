/* Finds the items of a batch's text, for batch.py. */

#include "stdq/passages/batch.h"

/* Fills `gaps`, which has room for a value a byte, and `first_item`. `sizes` are the bytes of each passage's text,
   and a line break stands before each and after the last. Returns how many passages are not whole. */
int64_t lay_out(const Batch *batch, const int64_t *sizes, int32_t *gaps, int64_t *first_item) {
    int64_t damaged = 0, count = 0;
    int32_t at = 0;
    for (int64_t number = 0; number < batch->passages; number++) {
        first_item[number] = count;
        for (const int32_t end = at + 1 + sizes[number]; at < end; at++) {
            gaps[count] = at;
            count += batch->text[at] <= ' ';
        }
        Passage passage = passage_at(batch, number);
        damaged += !passage.size || !(passage.records[0].flags & OPENS_SLOT) ||
                   count - first_item[number] < 3 * passage.size + 2;
    }
    gaps[count] = at, gaps[count + 1] = at + 1;
    return damaged;
}
