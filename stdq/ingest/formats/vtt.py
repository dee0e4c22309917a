"""WebVTT (https://www.w3.org/TR/webvtt1/), with YouTube's rolling captions.

WEBVTT

00:01.500 --> 00:03.000 align:start
<v Ann>send<00:01.900><c> it</c>
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass

from stdq.ingest.document import Document, Malformed, quoted
from stdq.ingest.timed import Timed, join_unspaced, language_code, networks, timed
from stdq.model import Transcript

_TIME = r"(?:\d{1,4}:)?\d{1,4}:\d{1,2}(?:[.,]\d{1,9})?"
_TIMING = re.compile(rf"\s*({_TIME})\s*-->\s*({_TIME})(\s.*)?")
_LIKE_A_TIMING = re.compile(r"-?\d+:\d+:\d+[.,]\d+\s*+(-|$)|[-\d]\S*:\S*\s*-->")
_INLINE_TIME = re.compile(rf"<({_TIME})>")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s([^<>]*)>|^\s*\[(SPEAKER_\d+)\]:")  # the second is WhisperX's
_TAG = re.compile(r"<rt>[^<]*|</?[A-Za-z][^<>]*>|\{\\[^{}]*\}")
_BREAK = re.compile(r"<br\s*/?>|\\[Nh]")
_LANGUAGE = re.compile(r"^lang(?:uage)?: *(\S+)", re.IGNORECASE | re.MULTILINE)
_NOT_A_CUE = re.compile(r"(NOTE|STYLE|REGION)\b")
_FLASH = 0.02  # seconds: YouTube's cues between two scrolls
_LONG_NUMBER = re.compile(r"&#\d{9,}")


@dataclass
class _Cue:
    start: float
    end: float
    lines: list[str]


def recognises(head: str) -> bool:
    return head.lstrip().startswith("WEBVTT")


def read(document: Document) -> Iterator[Transcript]:
    cues = list(_cues(document))
    if not cues and not recognises(document.text):
        raise Malformed("there is no cue, which begins with a line like 00:00:01,500 --> 00:00:03,000.", 1)
    cues.sort(key=lambda cue: cue.start)
    words = _highlighted(cues) or [word for cue in _without_repeats(cues) for word in _words(cue)]
    header = _LANGUAGE.search(document.text[:1000].partition("-->")[0])
    yield Transcript(document.recording, networks(words), language=language_code(header and header[1]))


def _cues(document: Document) -> Iterator[_Cue]:
    """Go by the lines with times, since blank lines get lost, doubled or filled with blanks."""
    is_vtt = recognises(document.text[:1000])
    cue, in_note = None, False
    before = previous = ""  # the two lines above
    for line in document.lines():
        if timing := _TIMING.fullmatch(line):
            if cue:
                last = cue.lines[-1].strip() if cue.lines else None
                is_label = (last == previous and not before) if is_vtt else (last or "").isdigit()
                if is_label:  # of the cue that begins here
                    cue.lines.pop()
                yield cue
            span = timed(line, _seconds(timing[1]), _seconds(timing[2]))
            cue, in_note = _Cue(span.start or 0, span.end or 0, []), False
        elif in_note or (is_vtt and not previous and _NOT_A_CUE.match(line)):
            in_note = bool(line.strip())
        elif _LIKE_A_TIMING.match(line.strip()[:80]):
            raise Malformed(f"{quoted(line)} is not a cue's times, like 00:00:01,500 --> 00:00:03,000.")
        elif cue and line.strip():
            cue.lines.append(line)
        before, previous = previous, line.strip()
    if cue:
        yield cue


def _seconds(time: str) -> float:
    return sum(float(part) * 60**place for place, part in enumerate(time.replace(",", ".").split(":")[::-1]))


def _plain(line: str) -> str:
    return html.unescape(_LONG_NUMBER.sub(" ", _TAG.sub("", _BREAK.sub(" ", _VOICE.sub("", line)))))


def _without_repeats(cues: list[_Cue]) -> Iterator[_Cue]:
    """Rolling captions show a line again, above the next one. Elsewhere a repeat was spoken twice."""
    cues = [_Cue(cue.start, cue.end, [line for line in cue.lines if _plain(line).strip()]) for cue in cues]
    texts = [[_plain(_INLINE_TIME.sub("", line)).split() for line in cue.lines] for cue in cues]
    repeats = [bool(before and now) and before[-1] == now[0] for before, now in zip([[], *texts], texts)]
    scrolls = sum(
        repeat and (len(cue.lines) > 1 or cue.end - cue.start < _FLASH) for cue, repeat in zip(cues, repeats)
    )
    for cue, repeat in zip(cues, repeats):
        if repeat and 3 * scrolls >= len(cues) and not _INLINE_TIME.search(cue.lines[0]):
            cue = _Cue(cue.start, cue.end, cue.lines[1:])
        yield cue


def _highlighted(cues: list[_Cue]) -> list[Timed]:
    """Whisper's `--highlight_words` repeats a cue for each word, with that word underlined."""
    texts = [" ".join(cue.lines) for cue in cues]
    plain = [_plain(text).split() for text in texts]
    repeats = sum(
        text.count("<u>") == 1 and now == before for text, now, before in zip(texts[1:], plain[1:], plain)
    )
    if 4 * repeats < len(cues):
        return []
    return [
        Timed(
            _plain(text.partition("<u>")[2].partition("</u>")[0]), cue.start, cue.end, speaker=_speaker(text)
        )
        for cue, text in zip(cues, texts)
    ]


def _speaker(text: str) -> str:
    voice = _VOICE.search(text)
    return _plain(voice[1] or voice[2] or "").strip() if voice else ""


def _words(cue: _Cue) -> list[Timed]:
    """The cue in parts, cut where the voice changes or a time stands in the text."""
    words, start = [], cue.start
    for turn in re.split(r"(?=<v[\s.])", " ".join(cue.lines)):
        parts, speaker = _INLINE_TIME.split(turn), _speaker(turn)
        times = [timed(turn, _seconds(time), None).start or 0 for time in parts[1::2]]
        spans = zip(parts[::2], [start, *times], [*times, cue.end])
        words += join_unspaced([Timed(_plain(text), low, high, 1.0, speaker) for text, low, high in spans])
        start = times[-1] if times else start
    return words
