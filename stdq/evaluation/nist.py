"""The files of a NIST keyword search: the ECF, the RTTM reference, and a kwslist or 2006 stdlist.

Their schemas and the rules for reading them are in KWSEval, at https://github.com/usnistgov/F4DE.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from stdq.errors import file_error
from stdq.evaluation import markup
from stdq.files.markup import Element, line_of, read_declared
from stdq.files.opening import FilePath, read_text

_AUDIO_PATH = re.compile(r"^.*[/\\]|\.(sph|wav|flac|mp3|mp4|m4a|ogg|opus|webm|mkv)$", re.IGNORECASE)
_ROUNDING = 5e-5  # NIST compares times to four decimals


@lru_cache(maxsize=256)
def nist_channel(channel: str) -> str:
    """NIST's XML numbers the channels that a CTM may call A and B."""
    if len(channel) == 1 and channel.isascii() and channel.isalpha():
        return str(ord(channel.upper()) - ord("A") + 1)
    return channel


class Excerpt(NamedTuple):
    recording: str
    channel: str
    start: float
    end: float
    source_type: str = ""


class Lexeme(NamedTuple):
    """One word of the reference."""

    recording: str
    channel: str
    start: float
    end: float
    word: str
    subtype: str = "lex"
    speaker: str = ""


class Detection(NamedTuple):
    """One entry of a result file."""

    recording: str
    channel: str
    start: float
    duration: float
    score: float
    decision: bool
    verdict: str = ""  # "YES" or "maybe". NIST's files have none.


class Ecf:
    """The experiment control file: which stretches of which recordings are scored."""

    def __init__(self, excerpts: Iterable[Excerpt]) -> None:
        self.excerpts = list(excerpts)
        self._by_recording: dict[str, list[Excerpt]] = defaultdict(list)
        for excerpt in sorted(self.excerpts, key=lambda excerpt: (excerpt.start, excerpt.end)):
            self._by_recording[excerpt.recording].append(excerpt)
        self.recordings = sorted(self._by_recording)
        self.seconds = sum(map(_seconds, self._by_recording.values()))

    def covers(self, recording: str, channel: str, start: float, end: float) -> bool:
        """Whether the stretch lies wholly in one excerpt."""
        channel = nist_channel(channel)
        return any(
            excerpt.channel == channel
            and excerpt.start - _ROUNDING <= start
            and end <= excerpt.end + _ROUNDING
            for excerpt in self._by_recording.get(recording, ())
        )

    def only(self, recordings: Collection[str]) -> "Ecf":
        return Ecf(excerpt for excerpt in self.excerpts if excerpt.recording in recordings)


def _seconds(excerpts: list[Excerpt]) -> float:
    """The sides of a call count once: an excerpt ends where the next starts, and a split side counts half."""
    ends = [min(this.end, following.start) for this, following in pairwise(excerpts)] + [excerpts[-1].end]
    return sum(
        (end - excerpt.start) * (0.5 if excerpt.source_type == "splitcts" else 1)
        for excerpt, end in zip(excerpts, ends)
    )


def read_ecf(path: FilePath, encoding: str | None = None) -> Ecf:
    excerpts = []
    for entry in markup.parse(path, read_declared(path, encoding), "ecf").iterfind("excerpt"):
        recording = _AUDIO_PATH.sub("", markup.attribute(path, entry, "audio_filename"))
        channel, start, duration = _place(path, entry)
        excerpts.append(Excerpt(recording, channel, start, start + duration, entry.get("source_type", "")))
    ecf = Ecf(excerpts)
    if not ecf.seconds:
        raise file_error(path, None, "this ECF has no excerpt with a duration.")
    return ecf


def read_rttm(path: FilePath, encoding: str | None = None) -> list[Lexeme]:
    """The lines `LEXEME recording channel start duration word subtype speaker confidence`."""
    lexemes = []
    for line, text in enumerate(read_text(path, encoding).split("\n"), 1):
        fields = text.partition(";;")[0].split()
        if not fields or fields[0].upper() != "LEXEME":
            continue
        if not 8 <= len(fields) <= 10:
            raise file_error(path, line, f"a LEXEME line has 9 fields, but this one has {len(fields)}.")
        start = markup.number(path, line, "start", fields[3])
        end = start + markup.number(path, line, "duration", fields[4])
        lexemes.append(Lexeme(fields[1], nist_channel(fields[2]), start, end, *fields[5:8]))
    if not lexemes:
        raise file_error(path, None, "there is no LEXEME line, so this is not an RTTM reference with words.")
    return lexemes


def read_detections(path: FilePath, text: str | None = None) -> dict[str, list[Detection]]:
    """A kwslist's or stdlist's detections, by term id. `text` is the file's, if it has been read."""
    root = markup.parse(path, read_declared(path) if text is None else text, "kwslist", "stdlist")
    tag = "kw" if root.tag == "kwslist" else "term"
    detections: dict[str, list[Detection]] = {}
    for group in root.iterfind(f"detected_{tag}list"):
        found = detections.setdefault(markup.attribute(path, group, f"{tag}id"), [])
        found.extend(_detection(path, entry) for entry in group.iterfind(tag))
    return detections


def _detection(path: FilePath, entry: Element) -> Detection:
    line = line_of(entry)
    score = markup.number(path, line, "score", markup.attribute(path, entry, "score"), signed=True)
    decision = markup.attribute(path, entry, "decision").upper()
    if decision not in ("YES", "NO"):
        raise file_error(path, line, f'the decision "{decision[:40]}" is neither YES nor NO.')
    return Detection(markup.attribute(path, entry, "file"), *_place(path, entry), score, decision == "YES")


def _place(path: FilePath, entry: Element) -> tuple[str, float, float]:
    line = line_of(entry)
    return (
        nist_channel(markup.attribute(path, entry, "channel")),
        markup.number(path, line, "start", markup.attribute(path, entry, "tbeg")),
        markup.number(path, line, "duration", markup.attribute(path, entry, "dur")),
    )
