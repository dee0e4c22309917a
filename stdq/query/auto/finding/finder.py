"""The runs that `auto` judges: the term's own words, its near spellings, and the wordings most like it."""

from collections.abc import Collection, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from stdq.language.rarity import zipfs
from stdq.language.text.normalise import Words
from stdq.passages.batch import PassageBatch
from stdq.query import phrases
from stdq.query.auto.evidence.posteriors import COLUMN, posterior_features
from stdq.query.auto.finding.align import DOUBT_COST, MAX_PHONES, align, peaks
from stdq.query.auto.finding.lookup import Lookup
from stdq.query.auto.finding.numbered import WholeRuns
from stdq.query.auto.finding.others import is_another_thing
from stdq.query.auto.finding.ways import ways
from stdq.query.context import SearchContext
from stdq.query.runs import wordings
from stdq.query.term import QueryTerm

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

    def __init__(self, context: SearchContext, lookup: Lookup) -> None:
        self.lookup, self.sounds = lookup, context.language.pronounce(lookup.term.words)
        readings, pronunciations, *_ = ways(context.language, lookup.term)
        self._pronunciations = [way for way in pronunciations if 0 < len(way) <= MAX_PHONES]
        self._phrases = list(map(lookup.phrase, lookup.written))
        self.span = max(map(len, [*readings, *lookup.written]))
        self._whole_runs = WholeRuns(context.language.code, lookup) if lookup.has_number else None
        self._width = max([self.span, *(len(way) + 1 for way in self._pronunciations)])

    def __call__(self, batch: PassageBatch) -> list[Found]:
        """Those that are written like the term, and those that sound more like it than any they overlap."""
        written = [phrases.runs(batch, one, lenient=True)[0] for one in self._phrases]
        aligned = {way: align(batch, way, self._width) for way in self._pronunciations}
        runs = phrases.stacked([*written, *(own for own, _ in aligned.values())], self._width)
        count = sum(map(len, written))
        doubts = posterior_features(batch, runs[:count], self.sounds)[:, COLUMN["doubt"]]
        aligned_fits = (0.999 - costs / (len(way) + 1) for way, (_, costs) in aligned.items())
        fits = np.concatenate([1 - DOUBT_COST * doubts / (len(self.sounds) + 1), *aligned_fits])
        kept = peaks(batch, runs, fits)
        kept[:count] = True
        if self._whole_runs:
            kept[kept] = self._whole_runs(batch, runs[kept])
        return [Found(batch, runs[kept], fits[kept])]

    def are_whole(self, batch: PassageBatch, runs: np.ndarray) -> np.ndarray:
        """Whether each run is more than a piece of another date, time or number."""
        return self._whole_runs(batch, runs) if self._whole_runs else np.ones(len(runs), bool)


def words_heard(lookup: Lookup, found: Found) -> list[str]:
    """Each run's wording, without the clitics on the term's words."""
    heard = wordings(found.batch, found.runs)
    if not lookup.hosts:
        return heard
    return [" ".join(lookup.hosts.get(word, word) for word in one.split(" ")) for one in heard]


def ranking(fits: np.ndarray, heard: Sequence[str]) -> list[tuple[float, str]]:
    """The wordings, the best first, each after minus its best fit."""
    rising = fits.argsort()
    lacks = dict(zip(map(heard.__getitem__, rising.tolist()), (-fits[rising]).tolist()))
    return sorted(zip(lacks.values(), lacks))


def least_fits(
    context: SearchContext, lookup: Lookup, ranked: list[tuple[float, str]], completed: Collection[Words]
) -> dict[str, float]:
    """The wordings that are worth judging, each with the fit that its runs need."""
    readings = lookup.written if lookup.has_number else lookup.own  # a number has more than fit in the limit
    whatever_their_fit = [*lookup.near, *map(" ".join, [*readings, *completed])]
    return _best_fitting(context, lookup.term, ranked) | dict.fromkeys(whatever_their_fit, -inf)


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
            return {wording: max(least, -lack) for wording, least in chosen.items()}
    return chosen
