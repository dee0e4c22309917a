"""Timed Text (https://www.w3.org/TR/ttml2/), with its profiles DFXP, IMSC, EBU-TT and iTT.

<tt xml:lang="en"><body><div>
  <p begin="00:00:01.500" end="3s" ttm:agent="ann">send it<br/>to <span begin="0.9s">the</span></p>

An element's times count from its parent's begin. Apple's files count them all from the start instead.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

from stdq.files.markup import Element, line_of, root_name
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import FRAME_RATE, Cue, clock, cue, escaped, time_mark
from stdq.ingest.document import Document, Malformed, number, seconds
from stdq.model import Seconds, Transcript

_OFFSET = re.compile(r"([\d.,]+)(h|ms|m|s|f|t)")
_SUB_FRAMES = re.compile(r"(?<=:\d\d:\d\d:\d\d)\.\d+$")
_READINGS = "text", "textContainer", "delimiter"  # the values of `tts:ruby` for what is not the word itself

_Span = tuple[Seconds, Seconds | None]


def recognises(head: str) -> bool:
    return root_name(head) == "tt"


def read(document: Document) -> Iterator[Transcript]:
    root = document.xml("tt")
    reader = _Reader(document, root)
    cues = [one for body in root.iterfind("body") for one in reader.cues(body, (0, None), "", "")]
    yield transcript(document.recording, cues, root.get("lang"))


class _Reader:
    def __init__(self, document: Document, root: Element) -> None:
        self._document = document
        document.line = line_of(root)
        scale = list(map(_rate, re.findall(r"[^\s:/]+", root.get("frameRateMultiplier", "")))) or [1.0]
        # SMPTE's time codes count frames. Unless some are dropped, their second is 30 frames at 29.97 too.
        counts_frames = root.get("timeBase") == "smpte" and root.get("dropMode", "nonDrop") == "nonDrop"
        self._coded_second = scale[-1] / scale[0] if counts_frames else 1
        self._frames = _rate(root.get("frameRate", FRAME_RATE)) * scale[0] / scale[-1]
        ticks = _rate(root.get("tickRate", self._frames if root.get("frameRate") else 1))
        self._units = {"h": 3600, "m": 60, "s": 1, "ms": 0.001, "f": 1 / self._frames, "t": 1 / ticks}
        self._names = {agent.get("id"): agent.findtext("name") for agent in root.iter("agent")}
        self._readings = {style.get("id") for style in root.iter("style") if style.get("ruby") in _READINGS}
        # Broadcasters' time codes begin at 10:00:00:00 or the like.
        self._origin = self._time(root.findtext(".//documentStartOfProgramme")) or 0
        self._absolute = self._counts_from_start(root)

    def cues(self, element: Element, parent: _Span, agent: str, track: str) -> Iterator[Cue | None]:
        span = self._span(element, parent)
        agent, track = element.get("agent", agent), element.get("lang", track)
        for child in element.iterchildren("div", "p"):
            if child.tag == "p":
                yield self._document.attempt(self._cue, child, span, agent, track)
            else:
                yield from self.cues(child, span, agent, track)
            if element.get("timeContainer") == "seq":
                with suppress(Malformed):  # which was noted above
                    span = self._span(child, span)[1] or span[0], span[1]

    def _cue(self, element: Element, parent: _Span, agent: str, track: str) -> Cue | None:
        span = self._span(element, parent)
        agent, track = element.get("agent", agent), element.get("lang", track)
        begins = (self._span(part, span)[0] for part in element.iter("span") if part.get("begin"))
        start = span[0] if element.get("begin") else next(begins, span[0])
        text = self._text(element, span)
        start, end = max(start - self._origin, 0), span[1] and max(span[1] - self._origin, 0)
        return cue(self._document, text, start, end, self._names.get(agent) or agent, track)

    def _text(self, element: Element, span: _Span) -> str:
        parts = [_words(element.text)]
        for child in element:
            if child.tag == "br":
                parts.append("\n")
            elif child.tag == "span" and not self._is_reading(child):
                start, end = inner = self._span(child, span)
                text = self._text(child, inner)
                if child.get("begin"):
                    text = self._mark(start) + text + (self._mark(end) if end and end != span[1] else "")
                if agent := child.get("agent"):
                    text = f"<v {escaped(self._names.get(agent) or agent)}>{text}"
                parts.append(text + " " * (child.get("unit") == "word"))  # Apple Podcasts writes no blanks
            parts.append(_words(child.tail))
        return "".join(parts)

    def _is_reading(self, span: Element) -> bool:
        return span.get("ruby") in _READINGS or not self._readings.isdisjoint(span.get("style", "").split())

    def _mark(self, time: Seconds) -> str:
        return time_mark(max(time - self._origin, 0))

    def _span(self, element: Element, parent: _Span) -> _Span:
        begin, end, duration = self._times(element)
        zero = 0 if self._absolute else parent[0]
        start = parent[0] if begin is None else zero + begin
        if end is not None:
            return start, zero + end
        return start, parent[1] if duration is None else start + duration

    def _times(self, element: Element) -> list[Seconds | None]:
        self._document.line = line_of(element)
        return [self._time(element.get(name)) for name in ("begin", "end", "dur")]

    def _time(self, text: str | None) -> Seconds | None:
        if not text or not text.strip():
            return None
        if offset := _OFFSET.fullmatch(text.strip()):
            return seconds(round(number(offset[1], "time") * self._units[offset[2]], 6))
        text = _SUB_FRAMES.sub("", text)
        second = 1 if "." in text or ";" in text else self._coded_second  # these mark real time
        return seconds(round(clock(text, frame_rate=self._frames * second) * second, 6))

    def _counts_from_start(self, root: Element) -> bool:
        """Whether children never begin before their parents, and some would begin after them otherwise."""
        too_late = False
        for parent in root.iter("div", "p", "span"):
            with suppress(Malformed):  # which is told when its cue is read
                begin, end, _ = self._times(parent)
                for child in parent if begin else ():
                    if begin and (own := self._times(child)[0]) is not None:
                        if own < begin:
                            return False
                        too_late |= end is not None and begin + own >= end
        return too_late


def _rate(text: object) -> float:
    if not 0.001 <= (rate := number(text, "rate")) <= 1e9:
        raise Malformed(f"the rate {rate:g} is out of range.")
    return rate


def _words(text: str | None) -> str:
    return escaped(re.sub(r"\s+", " ", text or ""))
