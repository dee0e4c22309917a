"""The default method: how probable is each of the runs that sound like the term?

A spelling is judged on a sample of its places first. If that makes it worth it, the rest of its places are
fetched, and all the term's places are judged again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Self

from stdq.query.auto.finding import typed
from stdq.query.auto.finding.finder import Finder, Found
from stdq.query.auto.finding.lookup import Lookup
from stdq.query.auto.finding.others import follows_another_title
from stdq.query.auto.judging import Judged, judge
from stdq.query.auto.sampling import PendingTerm
from stdq.query.auto.weighing import Weighed
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.plan import NO_LITERAL, Literal, Plan, fetched, gather
from stdq.query.term import QueryTerm


def auto(context: SearchContext, term: QueryTerm) -> "AutoPlan":
    lookup = Lookup(context, typed.usual(context, term))
    finder = Finder(context, lookup)
    literal = Literal(lookup.groups(lookup.own), list(map(lookup.phrase, lookup.own)), lenient=True)
    query = lookup.query()
    if lookup.is_notation:  # its own words may be a piece of another, so a sample cannot speak for them all
        query, literal = replace(query, groups=[*literal.groups, *query.groups]), NO_LITERAL
    return AutoPlan(query, finder, finder.span, literal, lookup.query)


@dataclass(frozen=True)
class AutoPlan(Plan[Found]):
    match: Finder
    judges = True

    @classmethod
    def conclude(
        cls, context: SearchContext, plans: Sequence[Self], found: Sequence[list[Found]]
    ) -> list[list[Match]]:
        """One match for each place, scored by its probability."""
        pending = [PendingTerm(context, plan.match, own, plan.known) for plan, own in zip(plans, found)]
        matches: dict[PendingTerm, list[Match]] = {}
        for judged, settled in _rounds(context, pending):
            matches |= _matches(context, judged, settled)
        if context.contents.listened:
            from stdq.query.auto import letters

            matches = {one: letters.rescored(context, one.term, own) for one, own in matches.items()}
        return [matches.get(one, []) for one in pending]


def weighed(context: SearchContext, term: QueryTerm) -> Weighed | None:
    """For fitting: the evidence for the places that a search judges, and for every literal match."""
    plan = auto(context, term)
    rounds = list(_rounds(context, [PendingTerm(context, plan.match, gather(context, [plan])[0])]))
    return rounds[-1][0].weighed if rounds else None


def _rounds(
    context: SearchContext, pending: Sequence[PendingTerm]
) -> Iterator[tuple[Judged, dict[PendingTerm, range]]]:
    """Each round's result, and the terms for which it is the last, with their places in it."""
    while shortlists := {one: own for one in pending if (own := one.shortlist())}:
        judged = judge(context, list(shortlists.values()))
        places = dict(zip(shortlists, judged.by_term))
        for one in places:
            one.note(judged, places[one])
        pending = _with_more(context, list(places))
        yield judged, {one: places[one] for one in places if one not in pending}


def _with_more(context: SearchContext, pending: Sequence[PendingTerm]) -> list[PendingTerm]:
    """Those that have further runs, after the spellings were fetched that are worth it."""
    context.counts({token for one in pending for token in one.counted()})  # in one question
    queries = [one.next_queries() for one in pending]
    answers = fetched(context, list(chain.from_iterable(queries)))
    each = ({passage[:2]: passage for _ in own for passage in next(answers)}.values() for own in queries)
    return [one for one, passages in zip(pending, each) if one.add(passages)]


def _matches(
    context: SearchContext, judged: Judged, settled: dict[PendingTerm, range]
) -> dict[PendingTerm, list[Match]]:
    listed = {at: one for one, places in settled.items() for at in places if judged.is_listed(at)}
    found: dict[PendingTerm, list[Match]] = {one: [] for one in settled}
    for (at, one), match in zip(listed.items(), judged.weighed.matches(context, list(listed))):
        if not follows_another_title(context.language, match.run, one.term.words):
            explanation = judged.explained(at, match) if context.options.explain else {}
            sample = one.sample(match.run.words)
            found[one].append(Match(match.run, judged.scores[at], explanation, match.others, sample))
    return found
