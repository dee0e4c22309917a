"""The default method: how probable is each of the runs that sound like the term?

A spelling is judged on a sample of its places first. If that makes it worth it, the rest of its places are
fetched, and all the term's places are judged again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress, pairwise
from typing import NamedTuple, Self

import numpy as np

from stdq.passages.tokens import WORD
from stdq.query.auto import own_words, typed
from stdq.query.auto.candidates import Asking
from stdq.query.auto.explain import explanation
from stdq.query.auto.finding import Finder, Found
from stdq.query.auto.model import Model, shipped
from stdq.query.auto.others import follows_another_title
from stdq.query.auto.sampling import LEAST_PROBABILITY, LIKELY, Case
from stdq.query.auto.weighing import Weighed, weigh
from stdq.query.choosing import yes_score
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.plan import NO_LITERAL, Literal, Plan, fetched, gather
from stdq.query.term import QueryTerm


def auto(context: SearchContext, term: QueryTerm) -> "AutoPlan":
    asking = Asking(context, typed.usual(context, term))
    finder = Finder(context, asking)
    literal = Literal(asking.groups(asking.own), list(map(asking.phrase, asking.own)), lenient=True)
    query = asking.query()
    if asking.is_notation:  # its own words may be a piece of another, so a sample cannot speak for them all
        query, literal = replace(query, groups=[*literal.groups, *query.groups]), NO_LITERAL
    return AutoPlan(query, finder, finder.span, literal, asking.query)


@dataclass(frozen=True)
class AutoPlan(Plan[Found]):
    match: Finder
    judges = True

    @classmethod
    def conclude(
        cls, context: SearchContext, plans: Sequence[Self], found: Sequence[list[Found]]
    ) -> list[list[Match]]:
        """One match for each place, scored by its probability."""
        cases = [Case(context, plan.match, own, plan.known) for plan, own in zip(plans, found)]
        shown: dict[Case, list[Match]] = {}
        for judged, settled in _rounds(context, cases):
            shown |= _shown(context, judged, settled)
        return [shown.get(case, []) for case in cases]


def weighed(context: SearchContext, term: QueryTerm) -> Weighed | None:
    """For fitting: the evidence for the places that a search judges, and for every literal match."""
    plan = auto(context, term)
    rounds = list(_rounds(context, [Case(context, plan.match, gather(context, [plan])[0])]))
    return rounds[-1][0].weighed if rounds else None


class Judged(NamedTuple):
    weighed: Weighed
    model: Model
    probabilities: np.ndarray  # from here on, a value or a row for each place
    scores: np.ndarray  # after the rule for words of their own
    best: np.ndarray  # its best candidate
    evidence: np.ndarray


def _rounds(context: SearchContext, cases: Sequence[Case]) -> Iterator[tuple[Judged, dict[Case, range]]]:
    """Each round's result, and the terms for which it is the last, with their places in it."""
    model = context.memo(Model.load, context.model) if context.model else shipped()
    yes = yes_score(context.options)
    while shortlists := {case: own for case in cases if (own := case.shortlist())}:
        every = weigh(context, list(shortlists.values()))
        chances, best, evidence = model.judge(every.candidates)
        edges = every.candidates.term.searchsorted(np.arange(len(shortlists) + 1)).tolist()
        places = {case: range(*pair) for case, pair in zip(shortlists, pairwise(edges))}
        lowered = _scores(context, every, chances, evidence, places)
        judged = Judged(every, model, chances, lowered, best, evidence)
        probabilities, scores = chances.tolist(), lowered.tolist()
        for case, its in places.items():
            runs = ((row, at) for at in its for row in _telling(every, at, case.term))
            sure = {every.words[every.places[at][0]] for at in its if scores[at] >= yes}
            case.note(((every.words[row], probabilities[at], every.keys[at]) for row, at in runs), sure)
        cases = _with_more(context, list(places))
        yield judged, {case: its for case, its in places.items() if case not in cases}


def _scores(
    context: SearchContext,
    every: Weighed,
    chances: np.ndarray,
    evidence: np.ndarray,
    places: dict[Case, range],
) -> np.ndarray:
    """The model's probabilities, lowered where a spelling is a word of its own."""
    heard = [() if any(every.literal[row] for row in rows) else every.words[rows[0]] for rows in every.places]
    likely = {own for own in compress(heard, (chances >= LIKELY).tolist()) if len(own) == 1}
    context.counts([WORD + word for (word,) in likely])  # in one question
    counts = np.array([context.count(own[0]) if own in likely else 0 for own in heard])
    scores = chances.copy()
    for case, its in places.items():
        rows, written = slice(its.start, its.stop), min(map(context.count, case.term.words))
        scores[rows] *= own_words.share_kept(evidence[rows], counts[rows], written)
    return scores


def _telling(every: Weighed, place: int, term: QueryTerm) -> list[int]:
    """A place's runs. Where the term is written, a part of it or a longer run is no spelling of it."""
    first, *rest = rows = every.places[place]
    if not (rest and any(map(every.literal.__getitem__, rows))):
        return rows
    return [
        first,
        *(row for row in rest if every.literal[row] or set(every.words[row]).isdisjoint(term.words)),
    ]


def _with_more(context: SearchContext, cases: Sequence[Case]) -> list[Case]:
    """Those that have further runs, after the spellings were fetched that are worth it."""
    context.counts({token for case in cases for token in case.counted()})  # in one question
    queries = [case.next_queries() for case in cases]
    answers = fetched(context, list(chain.from_iterable(queries)))
    each = ({one[:2]: one for _ in own for one in next(answers)}.values() for own in queries)
    return [case for case, passages in zip(cases, each) if case.add(passages)]


def _shown(context: SearchContext, judged: Judged, settled: dict[Case, range]) -> dict[Case, list[Match]]:
    every, probabilities = judged.weighed, judged.scores.tolist()
    chosen = [
        (case, at)
        for case, places in settled.items()
        for at in places
        if probabilities[at] >= LEAST_PROBABILITY or any(map(every.literal.__getitem__, every.places[at]))
    ]
    shown: dict[Case, list[Match]] = {case: [] for case in settled}
    for (case, at), match in zip(chosen, every.shown(context, [at for _, at in chosen])):
        if follows_another_title(context.language, match, case.term.words):
            continue
        match.score, match.sample = probabilities[at], case.sample(match.words)
        if context.options.explain:
            cores = every.candidates.pairs[every.candidates.pair[judged.best[at]]]
            match.explanation = explanation(judged.model, judged.evidence[at], cores, [match, *match.others])
            match.explanation |= own_words.explanation(judged.probabilities[at], match.score)
        shown[case].append(match)
    if context.contents.listened:
        from stdq.query.auto import letters

        for case, own in shown.items():
            letters.rescore(context, case.term, own)
    return shown
