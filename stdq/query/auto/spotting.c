/* The Viterbi pass of spotting.py: how well some letters fit a CTC model's frames. */

#include <math.h>
#include <stdint.h>

enum { BLANK = '_', SPACE = '|', MAX_LETTERS = 100, LONGEST = MAX_LETTERS + 2 }; /* with a SPACE on each side */
static const float NEVER = 1e9f;

typedef struct {
    const uint32_t *letter;
    const uint8_t *cost;
    const int64_t *first; /* each frame's first entry, and then the end */
    float missing, split; /* the cost of a letter that a frame lacks, and of a word's end inside the text */
} Frames;

/* In frames. The text may lie anywhere from `from` up to `to`, but must touch the part from `begin` to `end`. */
typedef struct {
    int64_t from, begin, end, to;
} Window;

static inline float least(float one, float other) { return one < other ? one : other; }

static float cost_of(const Frames *frames, int64_t frame, uint32_t letter) {
    for (int64_t at = frames->first[frame]; at < frames->first[frame + 1]; at++)
        if (frames->letter[at] == letter) return frames->cost[at];
    return frames->missing;
}

/* The cheapest path on which each letter lasts for some frames, with blanks between. The frames before and after
   it are free. The text begins and ends with SPACE, for which an edge of the window may stand. */
static float spot(const Frames *frames, Window window, const uint32_t *text, int length) {
    float on[LONGEST], after[LONGEST], best = NEVER; /* the path is in a letter, or in the blanks after it */
    for (int n = 0; n < length; n++) on[n] = after[n] = NEVER;
    after[0] = 0;

    for (int64_t frame = window.from; frame < window.to; frame++) {
        float blank = least(cost_of(frames, frame, BLANK), cost_of(frames, frame, SPACE) + frames->split);
        for (int n = length - 1; n >= 0; n--) {
            float entry = n == 0 ? (frame <= window.end ? 0 : NEVER)
                                 : least(after[n - 1], text[n] == text[n - 1] ? NEVER : on[n - 1]);
            after[n] = least(after[n], on[n]) + blank;
            on[n] = least(on[n], entry) + cost_of(frames, frame, text[n]);
        }
        if (frame >= window.begin) best = least(best, on[length - 1]);
    }
    return least(best, least(on[length - 2], after[length - 2]));
}

/* `texts` holds one for each window, each ended by a 0. */
int64_t spot_each(const uint32_t *letter, const uint8_t *cost, const int64_t *first, double missing, double split,
                  const Window *windows, const uint32_t *texts, int64_t count, double *costs) {
    const Frames frames = {letter, cost, first, missing, split};
    for (int64_t n = 0; n < count; n++) {
        int length = 0;
        while (texts[length]) length++;
        costs[n] = length > 2 && length <= LONGEST ? spot(&frames, windows[n], texts, length) : NAN;
        texts += length + 1;
    }
    return 0;
}
