"""WebVTT (https://www.w3.org/TR/webvtt1/), also as the joined segments of an HLS stream (RFC 8216, 3.5).

WEBVTT

00:01.500 --> 00:03.000 align:start
<v Ann>send<00:01.900><c> it</c>
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from stdq.ingest.cues import regular
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import (
    TIME,
    TIME_MARK,
    Block,
    Cue,
    clock,
    cue,
    filled,
    miswritten,
    time_mark,
    with_padded_times,
)
from stdq.ingest.cues.markup import wording
from stdq.ingest.document import Document, Malformed, seconds
from stdq.model import Seconds, Transcript

_TIMING = re.compile(rf"\s*({TIME})\s*-->\s*({TIME})(\s.*)?")
_LIKE_A_TIMING = re.compile(
    r"-?\d+:\d+:\d+[.,]\d+\s*+(-|$)|[-\d]\S*:\S*\s*-->|\d+:\d+[.,]\d+\s*+[-–—]+>|\S*\s*-->\s*\d+:\d+[:.,]\d"
)
_ID = re.compile(r"(?=\S*\d)[\w/.-]+")
_LANGUAGE = re.compile(r"^lang(?:uage)?: *(\S+)", re.IGNORECASE | re.MULTILINE)
_NOT_A_CUE = re.compile(r"(NOTE|STYLE|REGION)\b")
_HEADER = re.compile(r"^WEBVTT\b.*|WEBVTT$")  # a segment can lack its last line end
_WEBEX_LABEL = re.compile(r'\d+ "([^"]+)" \(\d+\)')  # the cue's number, and its speaker's name and id
_LOCAL, _MPEGTS = re.compile(rf"LOCAL:({TIME})"), re.compile(r"MPEGTS:(\d{1,12})")
_TICKS, _ROLLOVER = 90_000, 2**33  # of MPEG's clock: in a second, and before it starts again
_SEAM: Seconds = 0.1  # between the two halves of a cue that a segment's end cut through
_SEAM_CUES = 8  # that can be on show at a seam


def recognises(head: str) -> bool:
    return head.lstrip().startswith("WEBVTT")


def read(document: Document) -> Iterator[Transcript]:
    found = cues(document)
    if not (found or document.flaws or recognises(document.text)):
        raise Malformed("there is no cue, which begins with a line like 00:00:01,500 --> 00:00:03,000.", 1)
    header = _LANGUAGE.search(document.text[:1000].partition("-->")[0])
    yield transcript(document.recording, found, header and header[1])


def cues(document: Document) -> list[Cue]:
    """The cues of all segments, on the first one's clock. A cue that lies across a seam is in both."""
    document.text = with_padded_times(document.text)
    if found := regular.blocks(document.text, recognises(document.text[:1000])):
        return found
    first_origin = None
    for origin, segment in _segments(document):
        first_origin = origin if first_origin is None else first_origin
        ticks = (origin or 0) - (first_origin or 0) if origin is not None else 0
        shift = ((ticks + _ROLLOVER // 2) % _ROLLOVER - _ROLLOVER // 2) / _TICKS
        at_seam = {wording(earlier.text): earlier for earlier in found[-_SEAM_CUES:]} if segment else {}
        for one in (_shifted(each, shift) for each in segment) if shift else segment:
            earlier = at_seam.pop(wording(one.text), None) if at_seam else None
            if earlier and earlier.start <= one.start <= (earlier.end or 0) + _SEAM:
                earlier.end = max(earlier.end or 0, one.end or 0)
            else:
                found.append(one)
    return found


def _shifted(one: Cue, shift: Seconds) -> Cue:
    def moved(time: Seconds) -> Seconds:
        return seconds(round(max(time + shift, 0), 3))

    text = TIME_MARK.sub(lambda mark: time_mark(moved(clock(mark[1]))), one.text)
    return replace(one, start=moved(one.start), end=one.end and moved(one.end), text=text)


def _can_be_label(line: str, is_alone: bool) -> bool:
    """YouTube's text stands below a blank line too. So all that a cue has is a label only if it is an id."""
    if is_alone:
        return bool(_ID.fullmatch(line[:200]) or _WEBEX_LABEL.fullmatch(line))
    return not TIME_MARK.search(line)


def _segments(document: Document) -> Iterator[tuple[int | None, list[Cue]]]:
    """Each segment's cues, and the tick of the stream at which its own clock shows 0.

    Go by the lines with times, since blank lines get lost, doubled or filled with blanks.
    """
    is_vtt = recognises(document.text[:1000])
    origin: int | None = None
    blocks: list[Block] = []
    text: list[str] = []  # of the cue that is open
    in_note = after_blank = False  # `after_blank`: the last line of text stands below a blank line
    # Whether the first cue's number stands right above its times. None if it has no number.
    number_touches: bool | None = None
    previous = ""
    for line in document.lines():
        stripped = line.strip()
        timing = _TIMING.fullmatch(line) if "-->" in line else None
        if not stripped:
            in_note = False
        elif timing or (":" in line and not in_note and _LIKE_A_TIMING.match(stripped[:80])):
            last = text[-1].strip() if text else ""
            touches = last == previous
            if is_vtt:
                is_label = touches and after_blank and _can_be_label(last, is_alone=len(text) == 1)
            else:
                number_touches = touches if last.isdigit() and not blocks else number_touches
                is_label = last.isdigit() and (touches == number_touches or (touches and after_blank))
            if last and is_label:
                text.pop()  # it belongs to the cue that begins here
            text, in_note, named = [], False, _WEBEX_LABEL.fullmatch(previous)
            if timing:
                blocks.append((cue(document, line, timing[1], timing[2], named and named[1]), text))
            else:
                blocks.append((miswritten(document, line, "00:00:01,500 --> 00:00:03,000"), text))
        elif is_vtt and "WEBVTT" in line and (header := _HEADER.search(stripped)):
            text.append(stripped[: header.start()])
            yield origin, filled(blocks)
            origin, blocks, text, in_note = None, [], [], False
        elif line.startswith("X-TIMESTAMP-MAP"):
            local, tick = _LOCAL.search(line), _MPEGTS.search(line)
            origin = int(tick[1]) - round(_TICKS * clock(local[1])) if local and tick else None
        elif in_note or (is_vtt and not previous and _NOT_A_CUE.match(line)):
            in_note = True
        else:
            text.append(line)
            after_blank = not previous
        previous = stripped
    yield origin, filled(blocks)
