/* Ranks the passages of one block. postings.py has the layout. */

#include <stdint.h>

/* Adds each row's weight to the sum of each passage in it. `rows` gives every row's bytes, checksum and weight,
   and `ids` holds them end to end. `sums` has room for any id. Returns how many rows fail their checksum. */
int64_t add_weights(const uint16_t *ids, const int64_t (*rows)[3], int64_t count, int32_t *sums) {
    int64_t damaged = 0;
    for (int64_t row = 0; row < count; row++) {
        const int32_t weight = (int32_t)rows[row][2];
        uint16_t checksum = 0;
        for (const uint16_t *end = ids + rows[row][0] / 2; ids < end; ids++) {
            checksum += *ids;
            sums[*ids] += weight;
        }
        damaged += checksum != rows[row][1];
    }
    return damaged;
}
