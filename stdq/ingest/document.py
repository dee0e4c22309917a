"""One file as its reader sees it, and the checks on the values in it."""

import json
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from stdq.errors import StdqError
from stdq.files.markup import Element, parse_xml, read_declared, without_namespaces
from stdq.files.opening import FilePath, read_bytes, read_text
from stdq.model import T

MAX_LINE = 1 << 24  # characters
MAX_SECONDS = 1e6  # eleven days
MAX_POSTERIOR = 1.5  # recognisers round and add up carelessly; beyond this it is something else

_BLOCK = 1 << 20
_BLANKS = re.compile(r"\s*")
_TOKEN = re.compile(rb'\{\s*+"text": "[^\n]*')
_SURROGATES = re.compile(r"\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w|(\\ud[89a-f]\w\w)", re.IGNORECASE)


class Malformed(Exception):
    """A fault in a file. `reading.read` adds the path, and the line being read if none is given."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class NoSpeech(StdqError):
    """A file that is not broken, but holds no speech. In a folder, it is passed over."""


class Flaw(NamedTuple):
    """A fault in one cue or row, which need not cost the file."""

    line: int | None
    cause: str
    is_kept: bool  # its words are, since they still have a start


@dataclass
class Document:
    """A file, and what the user said about it."""

    path: Path
    encoding: str | None = None
    symbols: FilePath | None = None
    segments: FilePath | None = None
    frame_shift: float | None = None
    acoustic_scale: float | None = None
    lm_scale: float | None = None
    recording: str = ""  # for the formats that name none
    line: int | None = None  # where `lines` is
    flaws: list[Flaw] = field(default_factory=list)
    sound_cues: int = 0  # that were checked, to weigh the flaws against

    def note(self, cause: str, is_kept: bool = False) -> None:
        self.flaws.append(Flaw(self.line, cause, is_kept))

    def attempt(self, read: Callable[..., T], *values: Any, is_kept: bool = False) -> T | None:
        """What `read` makes of the values. If they have a fault, that is noted as a flaw."""
        try:
            return read(*values)
        except Malformed as fault:
            self.note(str(fault), is_kept)
            return None

    @cached_property
    def text(self) -> str:
        text = read_text(self.path, self.encoding)
        if not text or text.isspace():
            raise Malformed("the file is empty.")
        return text

    @cached_property
    def json(self) -> Any:
        """The file's JSON value, or a list of them if several follow each other."""
        try:
            text = self.text
        except StdqError as error:
            # whisper.cpp writes its tokens' bytes as they are, though one may end within a letter.
            data = read_bytes(self.path)
            mended = _TOKEN.sub(lambda token: token[0].decode(errors="replace").encode(), data)
            text = mended.decode(errors="replace")
            if b'"systeminfo"' not in data or text.encode() != mended:
                raise error from None
        values = parse_json(text)
        return values[0] if len(values) == 1 else values

    def xml(self, *roots: str) -> Element:
        """The file's root element, which must have one of these names."""
        found = without_namespaces(parse_xml(self.path, read_declared(self.path, self.encoding), "XML file"))
        if found.tag not in roots:
            raise Malformed(f"expected <{roots[0]}>, but this file holds <{found.tag}>.")
        return found

    def lines(self) -> Iterator[str]:
        """Split a block at a time: a list of all lines would double the memory."""
        text, start, count = self.text, 0, 0
        while start < len(text):
            end = text.find("\n", start + _BLOCK)
            end = len(text) if end < 0 else end
            if end - start > MAX_LINE:
                line = count + text.count("\n", start, end) + 1
                raise Malformed(f"a line may have {MAX_LINE:,} characters.", line)
            lines = text[start:end].split("\n")
            for self.line, content in enumerate(lines, count + 1):
                yield content
            start, count = end + 1, count + len(lines)
        self.line = None


def parse_json(text: str) -> list[Any]:
    """The JSON values that follow each other in a text."""
    # Half a surrogate pair is legal JSON, but nothing could store it.
    text = _SURROGATES.sub(lambda found: r"\ufffd" if found[1] else found[0], text).strip(" \t")
    decoder, values, end = json.JSONDecoder(strict=False), [], 0
    try:
        while (blanks := _BLANKS.match(text, end)) and blanks.end() < len(text):
            value, end = decoder.raw_decode(text, blanks.end())
            values.append(value)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting").lower()
        raise Malformed(f"the JSON is broken or cut off ({cause}).", error.lineno) from None
    except RecursionError:
        raise Malformed("the JSON is nested too deeply.") from None
    except ValueError:
        raise Malformed("a number in the JSON has too many digits.") from None
    return values


def quoted(value: object) -> str:
    text = str(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:60]}..."'


def number(value: Any, name: str) -> float:
    """A finite number, which may be written with a decimal comma."""
    try:
        result = float(value.replace(",", ".") if isinstance(value, str) else value)
    except (ValueError, TypeError, OverflowError):
        raise Malformed(f"the {name} {quoted(value)} is not a number.") from None
    if not math.isfinite(result):
        raise Malformed(f"the {name} {quoted(value)} is not a finite number.")
    return result


def seconds(value: Any, name: str = "time", per_second: float = 1) -> float:
    result = number(value, name) / per_second
    if result < 0:
        raise Malformed(f"the {name} {quoted(value)} is negative.")
    if result > MAX_SECONDS:
        raise Malformed(f"the {name} {quoted(value)} is beyond {MAX_SECONDS:,.0f} seconds.")
    return result


def probability(value: Any, name: str = "confidence") -> float:
    result = number(value, name)
    if not -0.01 <= result <= MAX_POSTERIOR:
        raise Malformed(f"the {name} {quoted(value)} is not between 0 and 1.")
    return min(max(result, 0.0), 1.0)
