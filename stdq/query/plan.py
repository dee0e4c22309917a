"""What a method makes of a term (a `Plan`), and how the matches that it asks for are fetched."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import SPAN, Passage, joined
from stdq.passages.frames import is_page
from stdq.passages.tokens import language_token
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.store.base import Query

BATCH_PASSAGES = 600  # at a time, so that memory does not grow with the number of candidates


@dataclass(frozen=True, slots=True)
class Plan:
    """Which passages to fetch, how to find matches in them, and how to score the term's matches together.

    `match` sees the passages a batch at a time and in no fixed order, so it sets only each match's `fit`.
    `conclude` gets all the matches, sorted by place, and returns a scored one for each stretch of speech.
    """

    query: Query
    match: Callable[[PassageBatch], list[Match]]
    span: int  # the most words that a match can have
    conclude: Callable[[list[Match]], list[Match]] | None = None  # None: the best of those that overlap


def gather(context: SearchContext, plans: Sequence[Plan]) -> list[list[Match]]:
    """Each plan's matches in the context's language, sorted by place."""
    own = [language_token(context.language.code)] if len(context.contents.languages) > 1 else []
    queries = [
        replace(plan.query, within=context.within, having=[*plan.query.having, *own]) for plan in plans
    ]
    sizes, results = _too_common(context, queries), []
    for at in sizes:  # with so many literal matches, none that only sounds alike would be shown
        queries[at] = replace(queries[at], first=context.most_passages, weights={}, best=0, ordered=False)
    for at, (plan, passages) in enumerate(zip(plans, context.store.find(queries))):
        found = (match for batch in _batches(context, plan, passages) for match in plan.match(batch))
        results.append(sorted(found, key=Match.place))
        for match in results[-1] if at in sizes else ():
            match.stands_for = sizes[at] / (context.most_passages or 1)
    if context.contents.most_sources > 1:  # one question now spares one for each term
        context.entries(match.key.recording for found in results for match in found)
    return results


def _too_common(context: SearchContext, queries: Sequence[Query]) -> dict[int, int]:
    """For the queries that more passages answer than the context allows: their places, and how many do."""
    if not (most := context.most_passages):
        return {}
    counts = context.counts({token for query in queries for group in query.groups for token in group})
    at_most = (sum(min(counts[token] for token in group) for group in query.groups) for query in queries)
    doubtful = [at for at, size in enumerate(at_most) if size > most]
    sizes = context.store.sizes([queries[at] for at in doubtful])
    return {at: size for at, size in zip(doubtful, sizes) if size > most}


def _batches(context: SearchContext, plan: Plan, passages: Iterator[Passage]) -> Iterator[PassageBatch]:
    if plan.span > SPAN:
        # Each further word moves a phrase on by at most one passage.
        reach = range(-1, plan.span - SPAN + 1)
        wanted = {(p.key, p.number + step) for p in passages for step in reach if p.number + step >= 0}
        passages = iter(joined([one for one in context.store.fetch(wanted) if not is_page(one)]))
    while some := list(islice(passages, BATCH_PASSAGES)):
        yield PassageBatch(some)
