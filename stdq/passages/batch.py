"""Passages read back side by side, so that many can be matched at once."""

import ctypes
import json
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, groupby
from typing import TypeVar

import numpy as np

from stdq.errors import StdqError
from stdq.model import Hypothesis, Network
from stdq.passages import cues, encoding
from stdq.passages.encoding import Passage, Turn
from stdq.system import compiled

T = TypeVar("T")


def numbered(items: Sequence[T]) -> tuple[list[T], np.ndarray]:
    """The distinct items in the order in which they first come, and each item's index among them."""
    ids = {item: at for at, item in enumerate(dict.fromkeys(items))}
    return list(ids), np.fromiter(map(ids.__getitem__, items), int, len(items))


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """`range(start, start + length)` for each pair, end to end."""
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def turn_at(turns: str, position: int) -> Turn:
    """The turn that a slot of the transcript lies in, given its passage's line of turns."""
    slot, utterance, speaker = [turn for turn in _turns(turns) if turn[0] <= position][-1]
    return slot, utterance, speaker


@lru_cache(1 << 12)
def _turns(line: str) -> list[Turn]:
    return json.loads(line) if line else [(0, "", "")]


class Layout(ctypes.Structure):
    """`Batch` of batch.h, which explains it."""

    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("text", "gaps", "records", "first_item", "first_record")),
        ("passages", ctypes.c_int64),
    )


_lay_out = compiled.function("lay_out", Layout, np.int64, np.int32, np.int64)


class PassageBatch:
    """Some passages. The compiled loops take `layout`. Each array is made when it is asked for."""

    def __init__(self, passages: Sequence[Passage]) -> None:
        self.passages = passages
        numbers = [passage.numbers for passage in passages]
        self._records = np.frombuffer(b"".join(numbers), encoding.RECORD)
        ends = np.fromiter(accumulate(map(len, numbers), initial=0), np.int64, len(numbers) + 1)
        self._first_record, self.size = ends // encoding.RECORD.itemsize, len(self._records)

    @cached_property
    def layout(self) -> Layout:
        texts = [passage.text.encode() for passage in self.passages]
        # The further line break ends any line that a damaged passage lacks.
        text = np.frombuffer(b"\n".join([b"", *texts, b"\n"]), np.uint8)
        gaps, first_item = np.empty(len(text) + 1, np.int32), np.empty(len(texts), np.int64)
        self._arrays = text, gaps, self._records, first_item, self._first_record  # C points into these
        layout = Layout(*(array.ctypes.data for array in self._arrays), len(texts))
        if _lay_out(layout, np.fromiter(map(len, texts), np.int64, len(texts)), gaps, first_item):
            raise StdqError("The archive is damaged (a passage lacks words). Restore a copy, or index again.")
        return layout

    @cached_property
    def _lines(self) -> list[tuple[str, ...]]:
        return list(zip(*(passage.text.split("\n") for passage in self.passages)))

    # One value a hypothesis

    @cached_property
    def words(self) -> list[str]:
        return " ".join(self._lines[0]).split(" ")

    @cached_property
    def written(self) -> list[str]:
        return [spelling or word for spelling, word in zip(" ".join(self._lines[2]).split(" "), self.words)]

    @cached_property
    def likeliest(self) -> np.ndarray:
        return self._records["flags"] & encoding.OPENS_SLOT > 0

    @cached_property
    def owned(self) -> np.ndarray:
        return self._records["flags"] & encoding.OWNED > 0

    @cached_property
    def posterior(self) -> np.ndarray:
        return self._records["posterior"] / encoding.CERTAIN

    @cached_property
    def position(self) -> np.ndarray:
        """The number of its slot in the transcript."""
        shift = (
            np.array([passage.number for passage in self.passages]) * encoding.OWN_SLOTS - self.opening[:-1]
        )
        return np.cumsum(self.likeliest) - 1 + shift.repeat(np.diff(self._first_record))

    @cached_property
    def start_ms(self) -> np.ndarray:
        return self._records["start_ms"].astype(np.int64)

    @cached_property
    def end_ms(self) -> np.ndarray:
        return self.start_ms + self._records["duration_ms"]

    # One value a slot

    @cached_property
    def first(self) -> np.ndarray:
        """Each slot's first hypothesis, which is its likeliest."""
        return np.flatnonzero(self.likeliest)

    @cached_property
    def opening(self) -> np.ndarray:
        """Each passage's first slot, and then the end."""
        return self.first.searchsorted(self._first_record)

    def passage_of(self, hypotheses: np.ndarray) -> np.ndarray:
        return self._first_record.searchsorted(hypotheses, side="right") - 1

    def lie_in(self, other: "PassageBatch", hypotheses: np.ndarray) -> list[bool]:
        """Whether the other batch has the passage of each of these hypotheses too."""
        theirs = {passage[:2] for passage in other.passages}
        return [self.passages[at][:2] in theirs for at in self.passage_of(hypotheses).tolist()]

    def stretches(self, first: np.ndarray, last: np.ndarray) -> list[tuple[int, int] | None]:
        """For a run of slots in long cues, about when it is spoken, in milliseconds. None for any other."""
        start_ms, end_ms = self.start_ms[self.first], self.end_ms[self.first]
        long = end_ms - start_ms > cues.LONG_CUE_MS
        if not (wanted := long[first] | long[last]).any():
            return [None] * len(first)
        shared = cues.shares_times(start_ms, end_ms)
        shared[self.opening[1:] - 1] = False
        lengths = np.fromiter(map(len, " ".join(self._lines[1]).split(" ")), int, self.size)[self.first] + 1
        # The text of a cue that lies outside the passage counts with the passage's first and last words.
        left, right = np.zeros((2, len(lengths)), int)
        overhangs = np.array([encoding.overhang_of(passage) for passage in self.passages])
        left[self.opening[:-1]], right[self.opening[1:] - 1] = overhangs.T
        before, after = cues.text_around(shared, left + lengths + right)
        earliest, latest = cues.likely_stretch(start_ms, end_ms, before + left, lengths, after + right)
        rows = zip(earliest[first].tolist(), latest[last].tolist(), wanted.tolist())
        return [(low, max(low, high)) if estimated else None for low, high, estimated in rows]

    def networks(self) -> list[Network]:
        """The slots that the passages own, as the recogniser's networks. For one transcript, in order."""
        fields = self.posterior, self.start_ms / 1000, (self.end_ms - self.start_ms) / 1000
        hypotheses = list(map(Hypothesis, self.written, *(field.tolist() for field in fields)))
        edges, owned = [*self.first.tolist(), self.size], self.owned[self.first].tolist()
        slots = (
            (turn_at(turns, position), hypotheses[edges[slot] : edges[slot + 1]])
            for passage, turns, begin, end in zip(
                self.passages, self._lines[4], self.opening, self.opening[1:]
            )
            for position, slot in enumerate(range(begin, end), passage.number * encoding.OWN_SLOTS)
            if owned[slot]
        )
        return [
            Network([slot for _, slot in group], utterance=turn[1], speaker=turn[2])
            for turn, group in groupby(slots, key=lambda pair: pair[0])
        ]
