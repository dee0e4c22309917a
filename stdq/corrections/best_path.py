"""A stretch of a transcript's best path, as a row of words."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stdq.model import Key
from stdq.passages.batch import PassageBatch
from stdq.passages.cues import LONG_CUE_MS
from stdq.passages.encoding import OWN_SLOTS, Entry, Passage, turn_at
from stdq.passages.vocabulary import SPELLING, WORD
from stdq.processes import budget
from stdq.store.base import Changed, Store

LONG_PAUSE_MS = 2000  # between two words that are no phrase
_FETCHED = 5000  # passages at once, unless one transcript has more


class BestPath(NamedTuple):
    """From `records` on, each has a value for every word."""

    entry: Entry
    batch: PassageBatch
    passages: Mapping[int, Passage]  # by number
    records: np.ndarray  # in the batch
    written: list[str]
    words: list[str]  # normalised
    slots: list[int]
    start_ms: list[int]
    end_ms: list[int]

    def times_ms(self, at: int) -> tuple[int, int]:
        return self.start_ms[at], self.end_ms[at]

    def speaker(self, at: int) -> str:
        return turn_at(self.passages[self.slots[at] // OWN_SLOTS].notes, self.slots[at])[2]

    def is_phrase(self, first: int, stop: int) -> bool:
        """Whether one speaker says these words without a long pause."""
        gaps = (self.start_ms[at + 1] - self.end_ms[at] for at in range(first, stop - 1))
        return max(gaps, default=0) <= LONG_PAUSE_MS and len(set(map(self.speaker, range(first, stop)))) == 1

    def cue(self, at: int) -> range:
        """The words that share this one's times."""
        first, stop = at, at + 1
        while first and self.times_ms(first - 1) == self.times_ms(at):
            first -= 1
        while stop < len(self.words) and self.times_ms(stop) == self.times_ms(at):
            stop += 1
        return range(first, stop)

    def time_ms(self, at: int) -> int:
        """When a word begins. The words of a cue share its time by their letters."""
        cue, (start, end) = self.cue(at), self.times_ms(at)
        sizes = [len(self.words[one]) + 1 for one in cue]
        return start + (end - start) * sum(sizes[: at - cue.start]) // sum(sizes)

    def play_ms(self, first: int, stop: int) -> tuple[int, int] | None:
        """As in a `Match`."""
        if self.end_ms[stop - 1] - self.start_ms[first] <= LONG_CUE_MS:
            return None
        edges = (self.batch.first.searchsorted([self.records[at]]) for at in (first, stop - 1))
        return self.batch.stretches(*edges)[0]


def best_paths(entry: Entry, passages: Sequence[Passage]) -> Iterator[BestPath]:
    """One for each run of neighbours among some of a transcript's passages, which are in order."""
    budget.check()
    batch = PassageBatch(passages)
    records = batch.own_path
    slots, forms = batch.position[records], batch.records["form"][records]
    words, spellings = (batch.vocabulary.column(which)[forms] for which in (WORD, SPELLING))
    written = np.where(batch.vocabulary.sizes(SPELLING, forms) > 0, spellings, words)
    columns = [
        one.tolist() for one in (written, words, slots, batch.start_ms[records], batch.end_ms[records])
    ]
    for _, run in groupby(enumerate(passages), lambda pair: pair[1].number - pair[0]):
        own = {passage.number: passage for _, passage in run}
        inside = slice(*slots.searchsorted([min(own) * OWN_SLOTS, (max(own) + 1) * OWN_SLOTS]))
        yield BestPath(entry, batch, own, records[inside], *(column[inside] for column in columns))


def read(
    store: Store, wanted: Mapping[Key, Collection[int]], entries: Mapping[Key, Entry]
) -> Iterator[BestPath]:
    """Of the passages with these numbers. A number beyond a transcript's ends is passed over."""
    places: list[tuple[Key, int]] = []
    for count, key in enumerate(sorted(wanted), 1):
        places += ((key, number) for number in wanted[key] if 0 <= number < entries[key].passages)
        if places and (len(places) >= _FETCHED or count == len(wanted)):
            if len(passages := store.fetch(places)) < len(places):
                raise Changed(store.name)
            for own, some in groupby(passages, lambda passage: passage.key):
                yield from best_paths(entries[own], list(some))
            places = []


def whole(store: Store, entries: Collection[Entry]) -> Iterator[BestPath]:
    """One for each of these transcripts that has any words."""
    return read(store, {one.key: range(one.passages) for one in entries}, {one.key: one for one in entries})
