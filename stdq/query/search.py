"""A term's way to its hits: plan, fetch candidates, match, conclude, decide."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from stdq.model import Hit
from stdq.passages import SPAN, Sheet, joined
from stdq.query import decide, fuse, methods
from stdq.query.match import Match
from stdq.query.plan import Plan, Scope, Wanted
from stdq.store.base import Passage
from stdq.store.tokens import speaker_token

SHEET_PASSAGES = 600  # at a time, so that memory does not grow with the number of candidates
LEAST_SCORE = 1e-6


def search(scope: Scope, terms: Sequence[Wanted]) -> list[list[Match]]:
    """Each term's matches. The terms go to the store together, which saves an engine many round trips."""
    scope.counts(methods.tokens(scope, terms))
    plans = [methods.plans(scope, term) if term.words else [] for term in terms]
    found = iter(gather(scope, [plan for own in plans for plan in own]))
    return [_merge(scope, [(plan, next(found)) for plan in own]) for own in plans]


def gather(scope: Scope, plans: Sequence[Plan]) -> list[list[Match]]:
    """Each plan's matches, sorted by place."""
    speaker = scope.options.speaker
    queries = [
        replace(plan.query, within=scope.contents.keys, having=speaker and speaker_token(speaker))
        for plan in plans
    ]
    results = []
    for plan, passages in zip(plans, scope.store.find(queries)):
        found = [match for sheet in _sheets(scope, plan, passages) for match in plan.match(sheet)]
        results.append(sorted((m for m in found if not speaker or m.speaker == speaker), key=Match.place))
    return results


def _sheets(scope: Scope, plan: Plan, passages: Iterator[Passage]) -> Iterator[Sheet]:
    if plan.span > SPAN:
        # Each further word moves a phrase on by at most one passage.
        reach = range(-1, plan.span - SPAN + 1)
        wanted = {(p.key, p.number + step) for p in passages for step in reach if p.number + step >= 0}
        passages = iter(joined(scope.store.fetch(wanted)))
    while some := list(islice(passages, SHEET_PASSAGES)):
        yield Sheet(some)


def _merge(scope: Scope, results: Sequence[tuple[Plan, list[Match]]]) -> list[Match]:
    concluded = [
        plan.conclude(found) if plan.conclude else fuse.averaged(found, scope.contents.sources)
        for plan, found in results
    ]
    if len(concluded) == 1:
        return concluded[0]
    found = sorted((match for own in concluded for match in own), key=Match.place)
    found = [fuse.leader(cluster) for cluster in fuse.overlapping(found)]
    return [fuse.leader(cluster) for cluster in fuse.across_sources(found, scope.contents.sources)]


def hits(scope: Scope, term: Wanted, found: Sequence[Match], speech_seconds: float) -> list[Hit]:
    """Decide, and list what the user is to see, the likeliest first."""
    options = scope.options
    scores = [max(round(match.score - options.penalty, 6), LEAST_SCORE) for match in found]
    threshold = round(decide.threshold(scores, speech_seconds, options, scope.contents.lattices), 6)
    shown = [
        (score, match)
        for score, match in zip(scores, found)
        if options.all or score >= threshold or (match.literal and match.on_path)
    ]
    shown.sort(key=lambda pair: (-pair[0], pair[1].key, pair[1].first))
    return [
        Hit(
            term=term.text,
            recording=match.key.recording,
            channel=match.key.channel,
            start=match.start / 1000,
            duration=(match.end - match.start) / 1000,
            score=score,
            decision=score >= threshold,
            heard=match.heard,
            method=options.method,
            before=match.before,
            after=match.after,
            source=match.key.source,
            speaker=match.speaker,
            threshold=threshold,
            explanation=match.evidence if options.explain else {},
        )
        for score, match in shown[: options.limit]
    ]
