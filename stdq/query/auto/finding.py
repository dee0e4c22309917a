"""The runs that `auto` judges: the term's own words, and the few wordings that sound most like them."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import accumulate
from operator import attrgetter

import numpy as np

from stdq.language import clitics
from stdq.language.language import Language
from stdq.passages.batch import PassageBatch
from stdq.query import fuse
from stdq.query.auto import candidates
from stdq.query.auto.align import DOUBT_COST, MAX_PHONES, align, peaks
from stdq.query.auto.network import COLUMN, network_features
from stdq.query.auto.others import is_another_thing
from stdq.query.auto.rarity import zipfs
from stdq.query.context import SearchContext
from stdq.query.match import Match, matches, wordings
from stdq.query.methods import exact
from stdq.query.plan import Plan
from stdq.query.term import QueryTerm, Words

MAX_SPELLINGS = 24  # different things heard, for each recogniser, that are judged for one term
# After the first ten, a wording is judged only if its fit is high for how common its words are.
FIRST_SPELLINGS, PROMISING_FIT, FIT_FOR_ZIPF = 10, 0.58, 0.03


def plan(context: SearchContext, term: QueryTerm) -> Plan:
    """Find the runs that are worth judging. Their `fit` is their similarity to the term, 1 at most."""
    language, own = context.language, exact.spellings(term)
    ways, sounds = candidates.ways(language, term), language.pronounce(term.words)
    readings = [*ways.readings, *candidates.written_regroupings(context, term)]
    pronunciations = [way for way in ways.pronunciations if 0 < len(way) <= MAX_PHONES]
    hosts = {word for words in ways.readings for word in words}
    # Other readings need no looking for, unless a word may be in the archive only with a clitic.
    written = [
        words for words in readings if clitics.has_clitics(language.code) or all(map(context.count, words))
    ]
    span = max(map(len, readings))
    width = max([span, *(len(way) + 1 for way in pronunciations)])

    def match(batch: PassageBatch) -> list[Match]:
        bare = _without_clitics(language, batch, hosts)

        def said(words: Sequence[str]) -> Words:
            return tuple(map(bare.get, words, words) if bare else words)

        literal = _stacked(
            [exact.runs(batch, _phrase(words, bare), lenient=True)[0] for words in written], width
        )
        doubts = network_features(batch, literal, sounds)[:, COLUMN["doubt"]] if len(literal) else np.zeros(0)
        aligned = [align(batch, way, width) for way in pronunciations]
        runs = np.concatenate([literal, *(runs for runs, _ in aligned)])
        aligned_fits = (0.999 - costs / (len(way) + 1) for way, (_, costs) in zip(pronunciations, aligned))
        fits = np.concatenate([1 - DOUBT_COST * doubts / (len(sounds) + 1), *aligned_fits])
        kept = peaks(batch, runs, fits)
        if not context.options.speaker:  # else others' runs would set the bar
            ranked = np.flatnonzero(kept)[np.argsort(-fits[kept])]
            heard = (said(words.split(" ")) for words in wordings(batch, runs[ranked]))
            kept &= fits >= _most_alike(context, term, zip(heard, fits[ranked].tolist()))[1]
        kept[: len(literal)] = True
        runs, found = runs[kept], dict[tuple, Match]()
        measures = network_features(batch, runs, sounds).tolist()
        for one, fit, measured in zip(matches(batch, runs), fits[kept].tolist(), measures):
            one.words = said(one.words)
            one.fit, one.literal, one.network_features = fit, one.words in own, measured
            found.setdefault(one.place(), one)
        return list(found.values())

    return Plan(candidates.query(context, term), match, span)


def _without_clitics(language: Language, batch: PassageBatch, hosts: Collection[str]) -> dict[str, str]:
    """The batch's words that are one of the hosts with a clitic, each with that host."""
    words = list(set(batch.words)) if clitics.has_clitics(language.code) else []
    return {word: host for word, host in zip(words, language.without_clitics(words, hosts)) if word != host}


def _phrase(words: Words, bare: dict[str, str]) -> exact.Phrase:
    return [
        dict.fromkeys([word, *(one for one, host in bare.items() if host == word)], 1.0) for word in words
    ]


def _stacked(runs: Sequence[np.ndarray], width: int) -> np.ndarray:
    stacked = np.full((sum(map(len, runs)), width), -1, np.int64)
    for part, end in zip(runs, accumulate(map(len, runs))):
        stacked[end - len(part) : end, : part.shape[1]] = part
    return stacked


def shortlist(context: SearchContext, term: QueryTerm, found: list[Match]) -> list[list[Match]]:
    """The stretches of speech whose best run is among the most alike, each with all its runs."""
    ranked = sorted(found, key=attrgetter("fit"), reverse=True)
    best, least = _most_alike(context, term, map(attrgetter("words", "fit"), ranked))
    bars = dict.fromkeys(best, least)
    for heard in list(best)[round(FIRST_SPELLINGS * context.contents.breadth) :]:
        rarest = min(
            zipfs(context.language, tuple(word for word in heard if word not in term.words) or heard)
        )
        bars[heard] = max(least, PROMISING_FIT + FIT_FOR_ZIPF * rarest)
    chosen = [one for one in found if one.literal or one.fit >= bars.get(one.words, math.inf)]
    return list(fuse.overlapping(chosen, fuse.by_fit))


def _most_alike(
    context: SearchContext, term: QueryTerm, ranked: Iterable[tuple[Words, float]]
) -> tuple[Collection[Words], float]:
    """The first few different things heard, in order, and the fit that it takes to be among them.

    That fit is never higher in one batch than in all, so each batch may drop what falls below it.
    """
    kept: dict[Words, None] = {}
    most, words = round(MAX_SPELLINGS * context.contents.breadth), term.words
    is_another = context.language.cached(is_another_thing, 1 << 12)
    for heard, fit in ranked:
        if heard not in kept and not is_another(heard, words):
            kept[heard] = None
            if len(kept) == most:
                return kept, fit
    return kept, -math.inf
