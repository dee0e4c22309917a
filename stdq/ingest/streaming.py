"""A large CTM or JSON Lines file, read a few recordings at a time."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from stdq.errors import file_error
from stdq.files.opening import stream_lines
from stdq.ingest import reading
from stdq.ingest.document import Document, Malformed
from stdq.model import Transcript

FORMATS = "ctm", "jsonl"
LARGE_BYTES = 2_000_000  # on disk; a gzipped file counts five times
_PART_LETTERS = 500_000
_RECORDING_LETTERS = 1 << 25  # some 80 hours; a list of lines takes several times the memory of their text


class Interleaved(Exception):
    """The file has to be read whole: a transcript's lines do not follow each other, or are too many."""


def is_large(path: Path) -> bool:
    return path.is_file() and path.stat().st_size * (5 if path.suffix == ".gz" else 1) > LARGE_BYTES


def stream(path: Path, format: str, source: str | None, encoding: str | None) -> Iterator[Transcript]:
    """The transcripts that `read` gives."""
    transcripts = _ctm(path, encoding) if format == "ctm" else reading.json_lines(path, encoding)
    seen, stated = set(), None
    for transcript in transcripts:
        if transcript.key in seen:
            raise Interleaved
        seen.add(transcript.key)
        if source and transcript.source != (stated := stated or transcript.source):
            raise file_error(path, None, "the file names several sources. Leave out --source.")
        yield replace(transcript, source=source or transcript.source)


def _ctm(path: Path, encoding: str | None) -> Iterator[Transcript]:
    lines_before = 0
    for lines in _parts(path, encoding):
        document = Document(path, encoding)
        document.text = "".join(lines).removesuffix("\x1a")
        try:
            yield from reading.transcripts_of(document, "ctm")
        except Malformed as fault:
            line = fault.line or document.line
            raise file_error(path, line and line + lines_before, str(fault)) from None
        lines_before += len(lines)


def _parts(path: Path, encoding: str | None) -> Iterator[list[str]]:
    """Runs of lines that end where a recording does."""
    lines: list[str] = []
    size, recording = 0, None
    for line in stream_lines(path, encoding):
        if (
            size > _PART_LETTERS
            and (fields := line.split(None, 1))[1:]
            and not line.lstrip().startswith(";;")
        ):
            if recording not in (None, fields[0]):
                yield lines
                lines, size = [], 0
            recording = fields[0] if lines else None
        lines.append(line)
        if (size := size + len(line)) > _RECORDING_LETTERS:
            raise Interleaved
    yield lines
