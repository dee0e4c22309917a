"""One round of judging: from some terms' shortlists to a probability for each of their places."""

from collections.abc import Iterator, Sequence
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from stdq.language.text.normalise import Words
from stdq.passages.tokens import WORD
from stdq.query.auto import own_words
from stdq.query.auto.explain import explanation
from stdq.query.auto.model import Model, shipped
from stdq.query.auto.weighing import Shortlist, Weighed, weigh
from stdq.query.context import SearchContext
from stdq.query.match import Explanation, Match

LEAST_PROBABILITY = 0.0001  # of a hit that is not literal
LIKELY = 0.15  # a spelling with one such place has all its places judged. A YES takes far more.


class Judged(NamedTuple):
    weighed: Weighed
    model: Model
    by_term: list[range]  # each shortlist's places
    probabilities: list[float]  # from here on, a value or a row for each place
    scores: list[float]  # after the rule for words of their own
    best: np.ndarray  # its best candidate
    evidence: np.ndarray

    def is_listed(self, place: int) -> bool:
        return self.scores[place] >= LEAST_PROBABILITY or self.weighed.has_literal(place)

    def spellings(self, place: int, term: Words) -> Iterator[Words]:
        """Of a place's runs. Where the term is written, a part of it or a longer run is no spelling of it."""
        (first, *rest), runs = self.weighed.places[place], self.weighed.runs
        yield runs.words[first]
        is_written = rest and self.weighed.has_literal(place)
        for row in rest:
            if not is_written or runs.literal[row] or set(runs.words[row]).isdisjoint(term):
                yield runs.words[row]

    def explained(self, place: int, match: Match) -> Explanation:
        candidates = self.weighed.candidates
        cores = candidates.pairs[candidates.pair[self.best[place]]]
        by_model = explanation(self.model, self.evidence[place], cores, match.runs)
        return by_model | own_words.explanation(self.probabilities[place], self.scores[place])


def judge(context: SearchContext, shortlists: Sequence[Shortlist]) -> Judged:
    model = context.memo(Model.load, context.model) if context.model else shipped()
    weighed = weigh(context, shortlists)
    chances, best, evidence = model.judge(weighed.candidates)
    edges = weighed.candidates.term.searchsorted(np.arange(len(shortlists) + 1)).tolist()
    by_term = [range(*pair) for pair in pairwise(edges)]

    scores, counts = chances.copy(), _counts_of_likely_words(context, weighed, chances)
    for shortlist, own in zip(shortlists, by_term):
        rows, written = slice(own.start, own.stop), min(map(context.count, shortlist.term.words))
        scores[rows] *= own_words.share_kept(evidence[rows], counts[rows], written)
    return Judged(weighed, model, by_term, chances.tolist(), scores.tolist(), best, evidence)


def _counts_of_likely_words(context: SearchContext, weighed: Weighed, chances: np.ndarray) -> np.ndarray:
    """For each place that has one word which is likely to be the term misheard, that word's passages."""
    heard = [() if weighed.has_literal(at) else weighed.best_words(at) for at in range(len(chances))]
    likely = {own for own in compress(heard, (chances >= LIKELY).tolist()) if len(own) == 1}
    context.counts([WORD + word for (word,) in likely])  # in one question
    return np.array([context.count(own[0]) if own in likely else 0 for own in heard])
