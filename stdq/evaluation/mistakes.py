"""Each place where a search went wrong, and what the recogniser wrote there."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from stdq.evaluation.nist import nist_channel
from stdq.evaluation.report import Detected, Occurrence, Report, is_yes
from stdq.model import Hypothesis, Seconds, Transcript
from stdq.passages.encoding import display

CONTEXT = 3  # words on each side


class Mistake(NamedTuple):
    """An occurrence without a YES, or a YES where the term was not said."""

    term: str
    kind: str  # "not listed", "no YES" or "false YES"
    recording: str
    channel: str
    start: Seconds
    duration: Seconds
    score: float | None = None
    heard: str | None = None  # None if that is not known, and "" if the recogniser wrote nothing
    before: str = ""
    after: str = ""


def mistakes(report: Report) -> list[Mistake]:
    """In the order of the term list, and then of the places. They are what lowers precision and recall."""
    found: list[Mistake] = []
    for result in report.terms:
        term = result.term.text
        own = [_not_listed(term, said) for said in result.missed]
        own += [_listed(term, "no YES", hit) for hit in result.right if not is_yes(hit)]
        own += [_listed(term, "false YES", hit) for hit in result.wrong if is_yes(hit)]
        found += sorted(own, key=lambda mistake: (mistake.recording, mistake.channel, mistake.start))
    return found


def _not_listed(term: str, said: Occurrence) -> Mistake:
    return Mistake(
        term, "not listed", said.recording, said.channel, said.start, round(said.end - said.start, 3)
    )


def _listed(term: str, kind: str, hit: Detected) -> Mistake:
    heard = getattr(hit, "heard", "") or None
    return Mistake(term, kind, hit.recording, hit.channel, hit.start, hit.duration, hit.score, heard)


def with_heard(listed: Sequence[Mistake], transcripts: Iterable[Transcript]) -> list[Mistake]:
    """Add the best path at each place. Where several recognisers heard it, each has its say."""
    by_channel = defaultdict(list)
    for at, mistake in enumerate(listed):
        by_channel[mistake.recording, nist_channel(mistake.channel)].append(at)
    readings: dict[int, list[tuple[str, str, str]]] = defaultdict(list)
    for transcript in transcripts:
        slots = (slot for network in transcript.networks for slot in network.slots)
        best = (max(slot, key=lambda rival: rival.posterior) for slot in slots)
        path = sorted((word for word in best if word.word), key=_middle)
        for at in by_channel[transcript.recording, nist_channel(transcript.channel)]:
            readings[at].append(_around(path, listed[at].start, listed[at].start + listed[at].duration))
    filled = list(listed)
    for at, own in readings.items():
        before, _, after = own[0]
        heard = " | ".join(dict.fromkeys(words for _, words, _ in own))
        filled[at] = listed[at]._replace(heard=heard, before=before, after=after)
    return filled


def _middle(word: Hypothesis) -> Seconds:
    return word.start + word.duration / 2


def _around(path: Sequence[Hypothesis], start: Seconds, end: Seconds) -> tuple[str, str, str]:
    """The words before a stretch of time, in it, and after it."""
    first, stop = bisect_left(path, start, key=_middle), bisect_right(path, end, key=_middle)
    if first == stop:  # the stretch may lie inside a longer word, or inside a subtitle's cue
        now = (start + end) / 2
        while first and path[first - 1].start + path[first - 1].duration > now:
            first -= 1
        while stop < len(path) and path[stop].start < now:
            stop += 1
    parts = path[max(0, first - CONTEXT) : first], path[first:stop], path[stop : stop + CONTEXT]
    before, heard, after = (display(word.word for word in part) for part in parts)
    return before, heard, after
