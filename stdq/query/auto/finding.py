"""The runs that `auto` judges: the term's own words, its near spellings, and the wordings most like it."""

from collections.abc import Collection, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from stdq.passages.batch import PassageBatch
from stdq.query import phrases
from stdq.query.auto import candidates
from stdq.query.auto.align import DOUBT_COST, MAX_PHONES, align, peaks
from stdq.query.auto.candidates import Asking
from stdq.query.auto.network import COLUMN, network_features
from stdq.query.auto.numbered import WholeRuns
from stdq.query.auto.others import is_another_thing
from stdq.query.auto.rarity import zipfs
from stdq.query.context import SearchContext
from stdq.query.match import wordings
from stdq.query.term import QueryTerm, Words

MAX_SPELLINGS = 20  # different things heard, for each recogniser, that are judged for their fit alone
# After the first few, a wording is judged only if its fit is high for how common its words are.
FIRST_SPELLINGS, PROMISING_FIT, FIT_FOR_ZIPF = 8, 0.58, 0.045


class Found(NamedTuple):
    """Runs in some passages. A run's fit is its similarity to the term, 1 at most."""

    batch: PassageBatch
    runs: np.ndarray
    fits: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Found"]) -> "Found":
        if len(parts) == 1:
            return parts[0]
        batches, runs, fits = zip(*parts)
        every = phrases.stacked(runs, max(own.shape[1] for own in runs))
        offsets = np.cumsum([0, *(batch.size for batch in batches[:-1])]).repeat(list(map(len, runs)))
        return cls(
            PassageBatch.joined(batches), every + offsets[:, None] * (every >= 0), np.concatenate(fits)
        )

    def only(self, rows: np.ndarray) -> "Found":
        return Found(self.batch, self.runs[rows], self.fits[rows])


class Finder:
    """Finds one term's runs, a batch at a time."""

    def __init__(self, context: SearchContext, asking: Asking) -> None:
        self.asking, self.sounds = asking, context.language.pronounce(asking.term.words)
        readings, pronunciations, *_ = candidates.ways(context.language, asking.term)
        self._pronunciations = [way for way in pronunciations if 0 < len(way) <= MAX_PHONES]
        self._phrases = list(map(asking.phrase, asking.written))
        self.span = max(map(len, [*readings, *asking.written]))
        self._whole_runs = WholeRuns(context.language.code, asking) if asking.has_number else None
        self._width = max([self.span, *(len(way) + 1 for way in self._pronunciations)])

    def __call__(self, batch: PassageBatch) -> list[Found]:
        """Those that are written like the term, and those that sound more like it than any they overlap."""
        written = [phrases.runs(batch, one, lenient=True)[0] for one in self._phrases]
        aligned, count = (
            [align(batch, way, self._width) for way in self._pronunciations],
            sum(map(len, written)),
        )
        runs = phrases.stacked([*written, *(own for own, _ in aligned)], self._width)
        doubts = (
            network_features(batch, runs[:count], self.sounds)[:, COLUMN["doubt"]] if count else np.zeros(0)
        )
        aligned_fits = (
            0.999 - costs / (len(way) + 1) for way, (_, costs) in zip(self._pronunciations, aligned)
        )
        fits = np.concatenate([1 - DOUBT_COST * doubts / (len(self.sounds) + 1), *aligned_fits])
        kept = peaks(batch, runs, fits)
        kept[:count] = True
        if self._whole_runs:
            kept[kept] = self._whole_runs(batch, runs[kept])
        return [Found(batch, runs[kept], fits[kept])]

    def are_whole(self, batch: PassageBatch, runs: np.ndarray) -> np.ndarray:
        """Whether each run is more than a piece of another date, time or number."""
        return self._whole_runs(batch, runs) if self._whole_runs else np.ones(len(runs), bool)


def words_heard(asking: Asking, found: Found) -> list[str]:
    """Each run's wording, without the clitics on the term's words."""
    heard = wordings(found.batch, found.runs)
    return (
        [" ".join(asking.hosts.get(word, word) for word in one.split(" ")) for one in heard]
        if asking.hosts
        else heard
    )


def ranking(fits: np.ndarray, heard: Sequence[str]) -> list[tuple[float, str]]:
    """The wordings, the best first, each after minus its best fit."""
    rising = fits.argsort()
    lacks = dict(zip(map(heard.__getitem__, rising.tolist()), (-fits[rising]).tolist()))
    return sorted(zip(lacks.values(), lacks))


def bars(
    context: SearchContext, asking: Asking, ranked: list[tuple[float, str]], completed: Collection[Words]
) -> dict[str, float]:
    """The wordings that are worth judging, each with the fit that its runs need."""
    readings = asking.written if asking.has_number else asking.own  # a number has more than fit in the limit
    whatever_their_fit = [*asking.near, *map(" ".join, [*readings, *completed])]
    return _best_fitting(context, asking.term, ranked) | dict.fromkeys(whatever_their_fit, -inf)


def _best_fitting(
    context: SearchContext, term: QueryTerm, ranked: list[tuple[float, str]]
) -> dict[str, float]:
    first, most = (round(count * context.contents.breadth) for count in (FIRST_SPELLINGS, MAX_SPELLINGS))
    language, chosen = context.language, dict[str, float]()
    for lack, wording in ranked:
        if len(chosen) >= first and -lack < PROMISING_FIT:
            break
        if is_another_thing(language, words := tuple(wording.split(" ")), term.words):
            continue
        chosen[wording] = -inf
        if len(chosen) > first:
            rarest = min(zipfs(language, tuple(word for word in words if word not in term.words) or words))
            chosen[wording] = PROMISING_FIT + FIT_FOR_ZIPF * rarest
        if len(chosen) == most:
            return {wording: max(bar, -lack) for wording, bar in chosen.items()}
    return chosen
