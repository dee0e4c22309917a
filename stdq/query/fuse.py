"""One match for each stretch of speech: within a transcript, and across a recording's sources."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby, product
from typing import TypeVar

from stdq.query.match import Match, Spot

NEARBY = 2  # slots within which a lattice may have put one spoken word twice
SOURCE_SLACK_MS = 100  # by which two recognisers' times may miss each other

Run = TypeVar("Run", Match, Spot)
Order = Callable[[Run], tuple[float, bool]]  # a sort key, the best match first
Sources = Mapping[tuple[str, str], int]  # how many recognisers heard each recording's channel


def by_fit(match: Match | Spot) -> tuple[float, bool]:
    return -match.fit, not match.on_path


def by_score(match: Match) -> tuple[float, bool]:
    return -round(match.score, 12), not match.on_path


def overlapping(found: Iterable[Run], order: Order[Run]) -> Iterator[list[Run]]:
    """Gather each transcript's matches round the best of those that overlap. That one comes first."""
    for own in _near_each_other(found):
        if len(own) == 1:
            yield own
            continue
        clusters: list[list[Run]] = []
        taken: dict[int, list[Run]] = {}
        for match in sorted(own, key=order):
            for slot in range(match.first_slot - NEARBY, match.last_slot + NEARBY + 1):
                inside = match.first_slot <= slot <= match.last_slot
                if slot in taken and (inside or _same_moment(taken[slot][0], match)):
                    taken[slot].append(match)
                    break
            else:
                clusters.append([match])
                taken.update(dict.fromkeys(range(match.first_slot, match.last_slot + 1), clusters[-1]))
        yield from sorted(clusters, key=lambda cluster: cluster[0].first_slot)


def _near_each_other(found: Iterable[Run]) -> list[list[Run]]:
    """Matches that are sorted by place, cut where none can overlap the next. Most then stand alone."""
    groups: list[list[Run]] = []
    key, reach = None, 0
    for match in found:
        if match.key != key or match.first_slot > reach:
            groups.append([])
            key, reach = match.key, 0
        groups[-1].append(match)
        reach = max(reach, match.last_slot + NEARBY)
    return groups


def leader(cluster: Sequence[Match]) -> Match:
    """A literal match on the best path is always shown, so it stands for whatever overlaps it."""
    if len(cluster) == 1:
        return cluster[0]
    shown = next((match for match in cluster if match.literal and match.on_path), cluster[0])
    shown.score = cluster[0].score
    shown.others = [
        *shown.others,
        *(run for one in cluster if one is not shown for run in (one, *one.others)),
    ]
    return shown


def across_sources(found: Sequence[Run], order: Order[Run]) -> Iterator[list[Run]]:
    """Gather the matches that different recognisers have for one moment, at most one of each, best first."""
    for _, channel in groupby(found, key=lambda match: match.key[:2]):
        own = list(channel)
        if own[0].key == own[-1].key:
            yield from ([match] for match in own)
            continue
        ranked = sorted(own, key=order)
        reach = max(match.end_ms - match.start_ms for match in ranked) + SOURCE_SLACK_MS
        starts: list[int] = []
        clusters: list[list[Run]] = []
        for match in ranked:
            low, high = match.start_ms - reach, match.end_ms + SOURCE_SLACK_MS
            near = clusters[bisect_left(starts, low) : bisect_left(starts, high)]
            free = [cluster for cluster in near if all(_may_be_one(other, match) for other in cluster)]
            best = max(free, key=lambda cluster: _shared_ms(cluster[0], match), default=None)
            if best and _shared_ms(best[0], match) > -SOURCE_SLACK_MS:
                best.append(match)
            else:
                at = bisect_left(starts, match.start_ms)
                starts.insert(at, match.start_ms)
                clusters.insert(at, [match])
        yield from clusters


def moments(found: Sequence[Spot]) -> list[list[list[Spot]]]:
    """For each moment, each recogniser's cluster of runs. The best fit comes first."""
    clusters = {cluster[0].row: cluster for cluster in overlapping(found, by_fit)}
    leads = [cluster[0] for cluster in clusters.values()]
    return [[clusters[lead.row] for lead in moment] for moment in across_sources(leads, by_fit)]


def _by_score(found: Sequence[Match]) -> Iterator[list[Match]]:
    return across_sources([leader(cluster) for cluster in overlapping(found, by_score)], by_score)


def averaged(found: Sequence[Match], sources: Sources) -> list[Match]:
    """The named methods' fusion: the mean score over the recording's sources."""
    for match in found:
        match.score = match.fit
    fused = []
    for cluster in _by_score(found):
        score = sum(match.score for match in cluster) / sources[cluster[0].key[:2]]
        fused.append(leader(cluster))
        fused[-1].score = score
    return fused


def merged(*found: Iterable[Match]) -> list[Match]:
    """One match for each moment, with the best score that it has in any of these lists."""
    everything = sorted(chain(*found), key=Match.place)
    return list(map(leader, _by_score(everything)))


def _may_be_one(one: Run, other: Run) -> bool:
    """They are two moments if some recogniser has one run for each."""
    if one.key == other.key or isinstance(one, Spot):
        return one.key != other.key
    pairs = product((one, *one.others), (other, *other.others))
    return all(a.key != b.key or share_words(a, b) for a, b in pairs)


def share_words(one: Match | Spot, other: Match | Spot) -> bool:
    """By slots, since all the words of a subtitle have the same time."""
    return one.key == other.key and one.first_slot <= other.last_slot and other.first_slot <= one.last_slot


def _shared_ms(one: Run, other: Run) -> int:
    return min(one.end_ms, other.end_ms) - max(one.start_ms, other.start_ms)


def _same_moment(one: Run, other: Run) -> bool:
    """Two runs of the best path are two events, even where a subtitle gives both the same times."""
    shorter = min(one.end_ms - one.start_ms, other.end_ms - other.start_ms)
    return not (one.on_path and other.on_path) and 2 * _shared_ms(one, other) > shorter > 0
