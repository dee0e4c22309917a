"""From a transcript to what a store keeps. docs/algorithms.md explains how passages are cut."""

from bisect import bisect_left, bisect_right
from hashlib import blake2b

import numpy as np

from stdq.errors import StdqError
from stdq.language import normalise
from stdq.language.language import Language
from stdq.model import MAX_GAP_MS, Key, Transcript
from stdq.passages import cues, encoding, frames
from stdq.passages.encoding import Entry, Overhang, Packed, Passage, Turn
from stdq.passages.filing import postings
from stdq.passages.pauses import bridges
from stdq.passages.slots import MAX_SECONDS, UNPRINTABLE, Columns, flatten

VERSION = 2  # of how passages are cut and filed
MAX_NAME_BYTES = 400


def rules_version(language: Language) -> str:
    """A transcript that was packed by other rules has to be packed anew, even if its words are the same."""
    return f"{VERSION} {normalise.VERSION} {language.pronouncer_version}"


def pack(transcript: Transcript, language: Language) -> Packed:
    """Normalise and pronounce the words, cut them into passages, and file those under their tokens."""
    key = transcript.key
    for field, name in key._asdict().items():
        if not name or UNPRINTABLE.search(name) or len(name.encode()) > MAX_NAME_BYTES:
            raise StdqError(f"The {field} name {name[:60]!r} is empty, too long or not text. Rename it.")
    hypotheses, first, turns = flatten(transcript, language.code)
    seconds = float(transcript.duration or 0)
    if not 0 <= seconds <= MAX_SECONDS:
        raise StdqError(f"{key.recording}: a duration is from 0 to {MAX_SECONDS:,} seconds, not {seconds}.")
    speakers = tuple(sorted({speaker for _, _, speaker in turns if speaker}))
    about = transcript.media, language.code, rules_version(language), speakers, transcript.metadata
    entry = Entry(key, "", seconds, 0, 0, *about, transcript.origin)
    if not hypotheses:
        return Packed(entry, [], [], *np.zeros((2, 0), int))

    columns = Columns(key.recording, hypotheses, first, language)
    columns.records["flags"][first] |= bridges(columns, turns)
    first_slots = np.arange(0, len(first), encoding.OWN_SLOTS)
    last_owned = np.minimum(first_slots + encoding.OWN_SLOTS, len(first)) - 1
    stop_slots = _phrase_reach(columns, last_owned) + 1
    turn_slots = [turn[0] for turn in turns]
    passage_turns = [
        turns[bisect_right(turn_slots, begin) - 1 : bisect_left(turn_slots, end)]
        for begin, end in zip(first_slots.tolist(), stop_slots.tolist())
    ]
    begins, ends = columns.first[first_slots], columns.first[stop_slots]  # in hypotheses
    overhangs = _overhangs(columns, first_slots, stop_slots - 1)
    passages = _passages(key, columns, begins, ends, passage_turns, overhangs)

    pages = frames.pages(key, transcript.letters, len(passages))
    digest = blake2b(b"".join(one.text.encode() + one.numbers for one in passages + pages), digest_size=16)
    seconds = seconds or int(columns.end_ms.max()) / 1000
    spoken = int(np.count_nonzero(columns.spoken))
    entry = entry._replace(
        digest=digest.hexdigest(),
        seconds=seconds,
        hypotheses=spoken,
        passages=len(passages),
        pages=len(pages),
    )
    return Packed(entry, passages, *postings(columns, language, begins, ends, passage_turns), pages)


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
    skippable = ~np.logical_and.reduceat(columns.spoken, first)
    earliest_ms = np.minimum.reduceat(columns.start_ms, first)
    latest_ms = np.maximum.reduceat(columns.end_ms, first) + MAX_GAP_MS
    furthest = np.minimum(np.arange(size) + 1, size - 1)
    going = np.arange(size)  # the slots from which every slot so far could be skipped
    for step in range(2, encoding.MAX_SKIPPED + 2):
        going = going[going + step < size]
        going = going[skippable[going + step - 1]]
        near = going[earliest_ms[going + step] <= latest_ms[going]]
        furthest[near] = near + step
    return furthest


def _overhangs(columns: Columns, first_slots: np.ndarray, last_slots: np.ndarray) -> list[Overhang]:
    """How much of a long cue lies outside each passage, so that a word's place in the cue is known."""
    first = columns.first[:-1]
    start_ms, end_ms = columns.start_ms[first], columns.end_ms[first]
    lengths = np.fromiter(map(len, columns.sounds[first]), int, len(first)) + 1
    around = cues.text_around(cues.shares_times(start_ms, end_ms), lengths)
    before, after = np.where(end_ms - start_ms > cues.LONG_CUE_MS, around, 0)
    return list(zip(before[first_slots].tolist(), after[last_slots].tolist()))


def _passages(
    key: Key,
    columns: Columns,
    begins: np.ndarray,
    ends: np.ndarray,
    turns: list[list[Turn]],
    overhangs: list[Overhang],
) -> list[Passage]:
    """Each passage holds the hypotheses from its begin to its end, and owns them up to the next begin."""
    texts = columns.words[columns.text_id], columns.sounds, columns.spellings[columns.text_id]
    lines = [line.tolist() for line in texts]
    written = np.where(columns.spellings == "", columns.words, columns.spellings)
    path = written[columns.text_id[columns.path]].tolist()
    marked = columns.records.copy()
    marked["flags"] |= encoding.OWNED
    owned, borrowed, size = marked.tobytes(), columns.records.tobytes(), encoding.RECORD.itemsize
    edges = begins, np.append(begins[1:], len(marked)), ends, np.searchsorted(columns.path, begins)
    passages = []
    for number, (begin, middle, end, passed) in enumerate(zip(*(edge.tolist() for edge in edges))):
        before = " ".join(path[max(0, passed - encoding.CONTEXT) : passed])
        text = encoding.encode_text(
            [line[begin:end] for line in lines], before, turns[number], overhangs[number]
        )
        numbers = owned[begin * size : middle * size] + borrowed[middle * size : end * size]
        passages.append(Passage(key, number, text, numbers))
    return passages
