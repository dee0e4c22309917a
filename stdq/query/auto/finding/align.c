/* Edit distance between a term's phones and every path through a passage's network.

The table has a row for each phone of the term, and a column for each phone of each hypothesis. A cell is the
least cost of matching the term up to that row, ending at that column. Only the last column is kept.
*/

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "stdq/passages/batch.h"

enum { MAX_PHONES = 150, OTHER = 128 }; /* as in align.py */

/* All in hundredths of an edit. A letter outside ASCII has the code OTHER. */
typedef struct {
    int32_t substitute[OTHER + 1][OTHER + 1], gap[OTHER + 1];
    int32_t inside, outside, doubt, most_doubt;
} Costs;

/* A cost, and below it where the path left the word before: 0 for none, else 1 + an index of `came_from`.
   So the lower of two cells is the cheaper one, and brings its path along. */
typedef int64_t Cell;
static inline Cell costing(int64_t cost) { return cost << 32; }
static inline int cost_of(Cell cell) { return (int)(cell >> 32); }
static inline int link_of(Cell cell) { return (int)(cell & 0x7FFFFFFF); }
static inline Cell cheaper(Cell one, Cell other) { return one < other ? one : other; }
static const Cell NEVER = (Cell)1 << 60;

typedef struct {
    const Costs *costs;
    const uint32_t *phones;
    int rows;
    Cell dropped[MAX_PHONES + 1];            /* by row: the term's phone is not heard */
    Cell heard_as[OTHER + 1][MAX_PHONES + 1]; /* by the heard phone, and then by row */
    int *came_from;                           /* by row and hypothesis: the link of the cell that left it */
} Table;

static inline int code(uint32_t letter) { return letter < OTHER ? letter : OTHER; }

/* To begin or end inside a word, with so many of its phones left over. */
static inline Cell edge(const Costs *costs, int left_over) {
    return left_over ? costing(costs->inside + costs->outside * left_over) : 0;
}

static void compare_with(Table *table, uint32_t letter) {
    for (int row = 1; row <= table->rows; row++) {
        uint32_t said = table->phones[row - 1];
        int cost = said == letter ? 0 : table->costs->substitute[code(said)][code(letter)];
        table->heard_as[code(letter)][row] = costing(cost);
    }
}

/* Moves a column through one word. Returns the best cell in which the whole term ends inside that word. */
static Cell read_word(Table *table, Text phones, bool may_begin, Cell *restrict column) {
    const int rows = table->rows, length = count_letters(phones);
    Cell finished = NEVER;
    for (int passed = 1; passed <= length; passed++) {
        uint32_t letter = next_letter(&phones);
        if (letter >= OTHER) compare_with(table, letter);
        const Cell *heard = table->heard_as[code(letter)], added = costing(table->costs->gap[code(letter)]);

        Cell diagonal = column[0];
        Cell above = cheaper(diagonal + added, may_begin && passed < length ? edge(table->costs, passed) : NEVER);
        column[0] = above;
        for (int row = 1; row <= rows; row++) {
            Cell left = column[row];
            above = cheaper(cheaper(diagonal + heard[row], left + added), above + table->dropped[row]);
            column[row] = above;
            diagonal = left;
        }
        finished = cheaper(finished, above + edge(table->costs, length - passed));
    }
    return finished;
}

/* Moves `entry`, the column between two slots, through one slot. Returns the best whole match that ends there. */
static Cell read_slot(Table *table, const Passage *passage, int slot, int end, Cell *restrict entry) {
    const int rows = table->rows;
    const bool may_begin = passage->records[slot].flags & OWNED;
    Cell start[MAX_PHONES + 1], column[MAX_PHONES + 1], finished = NEVER;

    start[0] = may_begin ? 0 : NEVER;
    for (int row = 1; row <= rows; row++) {
        start[row] = cheaper(entry[row], start[row - 1] + table->dropped[row]);
        entry[row] = NEVER;
    }
    for (int at = slot; at < end; at++) {
        float odds = (float)passage->records[slot].posterior / passage->records[at].posterior;
        Cell doubt = at == slot ? 0 : costing((int)(table->costs->doubt * logf(odds) + 0.5f));
        if (cost_of(doubt) > table->costs->most_doubt) break; /* the likeliest come first */
        if (is_empty(sounds(passage, at))) {
            for (int row = 1; row < rows; row++)
                if (link_of(start[row])) entry[row] = cheaper(entry[row], start[row] + doubt);
            continue;
        }
        memcpy(column, start, (rows + 1) * sizeof(Cell));
        column[rows] = read_word(table, sounds(passage, at), may_begin, column);
        for (int row = 1; row <= rows; row++) {
            int index = (row - 1) * passage->size + at;
            table->came_from[index] = link_of(column[row]);
            Cell leaving = column[row] - link_of(column[row]) + doubt + index + 1;
            if (row < rows) entry[row] = cheaper(entry[row], leaving);
            else finished = cheaper(finished, leaving);
        }
    }
    return finished;
}

/* Whether a run that has begun can still end under the limit. */
static bool is_alive(const Cell *entry, int rows, int limit) {
    for (int row = 1; row < rows; row++)
        if (cost_of(entry[row]) < limit) return true;
    return false;
}

/* Follows the links back, and writes the run. Returns its words, or 0 if it crosses a pause or is too long. */
static int trace(const Table *table, const Passage *passage, Cell cell, int64_t *run, int width) {
    int words = 0;
    for (int link = link_of(cell); link; link = table->came_from[link - 1]) words++;
    if (words > width) return 0;
    for (int link = link_of(cell), n = words, after = -1; link; link = table->came_from[link - 1]) {
        int at = (link - 1) % passage->size;
        if (after >= 0 && !adjoin(passage, at, after, true)) return 0;
        run[--n] = passage->offset + at;
        after = at;
    }
    for (int n = words; n < width; n++) run[n] = -1;
    return words;
}

/* The best run that ends in each slot, if it costs less than `limit`. Returns how many, or -1 without memory. */
int64_t align(const Batch *batch, const Costs *costs, const uint32_t *phones, int64_t rows, int64_t limit,
              int64_t *runs, int64_t width, int64_t *run_costs) {
    int64_t largest = 0, found = 0;
    for (int64_t number = 0; number < batch->passages; number++)
        if (passage_at(batch, number).size > largest) largest = passage_at(batch, number).size;
    Table *table = malloc(sizeof(Table) + largest * rows * sizeof(int));
    if (!table) return -1;
    table->costs = costs, table->phones = phones, table->rows = rows, table->came_from = (int *)(table + 1);
    for (int row = 1; row <= rows; row++) table->dropped[row] = costing(costs->gap[code(phones[row - 1])]);
    for (uint32_t letter = 0; letter < OTHER; letter++) compare_with(table, letter);

    for (int64_t number = 0; number < batch->passages; number++) {
        Passage passage = passage_at(batch, number);
        Cell entry[MAX_PHONES + 1];
        for (int row = 0; row <= rows; row++) entry[row] = NEVER;
        for (int slot = 0, end; slot < passage.size; slot = end) {
            if (!(passage.records[slot].flags & OWNED) && !is_alive(entry, rows, limit)) break;
            end = next_slot(&passage, slot);
            Cell best = read_slot(table, &passage, slot, end, entry);
            if (cost_of(best) < limit && trace(table, &passage, best, runs + found * width, width))
                run_costs[found++] = cost_of(best);
        }
    }
    free(table);
    return found;
}

/* Marks the runs that fit no worse than any that they overlap. `highest` has room for a value a hypothesis. */
int64_t peaks(const Batch *batch, const int64_t *runs, int64_t count, int64_t width, const double *fits,
              double *highest, bool *is_peak) {
    enum { CLEAR, RAISE, COMPARE };
    for (int pass = CLEAR; pass <= COMPARE; pass++)
        for (int64_t n = 0; n < count; n++) {
            Run run = run_of(batch, runs + n * width, width);
            is_peak[n] = true;
            for (int at = run.first_slot; at < run.end_slot; at++) {
                double *here = highest + run.passage.offset + at;
                if (pass == CLEAR || (pass == RAISE && fits[n] > *here)) *here = fits[n];
                else if (fits[n] < *here) is_peak[n] = false;
            }
        }
    return 0;
}
