"""A recording as text that a person can read, or as subtitles or a CTM file."""

import warnings

from stdq.archive import contents
from stdq.archive.corrections import warn_of_set_aside
from stdq.archive.state import ArchiveState
from stdq.errors import Missing, choice
from stdq.model import Seconds
from stdq.output import transcript as writers
from stdq.output.paragraphs import preferred
from stdq.output.text import clock, parse_clock
from stdq.query.options import Options


def show(
    state: ArchiveState,
    recording: str,
    at: Seconds | str | None,
    format: str,
    source: str | None,
    as_heard: bool,
) -> str:
    write = writers.FORMATS[choice("format", format, writers.FORMATS)]
    seconds = None if at is None else parse_clock(str(at))
    entries = contents.named(state, [recording], source)
    if seconds is not None and seconds > (length := max(entry.seconds for entry in entries)) + 1:
        raise Missing(f'"{recording}" ends at {clock(length)}, before {clock(seconds)}.')
    overlay, language = state.context(Options()).overlay, state.settings().language.code
    transcripts = preferred(contents.read(state.store, entries, None if as_heard else overlay), language)
    keys = set() if as_heard else {one.key for one in transcripts}
    warn_of_set_aside(one for entry in entries if entry.key in keys for one in overlay.places(entry).values())
    shown = sorted({one.source for one in transcripts})
    if others := sorted({entry.key.source for entry in entries}.difference(shown)):
        warnings.warn(f'This is the source "{shown[0]}". --source shows another: {", ".join(others)}.')
    return "".join(write(transcripts, seconds))
