"""A recording's best path as written words, in paragraphs or in cues."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from stdq.model import CorrectedWord, Hypothesis, Seconds, Transcript
from stdq.output.text import one_line
from stdq.passages.encoding import GLUE

_SENTENCE_ENDS = tuple(".?!…。？！؟।")
_UNBROKEN = 40  # letters of a script without blanks that stay together


class Word(NamedTuple):
    start: Seconds
    end: Seconds
    text: str
    posterior: float
    speaker: str
    channel: str
    glued: bool  # no blank follows
    pieces: Sequence[Hypothesis] = ()  # only if one of them is corrected

    @property
    def heard(self) -> str:
        """What the recogniser wrote."""
        return "".join(getattr(one, "heard", one.word).removesuffix(GLUE) for one in self.pieces) or self.text


class Limits(NamedTuple):
    """A run of words ends at a long pause, at a sentence's end once it has some letters, or at the most."""

    pause: Seconds
    least: int
    most: int


PARAGRAPH, CUE = Limits(2.5, 250, 600), Limits(1.0, 20, 80)


def preferred(transcripts: Iterable[Transcript], language: str) -> list[Transcript]:
    """For each channel, the one to read: of words, in this language, and timed by word and not by cue."""
    by_channel: dict[str, Transcript] = {}
    for one in sorted(
        transcripts, key=lambda one: (bool(one.letters), one.language != language, -_times(one))
    ):
        by_channel.setdefault(one.channel, one)
    return list(by_channel.values())


def _times(transcript: Transcript) -> int:
    """A corrected word counts as those that it stands for, so that a correction changes no choice."""
    best = [slot[0] for network in transcript.networks for slot in network.slots if slot[0].word]
    return len({one.start for one in best}) + sum(
        one.merged_times for one in best if type(one) is CorrectedWord
    )


def words_of(transcript: Transcript) -> Iterator[Word]:
    """The pieces of a written word, such as `e-` and `mail`, are one word again."""
    for network in transcript.networks:
        pieces = []
        best = [slot[0] for slot in network.slots if slot[0].word]
        for number, piece in enumerate(best, 1):
            pieces.append(piece)
            written, glued = "".join(one.word.removesuffix(GLUE) for one in pieces), piece.word.endswith(GLUE)
            if not glued or number == len(best) or len(written) >= _UNBROKEN:
                start, end = pieces[0].start, round(piece.start + piece.duration, 3)
                corrected = pieces if CorrectedWord in map(type, pieces) else ()
                facts = pieces[0].posterior, network.speaker, transcript.channel, glued, corrected
                yield Word(start, end, written, *facts)
                pieces = []


def ends_sentence(written: str) -> bool:
    return written.removesuffix(GLUE).rstrip("\"'”»)").endswith(_SENTENCE_ENDS)


def runs_of(transcripts: Sequence[Transcript], limits: Limits) -> list[list[Word]]:
    """Paragraphs or cues of all channels, in order of time. Words that share their times stay together.

    They are cut by what the recogniser wrote, so that a correction moves no subtitle.
    """
    runs: list[list[Word]] = []
    for transcript in transcripts:
        last, letters = None, 0
        for _, same_time in groupby(
            words_of(transcript), lambda word: (round(word.start, 1), round(word.end, 1), word.speaker)
        ):
            words = list(same_time)
            size = sum(len(word.heard) + 1 for word in words)
            if (
                last is None
                or words[0].speaker != last.speaker
                or words[0].start - last.end > limits.pause
                or (letters >= limits.least and ends_sentence(last.heard))
                or letters + size > limits.most
            ):
                runs.append([])
                letters = 0
            runs[-1] += words
            last, letters = words[-1], letters + size
    return sorted(runs, key=lambda run: run[0].start)


def joined(run: Sequence[Word]) -> str:
    return one_line("".join(word.text + " " * (not word.glued) for word in run).rstrip())
