"""One match for each stretch of speech: within a transcript, and across a recording's sources."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from stdq.query.match import Match

NEARBY = 2  # slots within which a lattice may have put one spoken word twice
SOURCE_SLACK = 100  # milliseconds by which two recognisers' times may miss each other


def overlapping(found: Iterable[Match]) -> Iterator[list[Match]]:
    """Gather each transcript's matches round the best of those that overlap. That one comes first."""
    for _, own in groupby(found, key=lambda match: match.key):
        clusters: list[list[Match]] = []
        taken: dict[int, list[Match]] = {}
        for match in sorted(own, key=_merit):
            for slot in range(match.first - NEARBY, match.last + NEARBY + 1):
                if slot in taken and (
                    match.first <= slot <= match.last or _same_moment(taken[slot][0], match)
                ):
                    taken[slot].append(match)
                    break
            else:
                clusters.append([match])
                taken.update(dict.fromkeys(range(match.first, match.last + 1), clusters[-1]))
        yield from sorted(clusters, key=lambda cluster: cluster[0].first)


def leader(cluster: Sequence[Match]) -> Match:
    """A literal match on the best path is always shown, so it stands for whatever overlaps it."""
    if len(cluster) == 1:
        return cluster[0]
    shown = next((match for match in cluster if match.literal and match.on_path), cluster[0])
    shown.score = cluster[0].score
    return shown


def across_sources(found: Sequence[Match], sources: Mapping[tuple[str, str], int]) -> Iterator[list[Match]]:
    """Gather the matches that different recognisers have for one moment, at most one of each, best first."""
    for channel, own in groupby(found, key=lambda match: match.key[:2]):
        if sources[channel] < 2:
            yield from ([match] for match in own)
            continue
        ranked = sorted(own, key=_merit)
        reach = max(match.end - match.start for match in ranked) + SOURCE_SLACK
        starts: list[int] = []
        clusters: list[list[Match]] = []
        for match in ranked:
            near = clusters[
                bisect_left(starts, match.start - reach) : bisect_left(starts, match.end + SOURCE_SLACK)
            ]
            free = [cluster for cluster in near if all(other.key != match.key for other in cluster)]
            best = max(free, key=lambda cluster: _shared(cluster[0], match), default=None)
            if best and _shared(best[0], match) > -SOURCE_SLACK:
                best.append(match)
            else:
                at = bisect_left(starts, match.start)
                starts.insert(at, match.start)
                clusters.insert(at, [match])
        yield from clusters


def averaged(found: Sequence[Match], sources: Mapping[tuple[str, str], int]) -> list[Match]:
    """The named methods' fusion: the mean score over the recording's sources."""
    fused = []
    for cluster in across_sources([leader(cluster) for cluster in overlapping(found)], sources):
        score = sum(match.score for match in cluster) / sources[cluster[0].key[:2]]
        fused.append(leader(cluster))
        fused[-1].score = score
    return fused


def _merit(match: Match) -> tuple[float, bool]:
    return -round(match.score, 12), not match.on_path


def _shared(one: Match, other: Match) -> int:
    return min(one.end, other.end) - max(one.start, other.start)


def _same_moment(one: Match, other: Match) -> bool:
    """Two runs of the best path are two events, even where a subtitle gives both the same times."""
    shorter = min(one.end - one.start, other.end - other.start)
    return not (one.on_path and other.on_path) and 2 * _shared(one, other) > shorter > 0
