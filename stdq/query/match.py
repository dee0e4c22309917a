"""A run of hypotheses that may be the term: a hit before its decision."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from stdq.model import Key
from stdq.passages.batch import Layout, PassageBatch
from stdq.passages.cues import LONG_CUE_MS
from stdq.passages.encoding import CONTEXT, OWN_SLOTS, Passage, turn_at
from stdq.system import compiled

_WHOLE = "passage", "first_slot", "last_slot", "start_ms", "end_ms", "on_path"
PLACE = np.dtype([*((name, np.int64) for name in _WHOLE), ("posterior", float)])

_RUNS = Layout, np.int64, int, int
_places = compiled.function("places", *_RUNS, PLACE)
_nearby = compiled.function("nearby", *_RUNS, np.uint32)
_texts = compiled.function("texts", *_RUNS, np.uint8, int)
_heard = compiled.function("heard", *_RUNS, np.uint8, int)
_wordings = compiled.function("wordings", *_RUNS, np.uint8, int)


@dataclass(slots=True)
class Match:
    key: Key
    first_slot: int  # counted in the transcript
    last_slot: int
    start_ms: int
    end_ms: int
    words: tuple[str, ...]  # normalised
    heard: str  # as written
    before: str
    after: str
    speaker: str
    posterior: float  # of the run's path through the network
    on_path: bool  # the run is a part of the recogniser's best path
    play_ms: tuple[int, int] | None = None  # in a long cue, about when the run is spoken
    fit: float = 0.0  # how well the run matches by itself, which chooses among runs that overlap
    score: float = 0.0  # the hit's score, set once all the term's matches are known
    literal: bool = False  # the words are the term's own
    explanation: dict[str, float | str] = field(default_factory=dict)  # what `--explain` shows
    others: Sequence["Match"] = ()  # the runs that were merged into this one, such as other sources'
    corrected: str = ""  # what the transcript reads in place of `heard`, if that differs
    is_overruled: bool = False  # a correction says that something else was said
    deeper: bool = False  # only a filter's own candidates had it, so it has no say in the threshold
    # The passages that were judged, if its spelling may be in others too
    sample: Sequence[Passage] = field(default=(), repr=False)

    def place(self) -> tuple:
        return self.key, self.first_slot, self.last_slot, self.words


class Spot(NamedTuple):
    """As much of a run as `fuse` needs. It takes far less time to make than a `Match`."""

    key: Key
    first_slot: int
    last_slot: int
    start_ms: int
    end_ms: int
    on_path: bool
    fit: float
    row: int  # among the runs that it was made from


def matches(batch: PassageBatch, runs: np.ndarray) -> list[Match]:
    """A match for each row of hypotheses (filled up with -1)."""
    if not len(runs):
        return []
    located, texts, found = places(batch, runs), iter(_lines(_texts, batch, runs)), []
    for (at, first, last, start, end, on_path, posterior), words, text, before, after in zip(
        located.tolist(), wordings(batch, runs), texts, texts, texts
    ):
        key, _, notes, _, _ = batch.passages[at]
        said, speaker = tuple(words.split(" ")), notes and turn_at(notes, first)[2]
        found.append(
            Match(key, first, last, start, end, said, text, before, after, speaker, posterior, on_path > 0)
        )
    if (located["end_ms"] - located["start_ms"]).max() > LONG_CUE_MS:
        shift = (batch.opening[:-1] - OWN_SLOTS * batch.numbers)[located["passage"]]
        for match, play in zip(
            found, batch.stretches(located["first_slot"] + shift, located["last_slot"] + shift)
        ):
            match.play_ms = play
    return found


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
    """Each run's normalised words, parted by spaces. This costs far less than its match."""
    return _lines(_wordings, batch, runs)


def heard(batch: PassageBatch, runs: np.ndarray) -> list[str]:
    """Each run's words as they were written."""
    return _lines(_heard, batch, runs)


def _lines(write: Callable[..., int], batch: PassageBatch, runs: np.ndarray) -> list[str]:
    buffer = np.empty(256 * len(runs), np.uint8)
    while (needed := write(batch.layout, runs, *runs.shape, buffer, len(buffer))) > len(buffer):
        buffer = np.empty(needed, np.uint8)
    return str(buffer[:needed].data, "utf-8").split("\n")[:-1]
