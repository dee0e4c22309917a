"""One match for each stretch of speech: within a transcript, and across a recording's sources."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby, product

from stdq.query.match import Match
from stdq.query.runs import Run, Spot

NEARBY = 2  # slots within which a lattice may have put one spoken word twice
SOURCE_SLACK_MS = 100  # by which two recognisers' times may miss each other

Sources = Mapping[tuple[str, str], int]  # how many recognisers heard each recording's channel


def moments(found: Sequence[Spot]) -> list[list[list[Spot]]]:
    """For each moment, each recogniser's cluster of runs. The best fit comes first."""
    clusters = {cluster[0].row: cluster for cluster in _overlapping(found)}
    bests = [cluster[0] for cluster in clusters.values()]
    by_moment = _across_sources(bests, lambda one, other: one.key != other.key)
    return [[clusters[best.row] for best in moment] for moment in by_moment]


def averaged(found: Iterable[Match], sources: Sources) -> list[Match]:
    """The named methods' fusion: the mean score over the recording's sources."""
    return [
        _joined(moment)._replace(score=sum(one.score for one in moment) / sources[moment[0].run.key[:2]])
        for moment in _by_moment(found)
    ]


def merged(*found: Iterable[Match]) -> list[Match]:
    """One match for each moment, with the best score that it has in any of these lists."""
    return list(map(_joined, _by_moment(chain(*found))))


def share_words(one: Run, other: Run) -> bool:
    """By slots, since all the words of a subtitle have the same time."""
    return one.key == other.key and one.first_slot <= other.last_slot and other.first_slot <= one.last_slot


def _by_moment(found: Iterable[Match]) -> Iterator[list[Match]]:
    """For each moment, one match of each recogniser. The best score comes first."""
    ordered = sorted(found, key=Match.place)
    joined = [_joined([ordered[spot.row] for spot in cluster]) for cluster in _overlapping(_spots(ordered))]

    def may_be_one(one: Spot, other: Spot) -> bool:
        """They are two moments if some recogniser has one run for each."""
        pairs = product(joined[one.row].runs, joined[other.row].runs)
        return one.key != other.key and all(a.key != b.key or share_words(a, b) for a, b in pairs)

    for moment in _across_sources(_spots(joined), may_be_one):
        yield [joined[spot.row] for spot in moment]


def _spots(found: Sequence[Match]) -> list[Spot]:
    return [Spot(*match.run[:6], round(match.score, 12), row) for row, match in enumerate(found)]


def _joined(cluster: Sequence[Match]) -> Match:
    """With the first one's score. Where the term is written, that run stands for whatever overlaps it."""
    if len(cluster) == 1:
        return cluster[0]
    shown = next((match for match in cluster if match.run.is_written), cluster[0])
    others = (run for match in cluster if match is not shown for run in match.runs)
    return shown._replace(score=cluster[0].score, others=[*shown.others, *others])


def _best_first(spot: Spot) -> tuple[float, bool]:
    return -spot.fit, not spot.on_path


def _overlapping(found: Iterable[Spot]) -> Iterator[list[Spot]]:
    """Gather each transcript's runs round the best of those that overlap. That one comes first."""
    for own in _near_each_other(found):
        if len(own) == 1:
            yield own
            continue
        clusters: list[list[Spot]] = []
        taken: dict[int, list[Spot]] = {}
        for spot in sorted(own, key=_best_first):
            for slot in range(spot.first_slot - NEARBY, spot.last_slot + NEARBY + 1):
                inside = spot.first_slot <= slot <= spot.last_slot
                if slot in taken and (inside or _same_moment(taken[slot][0], spot)):
                    taken[slot].append(spot)
                    break
            else:
                clusters.append([spot])
                taken.update(dict.fromkeys(range(spot.first_slot, spot.last_slot + 1), clusters[-1]))
        yield from sorted(clusters, key=lambda cluster: cluster[0].first_slot)


def _near_each_other(found: Iterable[Spot]) -> list[list[Spot]]:
    """Runs that are sorted by place, cut where none can overlap the next. Most then stand alone."""
    groups: list[list[Spot]] = []
    key, reach = None, 0
    for spot in found:
        if spot.key != key or spot.first_slot > reach:
            groups.append([])
            key, reach = spot.key, 0
        groups[-1].append(spot)
        reach = max(reach, spot.last_slot + NEARBY)
    return groups


def _across_sources(found: Sequence[Spot], may_be_one: Callable[[Spot, Spot], bool]) -> Iterator[list[Spot]]:
    """Gather the runs that different recognisers have for one moment, at most one of each, best first."""
    for _, channel in groupby(found, key=lambda spot: spot.key[:2]):
        own = list(channel)
        if own[0].key == own[-1].key:
            yield from ([spot] for spot in own)
            continue
        ranked = sorted(own, key=_best_first)
        reach = max(spot.end_ms - spot.start_ms for spot in ranked) + SOURCE_SLACK_MS
        starts: list[int] = []
        clusters: list[list[Spot]] = []
        for spot in ranked:
            low, high = spot.start_ms - reach, spot.end_ms + SOURCE_SLACK_MS
            near = clusters[bisect_left(starts, low) : bisect_left(starts, high)]
            free = [cluster for cluster in near if all(may_be_one(other, spot) for other in cluster)]
            best = max(free, key=lambda cluster: _shared_ms(cluster[0], spot), default=None)
            if best and _shared_ms(best[0], spot) > -SOURCE_SLACK_MS:
                best.append(spot)
            else:
                at = bisect_left(starts, spot.start_ms)
                starts.insert(at, spot.start_ms)
                clusters.insert(at, [spot])
        yield from clusters


def _shared_ms(one: Spot, other: Spot) -> int:
    return min(one.end_ms, other.end_ms) - max(one.start_ms, other.start_ms)


def _same_moment(one: Spot, other: Spot) -> bool:
    """Two runs of the best path are two events, even where a subtitle gives both the same times."""
    shorter = min(one.end_ms - one.start_ms, other.end_ms - other.start_ms)
    return not (one.on_path and other.on_path) and 2 * _shared_ms(one, other) > shorter > 0
