"""Tell a file's format and read it."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, TypedDict

from stdq.errors import StdqError, UsageError, file_error
from stdq.files.media_types import MEDIA_EXTENSIONS
from stdq.files.opening import HEAD_BYTES, FilePath, read_head
from stdq.files.sheets import is_workbook
from stdq.ingest import strays
from stdq.ingest.catalogue import FORMATS, WITH_TRACKS, by_extension, extension, recording_name
from stdq.ingest.checking import spoken_only, tell_flaws
from stdq.ingest.document import Document, Malformed, quoted
from stdq.ingest.subtitle_names import language_in
from stdq.ingest.tokens import join_pieces
from stdq.model import Key, Network, Seconds, Transcript

_NEVER_TRANSCRIPTS = MEDIA_EXTENSIONS | {".rttm", ".rst", ".py", ".stdq"}
_PAGES = ".md", ".html", ".xml"  # which can quote any format, and so are tried only for their own
_ZIP = "PK\x03\x04"
_JSON = re.compile(r'\s*+(\[\s*)?\{\s*["}]')


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of `read`, which documents them."""

    format: str | None
    source: str | None
    encoding: str | None
    symbols: FilePath | None
    segments: FilePath | None
    frame_shift: Seconds | None
    acoustic_scale: float | None
    lm_scale: float | None


def read(
    path: FilePath,
    *,
    format: str | None = None,
    source: str | None = None,
    encoding: str | None = None,
    symbols: FilePath | None = None,
    segments: FilePath | None = None,
    frame_shift: Seconds | None = None,
    acoustic_scale: float | None = None,
    lm_scale: float | None = None,
) -> list[Transcript]:
    """Read what a recogniser wrote.

    Args:
        path: A transcript, subtitle file or lattice, gzipped or not. Or a video with subtitle tracks.
        format: The format's name. By default it is told from the content.
        source: A name for the recogniser.
        encoding: The code page of text that is not UTF-8 or UTF-16, such as "cp1252".
        symbols: Kaldi's words.txt. By default it is looked for beside the file.
        segments: Kaldi's segments file. By default it is looked for beside the file.
        frame_shift: The length of a Kaldi frame.
        acoustic_scale: Multiplies a lattice's acoustic log scores.
        lm_scale: Multiplies a lattice's language model log scores.

    Returns:
        One transcript for each recording and channel in the file, or for each subtitle track of a video.

    Raises:
        StdqError: The file cannot be read, is in no known format, or has a fault. The message names the line.
            A fault in a few cues or rows is only a warning.
    """
    check_format(format)
    if frame_shift is not None and not 0 < frame_shift <= 1:
        raise UsageError("The frame shift is in seconds, such as 0.01 or 0.03.")
    if any(scale is not None and not 0 <= scale < math.inf for scale in (acoustic_scale, lm_scale)):
        raise UsageError("A scale is a number from 0 up, such as 0.1.")
    document = Document(Path(path), encoding, symbols, segments, frame_shift, acoustic_scale, lm_scale)
    document.recording = recording_name(path)
    try:
        format = format or _format_of(document)
        if format is None and extension(document.path) in WITH_TRACKS:
            format = "video"  # whose reader says what is lacking
        if format is None:
            raise Malformed("this is not a transcript or lattice in a known format. If it is, give --format.")
        transcripts = transcripts_of(document, format)
        tell_flaws(document, transcripts)
    except Malformed as fault:
        raise file_error(path, fault.line or document.line, str(fault)) from None
    if FORMATS[format].kind != "words" or format == "words":
        transcripts = spoken_only(path, transcripts)
    stem = Path(Path(path).name.removesuffix(".gz")).stem
    if FORMATS[format].kind == "subtitles" and (named := language_in(stem)):
        transcripts = [replace(one, language=one.language or named) for one in transcripts]
    if source and format == "video":
        names = [source, *(f"{source}-{one.source}" for one in transcripts[1:])]
        transcripts = [replace(one, source=name) for one, name in zip(transcripts, names)]
    elif source:
        if len({transcript.source for transcript in transcripts}) > 1:
            raise file_error(path, None, "the file names several sources. Leave out --source.")
        transcripts = [replace(transcript, source=source) for transcript in transcripts]
    return transcripts


def check_format(format: str | None) -> None:
    if format is not None and format not in FORMATS:
        raise UsageError(f"There is no format {quoted(format)}. The formats: {', '.join(sorted(FORMATS))}.")


def detect(path: FilePath, encoding: str | None = None) -> str | None:
    """The file's format, or None for a stray. A broken transcript is no stray: `read` names its fault."""
    return detection(path, encoding)[0]


def detection(path: FilePath, encoding: str | None = None) -> tuple[str | None, bool]:
    """What `detect` gives, and whether that is only a guess, because the file is broken."""
    document = Document(Path(path), encoding)
    try:
        return _format_of(document), False
    except UsageError:
        raise
    except (StdqError, Malformed):
        if extension(document.path) in (".docx", ".xlsx", ".xlsm"):  # nothing shows that it is a transcript
            return None, True
        return by_extension(document.path) or "whisper", True


def looks_like_transcript(path: FilePath) -> bool:
    """Whether a file in no known format still seems to be a transcript, which its owner would miss."""
    path = Path(path)
    if extension(path) in _NEVER_TRANSCRIPTS or path.name.startswith("._") or not path.is_file():
        return False
    try:
        is_word = extension(path) == ".docx"
        head = _module("docx").content(Document(path))[:HEAD_BYTES] if is_word else read_head(path)
    except (StdqError, Malformed):
        head = ""
    return strays.seems_transcript(path.name, extension(path), head)


def copied_settings(path: FilePath) -> dict[str, Any]:
    """The settings of the archive that a JSON Lines file is a copy of. Empty if it is no copy."""
    return _module("jsonl").read_settings(path)


def json_lines(path: FilePath, encoding: str | None) -> Iterator[Transcript]:
    """Each run of lines of one transcript in stdq's own JSON Lines."""
    return _module("jsonl").runs(path, encoding, recording_name(path))


def _module(format: str) -> ModuleType:
    return import_module(f"stdq.ingest.formats.{format.replace('-', '_')}")


def _told_by(what: str, ending: str) -> Iterator[str]:
    for name, one in FORMATS.items():
        if one.told_by == what and (ending not in _PAGES or ending in one.shared.split()):
            yield name


def _format_of(document: Document) -> str | None:
    ending = extension(document.path)
    if document.path.name.startswith("._"):  # macOS's resource forks
        return None
    if ending in _NEVER_TRANSCRIPTS:
        return "video" if ending in WITH_TRACKS and _module("video").recognises(document) else None
    head = read_head(document.path, document.encoding)
    if head.startswith(_ZIP):
        return _zipped_format(document, head)
    is_json = ending not in _PAGES and _JSON.match(head)
    for name in ["jsonl"] if is_json else _told_by("text", ending):
        if (name != "text" or strays.can_be_prose(document.path.name)) and _module(name).recognises(head):
            return name
    if not is_json and ending not in (".json", ".json3"):
        return by_extension(document.path)
    try:
        content = document.json
    except Malformed:
        if ending in (".json", ".jsonl", ".json3") or '"word' in head or '"transcript' in head:
            raise
        return None
    for name in _told_by("json", ending):
        try:
            if _module(name).recognises(content):
                return name
        except (LookupError, TypeError, AttributeError):
            continue
    return None


def _zipped_format(document: Document, head: str) -> str | None:
    if is_workbook(document.path):
        return "sheet" if _module("sheet").recognises_workbook(document) else None
    if extension(document.path) == ".docx":
        return "docx" if _module("docx").recognises(document) else None
    with suppress(StdqError, Malformed):  # under another name, it may be any zip archive
        if "[Content_Types].xml" in head or "word/" in head:
            return "docx" if _module("docx").recognises(document) else None
    return None


def transcripts_of(document: Document, format: str) -> list[Transcript]:
    try:
        parts = list(_module(format).read(document))
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError) as error:
        if FORMATS[format].told_by != "json":
            raise
        # JSON readers follow the layout that they expect, and this is the one check of it.
        cause = (
            f"{quoted(error.args[0])} is missing" if type(error) is KeyError else "a value is out of place"
        )
        raise Malformed(f"this is not {format} JSON as stdq knows it: {cause}.") from None
    document.line = None
    if not (parts or document.flaws) and format != "jsonl":
        raise Malformed(f"the file holds nothing in the {format} format.")
    by_key: dict[Key, list[Transcript]] = {}
    for part in parts:
        by_key.setdefault(part.key, []).append(part)
    transcripts = []
    for group in by_key.values():
        networks = [network for part in group for network in part.networks]
        transcripts.append(replace(group[0], networks=networks if format == "jsonl" else _tidy(networks)))
    return transcripts


def _tidy(networks: Iterable[Network]) -> list[Network]:
    whole = [replace(network, slots=join_pieces(network.slots)) for network in networks]
    return sorted((network for network in whole if network.slots), key=lambda each: each.slots[0][0].start)
