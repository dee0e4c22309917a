"""Keeping a term's hits by what else was said: `near`, `with_` and `without`. No score changes."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.fuse import share_words
from stdq.query.match import Match
from stdq.query.options import Options

_OPERATOR = re.compile(r"(?<=\S) +(AND NOT|AND|OR|NOT|NEAR)(?:/\d+)? +(?=\S)")
_MEANT = {"AND": "--with ", "OR": "", "NEAR": "--near ", "NOT": "--without ", "AND NOT": "--without "}


class Combination:
    """`said` has the YES matches of each of `options.other_terms()`."""

    def __init__(self, options: Options, said: Mapping[str, Sequence[Match]]) -> None:
        def recordings(term: str) -> set[str]:
            return {match.run.key.recording for match in said[term]}

        self._wanted = list(map(recordings, [*options.terms("with_"), *options.terms("near")]))
        self._unwanted = set[str]().union(*map(recordings, options.terms("without")))
        self._near = [_Moments(said[term], round(1000 * options.reach())) for term in options.terms("near")]

    def chosen(self, context: SearchContext, found: Scored) -> Scored:
        matches, literals = found
        if literals:
            by_key = np.array([self.may_keep(key.recording) for key in literals.keys], bool)
            literals = literals.only(by_key[literals.rows["transcript"]])
        kept = list(filter(self.keeps, matches))
        if literals and self._near:
            return Scored([*kept, *filter(self.keeps, literals.matches(context))])
        return Scored(kept, literals)

    def keeps(self, match: Match) -> bool:
        return self.may_keep(match.run.key.recording) and all(moments.reach(match) for moments in self._near)

    def may_keep(self, recording: str) -> bool:
        return recording not in self._unwanted and all(recording in own for own in self._wanted)


class _Moments:
    """One term's matches, by recording and time."""

    def __init__(self, matches: Sequence[Match], reach_ms: int) -> None:
        self._reach_ms = reach_ms
        self._longest_ms = max((match.run.end_ms - match.run.start_ms for match in matches), default=0)
        self._by_recording = defaultdict[str, list[Match]](list)
        for match in sorted(matches, key=_start):
            self._by_recording[match.run.key.recording].append(match)

    def reach(self, match: Match) -> bool:
        """Whether one of them is close to this match, in any channel, and is not the very same words."""
        own = self._by_recording.get(match.run.key.recording, [])
        earliest, latest = match.run.start_ms - self._reach_ms, match.run.end_ms + self._reach_ms
        first = bisect_left(own, earliest - self._longest_ms, key=_start)
        close = (own[at] for at in range(first, bisect_right(own, latest, key=_start)))
        return any(other.run.end_ms >= earliest and not _overlap(match, other) for other in close)


def _start(match: Match) -> int:
    return match.run.start_ms


def _overlap(one: Match, other: Match) -> bool:
    return any(share_words(a, b) for a in one.runs for b in other.runs)


def operator_hint(terms: Iterable[str]) -> str:
    """For the first term that is written like a search engine's query, what to write instead."""
    for term in terms:
        first, *rest = (part.strip('"“”() ') for part in _OPERATOR.split(term))
        if rest:
            others = (f'{_MEANT[word]}"{text}"' for word, text in zip(rest[::2], rest[1::2]))
            return (
                f'"{term}" is searched as one phrase, since {rest[0]} is no operator here. '
                f'To combine terms, write: "{first}" {" ".join(others)}'
            )
    return ""


def star_hint(terms: Iterable[str]) -> str:
    """For the first term that ends like a wildcard. `A*` is a name."""
    for term in terms:
        if re.search(r"\w\w\*$", term):
            return (
                f'The star of "{term}" is no wildcard here. '
                f'For the words that begin so, write: "{term[:-1]}" --prefix'
            )
    return ""
