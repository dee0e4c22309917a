"""A transcript's hypotheses, cut into passages. docs/algorithms.md explains where the cuts fall."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stdq.language.language import Language
from stdq.model import MAX_GAP_MS
from stdq.passages import cues, encoding
from stdq.passages.batch import numbered
from stdq.passages.encoding import Overhang, Turn
from stdq.passages.slots import Columns
from stdq.passages.vocabulary import EMPTY, form


class Cut(NamedTuple):
    """It belongs to no archive yet, so it numbers its own forms."""

    forms: Sequence[str] = (EMPTY,)
    records: np.ndarray = np.zeros(0, encoding.RECORD)
    edges: np.ndarray = np.zeros((0, 3), np.int64)  # for each passage, as `encode_numbers` takes them
    notes: Sequence[str] = ()


def cut(columns: Columns, turns: Sequence[Turn], language: Language) -> Cut:
    slots = len(columns.first) - 1
    first_slots = np.arange(0, slots, encoding.OWN_SLOTS)
    unowned_slots = np.minimum(first_slots + encoding.OWN_SLOTS, slots)
    stop_slots = _phrase_reach(columns, unowned_slots - 1) + 1
    edges = columns.first[np.column_stack([first_slots, unowned_slots, stop_slots])]

    forms, sound_bytes, columns.records["form"] = _forms(columns, language)
    overhangs = _overhangs(columns, sound_bytes[columns.records["form"]], first_slots, stop_slots - 1)
    openings = [turn[0] for turn in turns]
    notes = [
        encoding.encode_notes(turns[bisect_right(openings, begin) - 1 : bisect_left(openings, end)], overhang)
        for begin, end, overhang in zip(first_slots.tolist(), stop_slots.tolist(), overhangs)
    ]
    return Cut(forms, columns.records, edges, notes)


def _forms(columns: Columns, language: Language) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The empty word and then the other forms, the size of each one's sounds, and each hypothesis's form."""
    kind = (columns.text_id + 1) * columns.spoken
    if language.reads_in_context:
        kind = kind * len(kind) + numbered(columns.sounds.tolist())[1] * columns.spoken
    _, examples, numbers = np.unique(np.append(0, kind), return_index=True, return_inverse=True)
    texts, sounds = columns.text_id[examples[1:] - 1], columns.sounds[examples[1:] - 1]
    forms = [EMPTY, *map(form, columns.words[texts], sounds, columns.spellings[texts])]
    return forms, np.array([0, *map(len, map(str.encode, sounds))]), numbers[1:]


def _phrase_reach(columns: Columns, slots: np.ndarray) -> np.ndarray:
    """The last slot that a phrase of `SPAN` words can touch, if it starts at or before these."""
    furthest = np.maximum.accumulate(_next_word_reach(columns))
    for _ in range(encoding.SPAN - 1):
        slots = furthest[slots]
    return slots


def _next_word_reach(columns: Columns) -> np.ndarray:
    """For each slot, the last one that the next word of a phrase can be in, by skipping empty words.

    The very next slot is always reached, and a phrase runs over a long pause only to that one.
    """
    first, size = columns.first[:-1], len(columns.first) - 1
    furthest = np.minimum(np.arange(size) + 1, size - 1)
    if columns.spoken.all():
        return furthest
    skippable = ~np.logical_and.reduceat(columns.spoken, first)
    earliest_ms = np.minimum.reduceat(columns.start_ms, first)
    latest_ms = np.maximum.reduceat(columns.end_ms, first) + MAX_GAP_MS
    going = np.arange(size)  # the slots from which every slot so far could be skipped
    for step in range(2, encoding.MAX_SKIPPED + 2):
        going = going[going + step < size]
        going = going[skippable[going + step - 1]]
        near = going[earliest_ms[going + step] <= latest_ms[going]]
        furthest[near] = near + step
    return furthest


def _overhangs(
    columns: Columns, sound_bytes: np.ndarray, first_slots: np.ndarray, last_slots: np.ndarray
) -> list[Overhang]:
    """How much of a long cue lies outside each passage, so that a word's place in the cue is known."""
    first = columns.first[:-1]
    start_ms, end_ms = columns.start_ms[first], columns.end_ms[first]
    around = cues.text_around(cues.shares_times(start_ms, end_ms), sound_bytes[first] + 1)
    before, after = np.where(end_ms - start_ms > cues.LONG_CUE_MS, around, 0)
    return list(zip(before[first_slots].tolist(), after[last_slots].tolist()))
