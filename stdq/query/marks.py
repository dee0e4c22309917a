"""What people have said of a term's hits: that a spelling, or one place, is right or wrong.

Each mark is one of the archive's settings, so that two people who mark at once lose nothing.
"""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from stdq.language.text.normalise import Words, words
from stdq.query import fuse
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.runs import Run
from stdq.query.term import QueryTerm

PREFIX = "mark "
# The least score of: a right place, a right spelling, and a right place's spelling in its recording
PLACE, SPELLING, SAME_RECORDING = 1.0, 0.95, 0.8
_THIS_PLACE = {"marked_right": "this place"}


class Mark(NamedTuple):
    """Text is kept as it was written, so that a mark outlasts a change of the spelling rules."""

    term: str
    heard: str
    right: bool
    recording: str = ""  # from here on, only for a place
    channel: str = ""
    start_ms: int = 0
    end_ms: int = 0

    @property
    def words(self) -> Words:
        return tuple(words(self.heard))

    @property
    def name(self) -> str:
        """Among the settings. A later mark of the same spelling or place has the same name."""
        return PREFIX + json.dumps([words(self.term), self.words, *self[3:6]])

    def shared(self, run: Run) -> float:
        """How much of the shorter of the two, this place or the run, they have in common."""
        if run.key[:2] != (self.recording, self.channel):
            return 0.0
        common = min(self.end_ms, run.end_ms) - max(self.start_ms, run.start_ms)
        return (common + 1) / (min(self.end_ms - self.start_ms, run.end_ms - run.start_ms) + 1)


def spelling(run: Run) -> Words:
    """What was heard, normalised like a mark: without the rules of any one language."""
    return tuple(words(run.text.heard))


def by_term(settings: Mapping[str, Any]) -> dict[Words, list[Mark]]:
    marks = defaultdict(list)
    for name, value in sorted(settings.items()):
        if name.startswith(PREFIX) and value:
            marks[tuple(words(value["term"]))].append(Mark(**value))
    return dict(marks)


def of(context: SearchContext, term: QueryTerm) -> list[Mark]:
    return context.memo(by_term, context.settings).get(term.words, [])


def applied(marks: Sequence[Mark], found: Sequence[Match], spelt: Sequence[Run]) -> list[Match]:
    """A term's matches as its marks want them. `spelt` are all runs of the spellings in right marks.

    A mark of a place goes before a mark of its spelling.
    """
    spellings = {mark.words: mark.right for mark in marks if not mark.recording}
    places = [mark for mark in marks if mark.recording]
    nearby = {(mark.recording, mark.words) for mark in places if mark.right}

    def raised(run: Run) -> Match | None:
        heard = spelling(run)
        if any(mark.right and mark.words == heard and mark.shared(run) > 0.5 for mark in places):
            return Match(run, PLACE, _THIS_PLACE)
        if run.on_path and spellings.get(heard):
            return Match(run, SPELLING, {"marked_right": "this spelling"})
        if run.on_path and heard not in spellings and (run.key.recording, heard) in nearby:
            return Match(run, SAME_RECORDING, {"marked_right": "this spelling elsewhere in the recording"})
        return None

    kept = [match for match in found if spellings.get(spelling(match.run), True)]
    result = fuse.merged(kept, filter(None, map(raised, spelt)))
    for mark in places:  # by time, since the recording may have been transcribed again
        there = [match for match in result if mark.shared(match.run) > 0.5]
        if there := [match for match in there if spelling(match.run) == mark.words] or there:
            result = [match for match in result if not any(match is one for one in there)]
            result += [match._replace(score=PLACE, explanation=_THIS_PLACE) for match in there if mark.right]
    return result
