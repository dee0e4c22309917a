"""What to search for in place of an example, and the places that this finds."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stdq.audio.by_example import wordings
from stdq.audio.by_example.alternatives import (
    SEARCHED,
    Example,
    Paths,
    english_cut,
    is_common,
    summed,
    worth_searching,
)
from stdq.language.sounds.phones import as_unit
from stdq.query import search
from stdq.query.auto.finding import spellings
from stdq.query.auto.finding.finder import Found
from stdq.query.auto.method import auto
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.plan import NO_LITERAL, gather
from stdq.query.runs import Run, as_records
from stdq.query.term import MAX_TERM_LETTERS, QueryTerm

SCANNED, NEAR_WORDS = 8, 60  # paths for which the vocabulary is scanned, and words for each in 20 hours
BEST_WORDS, LEAST_OF_WORD = 6, 0.005  # of those words that are searched for, and the chance that they need
WORDS_SHARE, PHONES_SHARE = 0.3, 0.2  # against 1 for the example's own paths
LONG_SHOTS = 80  # for each alternative


class Alternative(NamedTuple):
    text: str
    chance: float
    found: list[Match]
    long_shots: list[Run]  # those that sound most like it, whatever their probability


def searched(context: SearchContext, example: Example) -> list[Alternative]:
    if context.contents.listened:  # the letters are a better guide than the small phone network
        own = worth_searching(example._replace(cut=None), context.language, 2 * SEARCHED)
    else:
        own = worth_searching(example, context.language)
    near = ((word, WORDS_SHARE * chance) for word, chance in _near_words(context, example).items())
    paths = summed([*own.items(), *near, *_own_phones(context, example).items()])
    terms = [QueryTerm.parse(text[:MAX_TERM_LETTERS]) for text in paths]
    found = [one.listed(context) for one in search.scored(context, terms)]
    return list(map(Alternative, paths, paths.values(), found, _long_shots(context, terms)))


def of_term(context: SearchContext, term: QueryTerm) -> Alternative:
    """What a typed term adds to its own matches."""
    return Alternative(term.text, 0.0, [], *_long_shots(context, [term]))


def _long_shots(context: SearchContext, terms: Sequence[QueryTerm]) -> list[list[Run]]:
    """`auto` judges only a few wordings. The example's sound can tell many more apart."""
    if context.options.method != "auto":
        return [[] for _ in terms]
    plans = [replace(auto(context, term), literal=NO_LITERAL) for term in terms]
    return [_best_fitting(Found.joined(parts)) if parts else [] for parts in gather(context, plans)]


def _best_fitting(found: Found) -> list[Run]:
    """Those that fit better than the first one left out, so that no store's order decides a tie."""
    least = np.sort(found.fits)[-LONG_SHOTS - 1] if len(found.fits) > LONG_SHOTS else -np.inf
    return as_records(found.batch, found.runs[found.fits > least])


def _near_words(context: SearchContext, example: Example) -> Paths:
    """The archive's words that fit the example best, among those near its paths."""
    language, count = context.language, round(NEAR_WORDS * context.contents.growth)
    scans = (text.split() for text in list(example.paths)[:SCANNED])
    near = (spellings.nearest(context, "".join(own), (language.pronounce(own),), count) for own in scans)
    words = sorted(word for word in set().union(*near) if not is_common(word, language))
    chances = np.exp(wordings.fits(language, example, [(word,) for word in words]).log_chance)
    best = summed(zip(words, chances.tolist()), BEST_WORDS)
    return {word: chance for word, chance in best.items() if chance >= LEAST_OF_WORD}


def _own_phones(context: SearchContext, example: Example) -> Paths:
    """What the phone network hears, which needs no word of any vocabulary."""
    cut = english_cut(context.language, example)
    return {as_unit(heard): PHONES_SHARE} if cut and (heard := cut.phones()) else {}
