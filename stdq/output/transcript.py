"""A recording's best path as readable text, as subtitles, or as a CTM file."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from html import escape
from itertools import chain

from stdq.model import Seconds, Transcript
from stdq.output.paragraphs import CUE, PARAGRAPH, Limits, Word, joined, runs_of, words_of
from stdq.output.text import clock, cue_times, one_line

AROUND: Seconds = 30  # shown on each side of a time
WIDTH = 88


def text(transcripts: Sequence[Transcript], at: Seconds | None) -> Iterator[str]:
    """With `at`, a `>` marks the paragraph that holds that time, and `»` its word."""
    about = transcripts[0].metadata
    facts = (about.get("title"), about.get("date"), about.get("url"))
    yield one_line(" · ".join(filter(None, [transcripts[0].recording, *facts]))) + "\n"
    paragraphs = _runs(transcripts, at, PARAGRAPH)
    words = (word for run in paragraphs for word in run)
    there = None
    if at is not None:
        there = min(words, key=lambda word: max(word.start - at, at - word.end + 0.06, 0), default=None)
    for run in paragraphs:
        speaker = run[0].speaker or (f"Channel {run[0].channel}" if len(transcripts) > 1 else "")
        marked = [word._replace(text=f"»{word.text}") if word is there else word for word in run]
        body = f"{one_line(speaker)}: {joined(marked)}" if speaker else joined(marked)
        head = f"{'>' if marked != run else ' '} {clock(run[0].start)}  "
        lines = textwrap.wrap(
            body, WIDTH, initial_indent=head, subsequent_indent=" " * len(head), break_on_hyphens=False
        )
        yield "\n" + "\n".join(lines) + "\n"


def srt(transcripts: Sequence[Transcript], at: Seconds | None) -> Iterator[str]:
    for number, run in enumerate(_runs(transcripts, at, CUE), 1):
        label = f"{one_line(run[0].speaker)}: " if run[0].speaker else ""
        # SubRip has no way to escape a tag or an arrow.
        line = f"{label}{joined(run)}".replace("-->", "→").replace("<", "‹").replace("{\\", "{")
        yield f"{number}\n{_times(run, ',')}\n{line}\n\n"


def vtt(transcripts: Sequence[Transcript], at: Seconds | None) -> Iterator[str]:
    yield "WEBVTT\n"
    for run in _runs(transcripts, at, CUE):
        voice = f"<v {escape(one_line(run[0].speaker), quote=False)}>" if run[0].speaker else ""
        yield f"\n{_times(run, '.')}\n{voice}{escape(joined(run), quote=False)}\n"


def ctm(transcripts: Sequence[Transcript], at: Seconds | None) -> Iterator[str]:
    for transcript in transcripts:
        near = (word for word in words_of(transcript) if _is_near([word], at))
        for word in chain.from_iterable(map(_apart, near)):
            times = f"{word.start:.3f}", f"{word.end - word.start:.3f}"
            speaker = ["lex", word.speaker] if word.speaker else []
            fields = transcript.recording, word.channel, *times, word.text, f"{word.posterior:.4g}", *speaker
            yield one_line(" ".join("_".join(field.split()) for field in fields)) + "\n"


def _apart(word: Word) -> Iterator[Word]:
    """A correction may have put several words in the place of one. They share its time evenly."""
    texts = word.text.split() if word.pieces else [word.text]
    step = (word.end - word.start) / len(texts)
    for at, text in enumerate(texts):
        yield word._replace(
            text=text, start=word.start + at * step, end=word.end - (len(texts) - at - 1) * step
        )


def _runs(transcripts: Sequence[Transcript], at: Seconds | None, limits: Limits) -> list[list[Word]]:
    return [run for run in runs_of(transcripts, limits) if _is_near(run, at)]


def _is_near(run: Sequence[Word], at: Seconds | None) -> bool:
    return at is None or run[0].start - AROUND <= at <= run[-1].end + AROUND


def _times(run: Sequence[Word], point: str) -> str:
    return cue_times(run[0].start, max(word.end for word in run), point)


FORMATS: dict[str, Callable[[Sequence[Transcript], Seconds | None], Iterator[str]]] = {
    "text": text,
    "srt": srt,
    "vtt": vtt,
    "ctm": ctm,
}
