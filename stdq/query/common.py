"""A common term's literal matches are not judged one by one. A sample tells what they all score."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from stdq.passages.encoding import SPAN
from stdq.query import fuse
from stdq.query.context import SearchContext
from stdq.query.literals import LiteralTable
from stdq.query.match import Explanation, Match
from stdq.query.plan import NO_LITERAL, Plan, batches, scoped
from stdq.store.base import Query, tokens_of

T = TypeVar("T")
COMMON = 1000  # a term that more passages hold, for each recogniser
JUDGED = 100  # of its moments


class Scored(NamedTuple):
    """One term's matches."""

    matches: list[Match]
    literals: LiteralTable | None = None  # further ones

    def recordings(self) -> set[str]:
        keys = [*(match.run.key for match in self.matches), *(self.literals.keys if self.literals else ())]
        return {key.recording for key in keys}

    def listed(self, context: SearchContext) -> list[Match]:
        return [*self.matches, *self.literals.matches(context)] if self.literals else self.matches


def literal_tables(context: SearchContext, plans: Sequence[Plan]) -> list[LiteralTable | None]:
    """For each plan of a common term."""
    most = (min(COMMON, 2 * JUDGED) if context.skims else COMMON) * context.contents.breadth
    asked = [Query(plan.literal.groups if plan.span <= SPAN else ()) for plan in plans]
    counts = context.counts({token for query in asked for token in query.tokens()})
    doubtful = [at for at, query in enumerate(asked) if _most_passages(query, counts) > most]
    sizes = dict(zip(doubtful, context.store.sizes([scoped(context, asked[at]) for at in doubtful])))
    return [
        LiteralTable.gathered(context, plan.literal, plan.judges) if sizes.get(at, 0) > most else None
        for at, plan in enumerate(plans)
    ]


def _most_passages(query: Query, counts: Mapping[str, int]) -> int:
    return sum(min(sum(counts[token] for token in tokens_of(one)) for one in own) for own in query.groups)


def without_literals(plan: Plan[T]) -> Plan[T]:
    """For what is not in the table."""

    def without(query: Query) -> Query:
        return replace(query, unranked=[*query.unranked, *plan.literal.groups])

    for_filter = plan.for_filter
    narrow = for_filter and (lambda share: without(for_filter(share)))
    return replace(plan, query=without(plan.query), literal=NO_LITERAL, for_filter=narrow)


def sample(context: SearchContext, plan: Plan[T], literals: LiteralTable) -> list[T]:
    """What a method that judges its matches finds at some of the moments, evenly spread."""
    if not plan.judges:
        return []
    passages, _ = literals.passages(context, literals.rows_of(_sampled(literals))[0])
    return [one for batch in batches(context, plan.span, passages) for one in plan.match(batch)]


def _sampled(literals: LiteralTable) -> np.ndarray:
    count = len(literals.leaders)
    return np.arange(0, count, max(1, count // JUDGED))


def calibrated(plan: Plan, judged: list[Match], literals: LiteralTable | None) -> Scored:
    """Each moment gets the score of those in the sample that rank as it does by their posteriors."""
    if not literals or not len(literals.rows):
        return Scored(judged)
    if not plan.judges:
        return Scored(judged, replace(literals, explanation={"similarity": 1.0}))
    if len(_sampled(literals)) == len(literals.leaders):  # as for a rare phrase of common words
        return Scored(judged)
    by_place = {(run.key, run.first_slot): one.score for one in judged for run in one.runs}
    rows = literals.rows[literals.leaders[_sampled(literals)]][["transcript", "first_slot", "score"]].tolist()
    known = [(posterior, by_place.get((literals.keys[at], slot), 0.0)) for at, slot, posterior in rows]
    posteriors, scores = np.sort(known, axis=0).T
    levels, level = np.unique(posteriors, return_inverse=True)
    means = np.bincount(level, scores) / np.bincount(level)
    literals.rows["score"] = np.interp(literals.rows["score"], levels, means)
    # By their words, since a match in a CTC model's letters is in the table too, and is never `literal`.
    own = {tuple(next(iter(choice)) for choice in phrase) for phrase in plan.literal.phrases}
    others = [one for one in judged if not any(run.words in own for run in one.runs)]
    explanation: Explanation = {"match": "the term itself", "judged_as_one_of": len(literals.leaders)}
    return Scored(others, replace(literals, explanation=explanation))


def merged(context: SearchContext, found: Sequence[Scored]) -> Scored:
    """As `fuse.merged`. What touches no other match stays in the largest table."""
    if len(found) <= 1:
        return found[0] if found else Scored([])
    largest, *smaller = sorted(found, key=lambda one: -len(one.literals.rows) if one.literals else 0)
    others, literals = [match for one in smaller for match in one.listed(context)], largest.literals
    if literals and others:
        touching = literals.touching(match.run for match in others)
        others, literals = [*others, *literals.only(touching).matches(context)], literals.only(~touching)
    return Scored(fuse.merged(largest.matches, others), literals)
