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
from stdq.query.term import QueryTerm


def search(
    context: SearchContext, terms: Sequence[QueryTerm], narrowed: Filter | None = None
) -> list[list[Match]]:
    """As `scored`, with an object for every match."""
    return [one.listed(context) for one in scored(context, terms, narrowed)]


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
    by_language = [_in_language(own, _normalised(own, terms), narrowed) for own in context.by_language()]
    found = [common.merged(context, own) for own in zip(*by_language)]
    return list(map(cased_like, terms, found)) if context.options.match_case else found


def marked(context: SearchContext, term: QueryTerm, found: Scored) -> Scored:
    """The matches after the term's marks. A spelling that is marked right is found, however it sounds."""
    if not (own := marks.of(context, term)):
        return found
    spelt: list[Match] = []
    for one in context.by_language():
        spellings = {QueryTerm.parse(mark.heard, one.language.code) for mark in own if mark.right}
        plans = [registry.method("exact")(one, spelling) for spelling in spellings if spelling.words]
        spelt += sorted(chain(*gather(one, plans)), key=Match.place)
    for match in spelt:
        match.literal = marks.spelling(match) == term.words
    return Scored(marks.applied(own, found.listed(context), spelt))


def _normalised(context: SearchContext, terms: Sequence[QueryTerm]) -> list[QueryTerm]:
    return [term.in_language(context.language.code) for term in terms]


def _in_language(context: SearchContext, terms: Sequence[QueryTerm], narrowed: Filter | None) -> list[Scored]:
    by_term = [registry.plans(context, term) if term.words else [] for term in terms]
    whole = [plan for own in by_term for plan in own]
    crowds = common.crowds(context, whole)
    plans = [common.beside(plan) if crowd else plan for plan, crowd in zip(whole, crowds)]
    found = gather(context, plans)
    for plan, crowd, own in zip(plans, crowds, found):
        own += common.sample(context, plan, crowd) if crowd else ()
    known = concluded(context, plans, found)
    if narrowed and narrowed.share:
        _dig(context, plans, found, known, narrowed)
    each = (common.calibrated(*three) for three in zip(whole, known, crowds))
    return [common.merged(context, [next(each) for _ in own]) for own in by_term]


def _dig(
    context: SearchContext,
    plans: Sequence[Plan],
    found: Sequence[list],
    scored: Sequence[list[Match]],
    narrowed: Filter,
) -> None:
    """Add the matches that the limits on candidates had cut off, but that are among the best in the filter.

    They are judged beside the known ones, whose own scores stay as they are.
    """
    deeper = {
        at: replace(plan.deeper(narrowed.share), having=narrowed.having)
        for at, plan in enumerate(plans)
        if plan.deeper
    }
    narrow = [
        replace(plans[at], query=query, literal=NO_LITERAL, known=found[at]) for at, query in deeper.items()
    ]
    more = gather(replace(context, within=narrowed.keys), narrow)
    for at, judged in zip(deeper, concluded(context, narrow, more)):
        taken = {slot for match in scored[at] for slot in _slots(match)}
        scored[at].extend(replace(match, deeper=True) for match in judged if taken.isdisjoint(_slots(match)))


def _slots(match: Match) -> list[tuple]:
    return [
        (run.key, slot) for run in (match, *match.others) for slot in range(run.first_slot, run.last_slot + 1)
    ]
