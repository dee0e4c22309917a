"""What a method makes of a term (a `Plan`), and how the passages that it asks for are fetched."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import ClassVar, Generic, NamedTuple, Self, TypeVar

from stdq.passages.batch import PassageBatch, joined
from stdq.passages.encoding import SPAN, Passage
from stdq.passages.frames import is_page
from stdq.passages.tokens import language_token
from stdq.processes import budget
from stdq.query import fuse
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.phrases import Phrase
from stdq.store.base import Group, Query

T = TypeVar("T")
BATCH_PASSAGES = 1000  # at a time, so that memory does not grow with the number of candidates


class Literal(NamedTuple):
    """How to find the term's own words. If those are common, they become a `LiteralTable`."""

    groups: Sequence[Group] = ()
    phrases: Sequence[Phrase] = ()
    lenient: bool = False


NO_LITERAL = Literal()


@dataclass(frozen=True)
class Plan(Generic[T]):
    """Which passages to fetch, what to find in them, and how to score all that together.

    `match` sees the passages of `query` and of `literal`, a batch at a time and in no fixed order.
    """

    query: Query
    match: Callable[[PassageBatch], list[T]]
    span: int  # the most words that a match can have
    literal: Literal = NO_LITERAL
    # If `query` leaves candidates out: the query for a filter that leaves this share of the archive
    for_filter: Callable[[float], Query] | None = None
    known: Sequence[T] = ()  # for such a query: what was found in the whole archive, to be judged beside it
    judges: ClassVar = False  # whether a literal match can score other than its posterior

    @classmethod
    def conclude(
        cls, context: SearchContext, plans: Sequence[Self], found: Sequence[list]
    ) -> list[list[Match]]:
        """From all that each plan found, a scored match for each stretch of speech.

        Here, `match` has found matches, and the best of those that overlap gives their score.
        """
        recognisers = context.recognisers(match.run.key for own in found for match in own)
        return [fuse.averaged(own, recognisers) for own in found]


def concluded(context: SearchContext, plans: Sequence[Plan], found: Sequence[list]) -> list[list[Match]]:
    """The plans of one kind conclude together."""
    results: dict[int, list[Match]] = {}
    for kind in dict.fromkeys(type(plan) for plan in plans):
        own = [at for at, plan in enumerate(plans) if type(plan) is kind]
        results.update(zip(own, kind.conclude(context, [plans[at] for at in own], [found[at] for at in own])))
    return [results[at] for at in range(len(plans))]


def gather(context: SearchContext, plans: Sequence[Plan[T]]) -> list[list[T]]:
    """What each plan finds."""
    queries = [replace(plan.query, groups=[*plan.literal.groups, *plan.query.groups]) for plan in plans]
    return [
        [one for batch in batches(context, plan.span, passages) for one in plan.match(batch)]
        for plan, passages in zip(plans, fetched(context, queries))
    ]


def scoped(context: SearchContext, query: Query) -> Query:
    """Only in the context's language and transcripts."""
    own = [language_token(context.language.code)] if len(context.contents.languages) > 1 else []
    if context.within is not None:
        query = replace(query, within=context.within)
    return replace(query, having=[*query.having, *own]) if own else query


def fetched(context: SearchContext, queries: Sequence[Query]) -> Iterator[Iterator[Passage]]:
    return context.store.find([scoped(context, query) for query in queries])


def batches(
    context: SearchContext, span: int, passages: Iterable[Passage], but: Collection[Passage] = ()
) -> Iterator[PassageBatch]:
    """In which matches of `span` words can be found. `but` are passages of earlier batches."""
    if span > SPAN:
        # Each further word moves a phrase on by at most one passage.
        reach = range(-1, span - SPAN + 1)
        wanted = {(p.key, p.number + step) for p in passages for step in reach if p.number + step >= 0}
        passages = joined([one for one in context.store.fetch(wanted) if not is_page(one)])
    known = {passage[:4] for passage in but} if passages else ()
    remaining = (passage for passage in passages if passage[:4] not in known) if known else iter(passages)
    while some := list(islice(remaining, BATCH_PASSAGES)):
        budget.check()
        yield PassageBatch(some)
