"""A run is some hypotheses in a row, which may be the term.

A method finds runs as an array, with a row of hypotheses for each, filled up with -1. Only those that may
become hits are made into records.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import count, repeat
from typing import NamedTuple

import numpy as np

from stdq.language.text.normalise import Words
from stdq.model import Key
from stdq.native.compiled import Array, Function
from stdq.passages.batch import RUNS, PassageBatch
from stdq.passages.cues import LONG_CUE_MS
from stdq.passages.encoding import CONTEXT, OWN_SLOTS, turn_at

_WHOLE = "passage", "first_slot", "last_slot", "start_ms", "end_ms", "on_path"
PLACE = np.dtype([*((name, np.int64) for name in _WHOLE), ("posterior", float)])

_LINES = RUNS | {"buffer": Array(np.uint8, "room"), "room": int}
_places = Function("places", **RUNS, found=Array(PLACE, "count"))
_nearby = Function("nearby", **RUNS, found=Array(np.uint32, f"count * {2 * CONTEXT}"))
_texts, _heard, _wordings = (Function(name, **_LINES) for name in ("texts", "heard", "wordings"))


class Text(NamedTuple):
    """What a hit shows of a run."""

    heard: str = ""  # as written
    before: str = ""
    after: str = ""
    speaker: str = ""
    play_ms: tuple[int, int] | None = None  # in a long cue, about when the run is spoken
    corrected: str = ""  # what the transcript reads in place of `heard`, if that differs


class Run(NamedTuple):
    key: Key
    first_slot: int  # counted in the transcript
    last_slot: int
    start_ms: int
    end_ms: int
    on_path: bool = True  # it is a part of the recogniser's best path
    posterior: float = 1.0  # of its path through the network
    words: Words = ()
    text: Text = Text()
    literal: bool = False  # the words are the term's own

    @property
    def is_written(self) -> bool:
        """Whether the recogniser wrote the term here. That is a YES, whatever its score."""
        return self.literal and self.on_path


class Spot(NamedTuple):
    """As much of a run as `fuse` needs. It takes far less time to make than a `Run`."""

    key: Key
    first_slot: int
    last_slot: int
    start_ms: int
    end_ms: int
    on_path: bool
    fit: float  # chooses among runs that overlap
    row: int  # among the runs that it was made from


def as_records(batch: PassageBatch, runs: np.ndarray) -> list[Run]:
    if not len(runs):
        return []
    located, texts, found = places(batch, runs), iter(_lines(_texts, batch, runs)), []
    for (at, first, last, start, end, on_path, posterior), words, play_ms, written, before, after in zip(
        located.tolist(), wordings(batch, runs), _played(batch, located), texts, texts, texts
    ):
        key, _, notes, _, _ = batch.passages[at]
        text = Text(written, before, after, notes and turn_at(notes, first)[2], play_ms)
        found.append(Run(key, first, last, start, end, on_path > 0, posterior, tuple(words.split(" ")), text))
    return found


def _played(batch: PassageBatch, located: np.ndarray) -> Iterable[tuple[int, int] | None]:
    if (located["end_ms"] - located["start_ms"]).max() <= LONG_CUE_MS:
        return repeat(None)
    shift = (batch.opening[:-1] - OWN_SLOTS * batch.numbers)[located["passage"]]
    return batch.stretches(located["first_slot"] + shift, located["last_slot"] + shift)


def places(batch: PassageBatch, runs: np.ndarray) -> np.ndarray:
    """A `PLACE` for each run. Its slots are counted in the transcript."""
    found = np.empty(len(runs), PLACE)
    _places(batch.layout, runs, *runs.shape, found)
    opening = OWN_SLOTS * batch.numbers[found["passage"]]
    found["first_slot"] += opening
    found["last_slot"] += opening
    return found


def spots(
    batch: PassageBatch, located: np.ndarray, fits: np.ndarray, terms: Sequence[int], words: Sequence[tuple]
) -> list[Spot]:
    """Sorted by term and place. Of a term's runs with the same place and words, only the best."""
    keys = [batch.passages[at].key for at in located["passage"].tolist()]
    first, last, *others = (located[name].tolist() for name in _WHOLE[1:])
    every = list(map(partial(tuple.__new__, Spot), zip(keys, first, last, *others, fits.tolist(), count())))
    names = list(zip(terms, keys, first, last, words))
    best = {names[row]: every[row] for row in fits.argsort().tolist()}
    return [best[name] for name in sorted(dict.fromkeys(names))]


def nearby(batch: PassageBatch, runs: np.ndarray) -> np.ndarray:
    """For each run, the forms of the `CONTEXT` words before it and then of those after. 0 is none."""
    found = np.empty((len(runs), 2 * CONTEXT), np.uint32)
    _nearby(batch.layout, runs, *runs.shape, found)
    return found


def wordings(batch: PassageBatch, runs: np.ndarray) -> list[str]:
    """Each run's normalised words, parted by spaces. This costs far less than its record."""
    return _lines(_wordings, batch, runs)


def heard(batch: PassageBatch, runs: np.ndarray) -> list[str]:
    """Each run's words as they were written."""
    return _lines(_heard, batch, runs)


def _lines(write: Callable[..., int], batch: PassageBatch, runs: np.ndarray) -> list[str]:
    buffer = np.empty(256 * len(runs), np.uint8)
    while (needed := write(batch.layout, runs, *runs.shape, buffer, len(buffer))) > len(buffer):
        buffer = np.empty(needed, np.uint8)
    return str(buffer[:needed].data, "utf-8").split("\n")[:-1]
