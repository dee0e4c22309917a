"""A term's way to its scored matches: plan, fetch candidates, match, conclude."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from stdq.query import common, marks, registry
from stdq.query.casing import cased_like
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.filters import Filter
from stdq.query.match import Match
from stdq.query.plan import NO_LITERAL, Plan, concluded, gather
from stdq.query.runs import Run
from stdq.query.term import QueryTerm


def scored(
    context: SearchContext, terms: Sequence[QueryTerm], narrowed: Filter | None = None
) -> list[Scored]:
    """Each term's matches in the whole archive, and further ones in the part that a filter leaves.

    The terms go to the store together, which saves an engine many round trips.
    """
    with context.store.unconfirmed():  # an engine's answer to the counts says whether that still holds
        each = replace(context).by_language()
        tokens = {token for own in each for token in registry.tokens(own, _normalised(own, terms))}
    context.counts(tokens)
    by_language = [_in_language(own, terms, narrowed) for own in context.by_language()]
    found = [common.merged(context, own) for own in zip(*by_language)]
    return list(map(cased_like, terms, found)) if context.options.match_case else found


def marked(context: SearchContext, term: QueryTerm, found: Scored) -> Scored:
    """The matches after the term's marks. A spelling that is marked right is found, however it sounds."""
    if not (own := marks.of(context, term)):
        return found
    spelt: list[Run] = []
    for one in context.by_language():
        spellings = {QueryTerm.parse(mark.heard, one.language.code) for mark in own if mark.right}
        plans = [registry.method("exact")(one, spelling) for spelling in spellings if spelling.words]
        spelt += (match.run for match in sorted(chain(*gather(one, plans)), key=Match.place))
    spelt = [run._replace(literal=marks.spelling(run) == term.words) for run in spelt]
    return Scored(marks.applied(own, found.listed(context), spelt))


def _normalised(context: SearchContext, terms: Sequence[QueryTerm]) -> list[QueryTerm]:
    return [term.in_language(context.language.code) for term in terms]


def _in_language(context: SearchContext, terms: Sequence[QueryTerm], narrowed: Filter | None) -> list[Scored]:
    by_term = [registry.plans(context, term) if term.words else [] for term in _normalised(context, terms)]
    by_plan = iter(_carried_out(context, list(chain(*by_term)), narrowed))
    return [common.merged(context, [next(by_plan) for _ in plans]) for plans in by_term]


def _carried_out(context: SearchContext, plans: Sequence[Plan], narrowed: Filter | None) -> list[Scored]:
    """A common term's literal matches go into a table, and only a sample of them goes through its plan."""
    tables = common.literal_tables(context, plans)
    rest = [common.without_literals(plan) if table else plan for plan, table in zip(plans, tables)]
    found = gather(context, rest)
    for plan, table, own in zip(rest, tables, found):
        own += common.sample(context, plan, table) if table else ()
    matches = concluded(context, rest, found)
    if narrowed and narrowed.share:
        for at, further in _within_filter(context, rest, found, narrowed).items():
            matches[at] += _in_other_slots(further, matches[at])
    return list(map(common.calibrated, plans, matches, tables))


def _within_filter(
    context: SearchContext, plans: Sequence[Plan], found: Sequence[list], narrowed: Filter
) -> dict[int, list[Match]]:
    """By the plan's index: a second search, among the best candidates of what the filter leaves.

    The limits on candidates may have cut those off. They are judged beside what the whole archive gave.
    """
    again = {}
    for at, plan in enumerate(plans):
        if plan.for_filter:
            query = replace(plan.for_filter(narrowed.share), having=narrowed.having)
            again[at] = replace(plan, query=query, literal=NO_LITERAL, known=found[at])
    more = gather(replace(context, within=narrowed.keys), list(again.values()))
    return dict(zip(again, concluded(context, list(again.values()), more)))


def _in_other_slots(further: Sequence[Match], known: Sequence[Match]) -> list[Match]:
    """The known matches keep their scores."""
    taken = {slot for match in known for slot in _slots(match)}
    return [match._replace(is_for_filter=True) for match in further if taken.isdisjoint(_slots(match))]


def _slots(match: Match) -> list[tuple]:
    return [(run.key, slot) for run in match.runs for slot in range(run.first_slot, run.last_slot + 1)]
