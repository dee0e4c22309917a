/* The network of english.py: two layers of rectified units, and then a score for each choice of phones. */

#include <stdint.h>

enum { LETTERS = 28, WIDTH = 15, FIRST = 256, SECOND = 128 }; /* as in english.py */
enum { SHRINK = 64 };                                         /* so that the second layer fits 16 bits too */

static inline int32_t dot(const int16_t *one, const int16_t *other, int size) {
    int32_t sum = 0;
    for (int at = 0; at < size; at++) sum += one[at] * other[at];
    return sum;
}

static inline int16_t rectified(int32_t sum) { return sum < 0 ? 0 : sum > INT16_MAX ? INT16_MAX : sum; }

/* `letters` are numbers, with edges on both sides of the word's `count`. Each gets its best of `units` choices.
   `weights` has a row for each letter at each place, then one for each unit of the second layer and each choice. */
int64_t sound_letters(const uint8_t *letters, int64_t count, const int16_t *weights, int64_t units, uint8_t *best) {
    const int16_t *of_second = weights + WIDTH * LETTERS * FIRST, *of_units = of_second + SECOND * FIRST;
    for (int64_t letter = 0; letter < count; letter++) {
        int16_t first[FIRST] = {0}, second[SECOND];
        for (int at = 0; at < WIDTH; at++) {
            const int16_t *row = weights + (at * LETTERS + letters[letter + at]) * FIRST;
            for (int to = 0; to < FIRST; to++) first[to] += row[to];
        }
        for (int to = 0; to < FIRST; to++) first[to] = first[to] < 0 ? 0 : first[to];
        for (int to = 0; to < SECOND; to++) second[to] = rectified(dot(first, of_second + to * FIRST, FIRST) / SHRINK);
        int32_t highest = INT32_MIN;
        for (int unit = 0; unit < units; unit++) {
            int32_t score = dot(second, of_units + unit * SECOND, SECOND);
            if (score > highest) highest = score, best[letter] = unit;
        }
    }
    return 0;
}
