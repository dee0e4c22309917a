"""Text and times as people and other programs get them. Users' text stays text."""

import json
import re

from stdq.errors import UsageError
from stdq.model import Seconds

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def clock(seconds: Seconds) -> str:
    """`h:mm:ss.s`."""
    minutes, tenths = divmod(round(seconds * 10), 600)
    return f"{minutes // 60}:{minutes % 60:02d}:{tenths / 10:04.1f}"


def parse_clock(text: str) -> Seconds:
    """Seconds, from `75.5`, `1:15.5` or `0:01:15.5`."""
    if not (parts := re.fullmatch(r"(?:(?:(\d{1,5}):)?(\d{1,5}):)?(\d{1,7}(?:[.,]\d*)?)s?", text.strip())):
        raise UsageError(f'"{text}" is not a time. Give seconds, or hours and minutes too, as in 1:02:03.5.')
    return 3600 * int(parts[1] or 0) + 60 * int(parts[2] or 0) + float(parts[3].replace(",", "."))


def parse_place(text: str) -> tuple[str, Seconds]:
    recording, _, time = text.rpartition("@")
    if not recording:
        raise UsageError(f'"{text}" is not a place. Write RECORDING@TIME, as in lecture-07@0:12:04.5.')
    return recording, parse_clock(time)


def cue_times(start: Seconds, end: Seconds, point: str = ".") -> str:
    """The line that times a subtitle."""
    first_ms = round(start * 1000)
    times_ms = first_ms, max(round(end * 1000), first_ms + 1)  # a cue must last
    times = (
        f"{t // 3600000:02d}:{t // 60000 % 60:02d}:{t // 1000 % 60:02d}{point}{t % 1000:03d}"
        for t in times_ms
    )
    return " --> ".join(times)


def to_json(value: object) -> str:
    """One line of JSON, with letters as they are and whatever could steer a terminal escaped."""
    return _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))


def one_line(text: str) -> str:
    """Text from a transcript must neither steer the terminal nor break a line or cell."""
    return _CONTROLS.sub("\ufffd", text)
