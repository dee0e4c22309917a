"""Files whose cues are all laid out alike, as recognisers write them, are read with one pattern.

That takes a fraction of the time of going line by line. Each function gives the cues that its format's
own reader would give, or none if anything in the file needs that reader's rules or its error messages.
"""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from stdq.ingest.cues.cue import Cue
from stdq.ingest.document import MAX_LINE
from stdq.ingest.timed import MAX_SLIP

_CLOCK = r"[0-9][0-9]:[0-5][0-9](?::[0-5][0-9])?[.,][0-9]{3}"
_DIGITS_MS = [36_000_000, 3_600_000, 0, 600_000, 60_000, 0, 10_000, 1000, 0, 100, 10, 1]  # of 01:02:03.456
_NUMBER = r"[0-9]{1,6}\.[0-9]{1,3}"

_TIMING = rf"({_CLOCK}) --> ({_CLOCK})(?: .*)?(?![^\n])"
_VTT_CUE = re.compile(rf"\n\n(?:[0-9a-f/-]++\n)?{_TIMING}")
_SRT_CUE = re.compile(rf"\n\n[0-9]++\n{_TIMING}")
_ODD_LINE = re.compile(r"\n[^\S\n]*+(?:\n|$|-?\d+:\d+[:.,]\d|X-TIMESTAMP-MAP)")

_STAMPED_LINES = [
    re.compile(rf"\n\[{time} --?> {time}\](?![^ \n])(.*)")
    for time in (f"({_CLOCK})", f"({_NUMBER})", f"({_NUMBER})s")
]
_ODD_TEXT = re.compile(r"[\[{(（【#*_]\d")  # may be a further stamp


def blocks(text: str, is_vtt: bool) -> list[Cue]:
    """WebVTT or SubRip: a blank line, a label, the times, and lines of text."""
    if len(text) > MAX_LINE:
        return []
    header, *found = (_VTT_CUE if is_vtt else _SRT_CUE).split(f"\n\n{text}")
    texts = [own.rstrip("\n") for own in found[2::3]]  # each begins with a line end
    said = "".join(texts)
    if re.search(r"-->|\d:\d", header) or "-->" in said or "WEBVTT" in said or _ODD_LINE.search(said):
        return []
    return _cues(found[::3], found[1::3], (own[1:] for own in texts))


def lines(text: str) -> list[Cue]:
    """Text as Whisper prints it: `[00:01.500 --> 00:03.000]  send it`, or `[1.50s -> 3.00s] send it`."""
    text = "\n" + text.lstrip("\n")
    layout = next((layout for layout in _STAMPED_LINES if layout.match(text)), None)
    if not layout or len(text) > MAX_LINE:
        return []
    found = layout.split(text)
    said = "\n".join(found[3::4])
    if "".join(found[::4]).strip("\n") or "\t" in said or "](" in said or _ODD_TEXT.search(said):
        return []
    said = said.replace("**", "").replace("\xa0", " ")
    if "ed transcription" in said:
        return []
    texts = [own[1:].lstrip() if own[:1] in "-–—:|" else own for own in map(str.strip, said.split("\n"))]
    return _cues(found[1::4], found[2::4], texts)


def _cues(starts: Sequence[str], ends: Sequence[str], texts: Iterable[str]) -> list[Cue]:
    start_times, end_times = _seconds(starts), _seconds(ends)
    if (end_times < start_times - MAX_SLIP).any():
        return []
    return list(map(Cue, start_times.tolist(), [end or None for end in end_times.tolist()], texts))


def _seconds(times: Sequence[str]) -> np.ndarray:
    if times and ":" not in times[0]:
        return np.fromiter(map(float, times), float, len(times))
    padded = "".join([time.zfill(len(_DIGITS_MS)) for time in times])
    digits = np.frombuffer(padded.encode(), np.uint8).reshape(-1, len(_DIGITS_MS)) - ord("0")
    return digits @ _DIGITS_MS / 1000
