"""A run of hypotheses that may be the term: a hit before its decision."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter

import numpy as np

from stdq.model import Key
from stdq.passages.batch import Layout, PassageBatch, turn_at
from stdq.passages.cues import LONG_CUE_MS
from stdq.passages.encoding import OWN_SLOTS
from stdq.system import compiled

_RUNS = Layout, np.int64, int, int
_places = compiled.function("places", *_RUNS, np.int64, np.float64)
_texts = compiled.function("texts", *_RUNS, np.uint8, int)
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
    network_features: Sequence[float] = ()  # what `auto` measured in the network round it
    others: Sequence["Match"] = ()  # the runs that were merged into this one, such as other sources'
    deeper: bool = False  # only a filter's own candidates had it, so it has no say in the threshold
    stands_for: float = 1.0  # how many matches of the archive, if only a sample of its passages was fetched

    def place(self) -> tuple:
        return self.key, self.first_slot, self.last_slot, self.words

    def copy(self) -> "Match":
        """As `copy.copy`, in a tenth of the time."""
        return Match(*_FIELDS(self))


_FIELDS = attrgetter(*Match.__dataclass_fields__)


def matches(batch: PassageBatch, runs: np.ndarray) -> list[Match]:
    """A match for each row of hypotheses (filled up with -1)."""
    if not len(runs):
        return []
    places, posteriors = np.empty((len(runs), 6), np.int64), np.empty(len(runs))
    _places(batch.layout, runs, *runs.shape, places, posteriors)
    texts, found = iter(_lines(_texts, batch, runs)), []
    for (at, first, last, start, end, on_path), posterior, words, heard, before, after, turns in zip(
        places.tolist(), posteriors.tolist(), wordings(batch, runs), texts, texts, texts, texts
    ):
        passage = batch.passages[at]
        first, last = first + OWN_SLOTS * passage.number, last + OWN_SLOTS * passage.number
        said, speaker = tuple(words.split(" ")), turns and turn_at(turns, first)[2]
        found.append(
            Match(
                passage.key,
                first,
                last,
                start,
                end,
                said,
                heard,
                before,
                after,
                speaker,
                posterior,
                on_path > 0,
            )
        )
    if (places[:, 4] - places[:, 3]).max() > LONG_CUE_MS:
        opening = batch.opening[places[:, 0]]
        for match, play in zip(found, batch.stretches(opening + places[:, 1], opening + places[:, 2])):
            match.play_ms = play
    return found


def wordings(batch: PassageBatch, runs: np.ndarray) -> list[str]:
    """Each run's normalised words, parted by spaces. This costs far less than its match."""
    return _lines(_wordings, batch, runs)


def _lines(write: Callable[..., int], batch: PassageBatch, runs: np.ndarray) -> list[str]:
    buffer = np.empty(256 * len(runs), np.uint8)
    while (needed := write(batch.layout, runs, *runs.shape, buffer, len(buffer))) > len(buffer):
        buffer = np.empty(needed, np.uint8)
    return str(buffer[:needed].data, "utf-8").split("\n")[:-1]
