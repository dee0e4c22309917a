"""Which detections are right, by the rules of NIST's KWSEval."""

import copy
import unicodedata
import warnings
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from stdq.errors import StdqError
from stdq.evaluation.nist import Ecf, Lexeme, nist_channel, read_ecf, read_rttm
from stdq.evaluation.report import Detected, Occurrence, Report, TermResult
from stdq.evaluation.results import read_results
from stdq.evaluation.terms import Term, read_term_list
from stdq.files.opening import FilePath
from stdq.model import MAX_GAP

WINDOW = 0.5  # how far outside an occurrence the middle of its detection may lie
_UNSCORED = ("frag", "fp")  # fragments and filled pauses neither match a term nor break a phrase
_OVERLAP_WEIGHT = 0.01  # of a second of overlap, against the score, where two detections compete


def score(
    kwslist: FilePath, *, ecf: FilePath, rttm: FilePath, terms: FilePath, encoding: str | None = None
) -> Report:
    """Score search results against a reference, by NIST's rules.

    Args:
        kwslist: The results, as a kwslist, a stdlist, or the JSON Lines that `stdq search` writes.
        ecf: The excerpts that are scored.
        rttm: The reference: what was really said.
        terms: The term list that was searched.
        encoding: The code page of files that are not Unicode, such as "cp1252".

    Returns:
        A report with the figures `atwv`, `mtwv`, `otwv`, `stwv`, `precision`, `recall`, `f` and
        `average_precision`.

    Raises:
        StdqError: A file cannot be read, or the files do not belong to the same task.
    """
    term_list = read_term_list(terms, encoding)
    detections = read_results(kwslist, term_list.terms, encoding)
    excerpts = read_ecf(ecf, encoding)
    reference = Reference(excerpts, read_rttm(rttm, encoding), case_sensitive=term_list.case_sensitive)
    report = reference.score(term_list.terms, detections)
    if not report.spoken:
        raise StdqError(
            f"No term of {terms} occurs in {rttm} within the excerpts of {ecf}. "
            "Check that the files name the same recordings and channels."
        )
    named = {(found.recording, found.channel) for group in detections.values() for found in group}
    if named and named.isdisjoint(excerpt[:2] for excerpt in excerpts.excerpts):
        recording, channel = min(named)
        warnings.warn(
            f"No detection lies in a recording and channel of {ecf}: {kwslist} has {recording}, "
            f"channel {channel}.",
            stacklevel=2,
        )
    return report


class Reference:
    """What was really said. Build it once, and score any number of searches against it."""

    def __init__(self, ecf: Ecf, lexemes: Iterable[Lexeme], *, case_sensitive: bool = False) -> None:
        self.ecf = ecf
        self._case_sensitive = case_sensitive
        # A phrase is one speaker's, whoever talks in between.
        self._lexemes = sorted(lexemes, key=lambda lexeme: (_voice(lexeme), lexeme.start))
        self._words = [self._compared(lexeme.word) for lexeme in self._lexemes]
        self._places: dict[str, list[int]] = defaultdict(list)
        for place, lexeme in enumerate(self._lexemes):
            if lexeme.subtype not in _UNSCORED:
                self._places[self._words[place]].append(place)
        self._found: dict[str, list[Occurrence]] = {}

    @classmethod
    def read(cls, ecf: FilePath, rttm: FilePath, encoding: str | None = None) -> "Reference":
        return cls(read_ecf(ecf, encoding), read_rttm(rttm, encoding))

    def only(self, recordings: Iterable[str]) -> "Reference":
        """The same reference, with the ECF cut down to some recordings."""
        part = copy.copy(self)
        part.ecf, part._found = self.ecf.only(set(recordings)), {}
        return part

    def occurrences(self, term: str) -> list[Occurrence]:
        """Where the term was said, within the ECF, by recording, channel and time."""
        if term not in self._found:
            first, *rest = self._compared(term).split() or [""]
            found = (self._phrase(place, rest) for place in self._places.get(first, ()))
            self._found[term] = sorted(filter(None, found))
        return self._found[term]

    def label(self, term: str, detections: Sequence[Detected]) -> list[bool | None]:
        """For each detection: is it right? None outside the ECF. An occurrence makes only one right."""
        right = set(self._match(term, detections).values())
        return [place in right if self._covers(found) else None for place, found in enumerate(detections)]

    def score(self, terms: Iterable[Term], detections: Mapping[str, Sequence[Detected]]) -> Report:
        """Score detections that are filed by term id."""
        return Report(self._result(term, detections.get(term.id, ())) for term in terms)

    def _result(self, term: Term, detections: Sequence[Detected]) -> TermResult:
        pairs = self._match(term.text, detections)
        right = set(pairs.values())
        outcomes: dict[tuple[bool, bool], list[Detected]] = defaultdict(list)
        for place, found in enumerate(detections):
            if self._covers(found):
                outcomes[place in right, bool(found.decision)].append(found)
        return TermResult(
            term,
            trials=round(self.ecf.seconds),
            correct=outcomes[True, True],
            rejected=outcomes[True, False],
            missed=[said for place, said in enumerate(self.occurrences(term.text)) if place not in pairs],
            false_alarms=outcomes[False, True],
            dismissed=outcomes[False, False],
        )

    def _compared(self, text: str) -> str:
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).replace("’", "'")
        return text if self._case_sensitive else text.lower()

    def _covers(self, found: Detected) -> bool:
        return self.ecf.covers(found.recording, found.channel, found.start, found.start + found.duration)

    def _phrase(self, place: int, rest: list[str]) -> Occurrence | None:
        first = last = self._lexemes[place]
        while rest:
            place += 1
            if place == len(self._lexemes):
                return None
            previous, last = last, self._lexemes[place]
            if _voice(last) != _voice(first) or round(last.start - previous.end, 4) > MAX_GAP:
                return None
            if last.subtype not in _UNSCORED:
                if self._words[place] != rest[0]:
                    return None
                rest = rest[1:]
        # KWSEval asks only that the first word lie in an excerpt.
        if not self.ecf.covers(first.recording, first.channel, first.start, first.end):
            return None
        return Occurrence(first.recording, first.channel, first.start, last.end)

    def _match(self, term: str, detections: Sequence[Detected]) -> dict[int, int]:
        """Occurrence to detection, one to one: as many pairs as there can be, with the highest scores."""
        occurrences = self.occurrences(term)
        if not occurrences:
            return {}
        longest = max(said.end - said.start for said in occurrences)
        near: dict[int, list[int]] = {}
        merit = {}
        for place, found in enumerate(detections):
            side = found.recording, nist_channel(found.channel)
            middle, end = found.start + found.duration / 2, found.start + found.duration
            low = bisect_left(occurrences, (*side, middle - WINDOW - longest - 1))
            high = bisect_right(occurrences, (*side, middle + WINDOW + 1))
            overlaps = {
                index: min(end, said.end) - max(found.start, said.start)
                for index, said in enumerate(occurrences[low:high], low)
                if round(max(said.start - middle, middle - said.end), 6) <= WINDOW
            }
            if overlaps and self._covers(found):
                near[place] = sorted(overlaps, key=overlaps.__getitem__, reverse=True)
                merit[place] = found.score + _OVERLAP_WEIGHT * max(overlaps.values())
        pairs: dict[int, int] = {}
        for place in sorted(near, key=merit.__getitem__, reverse=True):
            _augment(place, near, pairs)
        return pairs


def _voice(lexeme: Lexeme) -> tuple[str, str, str]:
    return lexeme.recording, lexeme.channel, lexeme.speaker


def _augment(newcomer: int, near: Mapping[int, list[int]], pairs: dict[int, int]) -> None:
    """Pair one more detection, if those already paired can move over to other occurrences."""
    wanted_by: dict[int, tuple[int, int | None]] = {}  # occurrence: a detection, and the one it holds now
    queue: list[tuple[int, int | None]] = [(newcomer, None)]
    for detection, held in queue:
        for occurrence in near[detection]:
            if occurrence in wanted_by:
                continue
            wanted_by[occurrence] = detection, held
            if occurrence in pairs:
                queue.append((pairs[occurrence], occurrence))
                continue
            free: int | None = occurrence
            while free is not None:
                pairs[free], free = wanted_by[free]
            return
