"""A recording as the page shows it: paragraphs of words that each have a time, with the hits marked."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from typing import Any, NamedTuple

from stdq.language.text.normalise import pieces
from stdq.model import CorrectedWord, Hit, Seconds, Transcript
from stdq.output.paragraphs import PARAGRAPH, Word, runs_of
from stdq.passages.encoding import GLUE, display

PART = 24  # paragraphs that are sent at once
_SLACK: Seconds = 0.005


class Piece(NamedTuple):
    """What can be clicked: a word, or in a script without blanks a letter."""

    text: str  # with the blank after it, if there is one
    start: Seconds  # in a cue, an estimate
    word: Word
    corrected: Sequence[CorrectedWord] = ()  # a correction is one piece, however many words it has


def part(
    transcripts: Sequence[Transcript], hits: Mapping[int, Hit], first: int | None, at: Seconds
) -> dict[str, Any]:
    """The paragraphs from `first` on, or else the part that holds the time `at`. `hits` are by rank."""
    runs = runs_of(transcripts, PARAGRAPH)
    if first is None:
        first = max(0, bisect_right(runs, at + _SLACK, key=lambda run: run[0].start) - 1) // PART * PART
    shown = [_pieces(run) for run in runs[first : first + PART]]
    every = [piece for own in shown for piece in own]
    ranks = {id(piece): rank for rank, hit in hits.items() for piece in _heard(every, hit)}
    paragraphs = [
        {
            "speaker": own[0].word.speaker or f"Channel {own[0].word.channel}" * (len(transcripts) > 1),
            "words": [
                [piece.text, round(piece.start, 2), ranks.get(id(piece)), *_correction(piece)]
                for piece in own
            ],
            "end": own[-1].word.end,
        }
        for own in shown
    ]
    earlier, later = first - PART, first + PART
    more = {"earlier": earlier if earlier >= 0 else None, "later": later if later < len(runs) else None}
    return {"paragraphs": paragraphs, **more}


def _pieces(run: Sequence[Word]) -> list[Piece]:
    """The words of a cue share its time by their letters."""
    found: list[Piece] = []
    for (start, end), words in groupby(run, lambda word: (word.start, round(word.end, 2))):
        cut = [piece for word in words for piece in _cut(word)]
        passed = list(accumulate((len(piece.text) for piece in cut), initial=0))
        for piece, before in zip(cut, passed):
            if found and (last := found[-1]).corrected and last.corrected[-1].goes_on:
                word, corrected = last.word._replace(end=end), [*last.corrected, *piece.corrected]
                found[-1] = Piece(last.text + piece.text, last.start, word, corrected)
            else:
                found.append(piece._replace(start=start + (end - start) * before / passed[-1]))
    return found


def _cut(word: Word) -> Iterator[Piece]:
    blank = " " * (not word.glued)
    if not word.pieces:
        yield from (Piece(text, word.start, word) for text in pieces(word.text + blank))
    for one in word.pieces:
        text = one.word.removesuffix(GLUE) + blank * (one is word.pieces[-1])
        yield Piece(text, word.start, word, [one] if isinstance(one, CorrectedWord) else ())


def _correction(piece: Piece) -> list[Any]:
    """What was heard there, and the correction as the page takes it back."""
    if not piece.corrected:
        return []
    made = dict(zip(("term", "heard", "place"), piece.corrected[0].correction))
    return [display(one.heard for one in piece.corrected), made]


def _heard(every: Sequence[Piece], hit: Hit) -> list[Piece]:
    """The pieces that a hit is. All the words of a cue are within its time, so its text decides."""
    start, end = hit.start - _SLACK, hit.start + hit.duration + _SLACK
    if not every or end < every[0].word.start or start > max(every[-1].word.end, every[-1].start) + 60:
        return []
    near = [one for one in every if one.word.channel == hit.channel and one.word.start <= end]
    near = [one for one in near if one.word.end >= start]
    letters = [one.text.replace(" ", "") for one in near]
    text, edges = "".join(letters), list(accumulate(map(len, letters), initial=0))
    heard, before = (hit.corrected or hit.heard).replace(" ", ""), hit.before.replace(" ", "")
    places = [found.start() for found in re.finditer(f"(?={re.escape(heard)})", text)]
    if not places:  # a rival, or another recogniser's words
        return [one for one in near if start <= (one.word.start + one.word.end) / 2 <= end]
    place = max(places, key=lambda at: (at in edges, before.endswith(text[:at][-len(before) :]), at))
    return [
        one for one, low, high in zip(near, edges, edges[1:]) if low < place + len(heard) and high > place
    ]
