"""Passages read back side by side, so that many can be matched at once."""

import ctypes
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain, groupby
from typing import TypeVar

import numpy as np

from stdq.errors import StdqError
from stdq.model import Hypothesis, Network
from stdq.native import compiled
from stdq.native.compiled import Array, Function
from stdq.passages import cues, encoding
from stdq.passages.encoding import CONTEXT, RECORD, Passage, turn_at
from stdq.passages.vocabulary import SOUNDS, SPELLING, WORD, Vocabulary

T = TypeVar("T")


def numbered(items: Sequence[T]) -> tuple[list[T], np.ndarray]:
    """The distinct items in the order in which they first come, and each item's index among them."""
    ids = {item: at for at, item in enumerate(dict.fromkeys(items))}
    return list(ids), np.fromiter(map(ids.__getitem__, items), int, len(items))


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """`range(start, start + length)` for each pair, end to end."""
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


class Layout(ctypes.Structure):
    """`Batch` of batch.h, which explains it."""

    _fields_ = (
        ("text", ctypes.c_char_p),
        *((name, ctypes.c_void_p) for name in ("gaps", "records", "before", "first_record")),
        *((name, ctypes.c_int64) for name in ("passages", "size")),
    )


_decode = Function(
    "decode",
    data=Array(np.uint8, "sizes.sum()"),
    sizes=Array(np.int64, "passages"),
    passages=int,
    forms=int,
    records=Array(RECORD, "len(data) // 4"),
    first_record=Array(np.int64, "passages + 1"),
    before=Array(np.uint32, f"passages * {CONTEXT}"),
)
RUNS = {"batch": Layout, "runs": Array(np.int64, "count * width"), "count": int, "width": int}  # for C


class PassageBatch:
    """Some passages of one vocabulary. The compiled loops take `layout`."""

    def __init__(self, passages: Sequence[Passage]) -> None:
        self.passages, count = passages, len(passages)
        self.vocabulary = vocabulary = (passages and passages[0].vocabulary) or Vocabulary()
        numbers = [passage.numbers for passage in passages]
        data, sizes = b"".join(numbers), np.fromiter(map(len, numbers), np.int64, count)
        records = np.empty(len(data) // 4, RECORD)
        self.first_record, self.before = np.empty(count + 1, np.int64), np.empty((count, CONTEXT), np.uint32)
        self.size = _decode(data, sizes, count, len(vocabulary), records, self.first_record, self.before)
        if self.size < 0:
            raise StdqError("The archive is damaged (a passage lacks words). Restore a copy, or index again.")
        self.records = records[: self.size]

    @classmethod
    def joined(cls, parts: Sequence["PassageBatch"]) -> "PassageBatch":
        made = cls(parts[0].passages[:1])
        made.passages = list(chain.from_iterable(part.passages for part in parts))
        offsets = list(accumulate((part.size for part in parts), initial=0))
        # As bytes, since numpy copies records a field at a time.
        made.records = np.frombuffer(b"".join([part.records.data for part in parts]), RECORD)
        made.before, made.size = np.concatenate([part.before for part in parts]), offsets[-1]
        made.first_record = np.concatenate(
            [*(part.first_record[:-1] + at for part, at in zip(parts, offsets)), [made.size]]
        )
        return made

    @cached_property
    def layout(self) -> Layout:
        # C points into these.
        self._arrays = self.vocabulary.gaps, self.records, self.before, self.first_record
        return Layout(
            self.vocabulary.text, *map(compiled.address, self._arrays), len(self.passages), self.size
        )

    # One value a hypothesis

    @cached_property
    def words(self) -> list[str]:
        return self.vocabulary.column(WORD)[self.records["form"]].tolist()

    @cached_property
    def written(self) -> list[str]:
        spellings = self.vocabulary.column(SPELLING)[self.records["form"]].tolist()
        return [spelling or word for spelling, word in zip(spellings, self.words)]

    @cached_property
    def likeliest(self) -> np.ndarray:
        return self.records["flags"] & encoding.OPENS_SLOT > 0

    @cached_property
    def owned(self) -> np.ndarray:
        return self.records["flags"] & encoding.OWNED > 0

    @cached_property
    def posterior(self) -> np.ndarray:
        return self.records["posterior"] / encoding.CERTAIN

    @cached_property
    def position(self) -> np.ndarray:
        """The number of its slot in the transcript."""
        shift = self.numbers * encoding.OWN_SLOTS - self.opening[:-1]
        return np.cumsum(self.likeliest) - 1 + shift.repeat(np.diff(self.first_record))

    @cached_property
    def start_ms(self) -> np.ndarray:
        return self.records["start_ms"].astype(np.int64)

    @cached_property
    def end_ms(self) -> np.ndarray:
        return self.start_ms + self.records["duration_ms"]

    @cached_property
    def path(self) -> np.ndarray:
        """The hypotheses that are words of the best path."""
        return np.flatnonzero(self.likeliest & (self.records["form"] > 0))

    @property
    def own_path(self) -> np.ndarray:
        """Those of `path` that are no passage's copy of its neighbour's words."""
        return self.path[self.owned[self.path]]

    # One value a slot

    @cached_property
    def first(self) -> np.ndarray:
        """Each slot's first hypothesis, which is its likeliest."""
        return np.flatnonzero(self.likeliest)

    # One value a passage

    @cached_property
    def numbers(self) -> np.ndarray:
        return np.array([passage.number for passage in self.passages], int)

    @cached_property
    def opening(self) -> np.ndarray:
        """Each passage's first slot, and then the end."""
        return self.first.searchsorted(self.first_record)

    def passage_of(self, hypotheses: np.ndarray) -> np.ndarray:
        return self.first_record.searchsorted(hypotheses, side="right") - 1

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
        lengths = self.vocabulary.sizes(SOUNDS, self.records["form"][self.first]) + 1
        # The text of a cue that lies outside the passage counts with the passage's first and last words.
        left, right = np.zeros((2, len(lengths)), int)
        overhangs = np.array([encoding.overhang_of(passage.notes) for passage in self.passages])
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
            (turn_at(passage.notes, position), hypotheses[edges[slot] : edges[slot + 1]])
            for passage, begin, end in zip(self.passages, self.opening, self.opening[1:])
            for position, slot in enumerate(range(begin, end), passage.number * encoding.OWN_SLOTS)
            if owned[slot]
        )
        return [
            Network([slot for _, slot in group], utterance=turn[1], speaker=turn[2])
            for turn, group in groupby(slots, key=lambda pair: pair[0])
        ]


def joined(passages: Sequence[Passage]) -> list[Passage]:
    """Make one long passage of each run of neighbours, for phrases of more than `SPAN` words."""
    runs = groupby(enumerate(passages), key=lambda item: (item[1].key, item[1].number - item[0]))
    return [_join([passage for _, passage in run]) for _, run in runs]


def _join(run: Sequence[Passage]) -> Passage:
    batch = PassageBatch(run)
    kept = batch.owned | (batch.passage_of(np.arange(batch.size)) == len(run) - 1)
    numbers = encoding.encode_one(batch.before[0], batch.records[kept])
    each = (encoding.turns_of(one.notes) or [(one.number * encoding.OWN_SLOTS, "", "")] for one in run)
    turns = list(chain.from_iterable(each))
    overhang = encoding.overhang_of(run[0].notes)[0], encoding.overhang_of(run[-1].notes)[1]
    return run[0]._replace(notes=encoding.encode_notes(turns, overhang), numbers=numbers)
