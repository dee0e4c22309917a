"""Hits as an ELAN file, with a tier for each term. `ingest/formats/elan.py` links to the format."""

import warnings
from collections.abc import Iterable
from datetime import UTC, datetime
from html import escape
from itertools import count
from pathlib import Path
from typing import TextIO

from stdq.files.media_types import media_type
from stdq.model import Hit
from stdq.output.fields import OutputOptions, Results
from stdq.output.text import one_line

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<ANNOTATION_DOCUMENT AUTHOR="" DATE="{date}" FORMAT="3.0" VERSION="3.0"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:noNamespaceSchemaLocation="http://www.mpi.nl/tools/elan/EAFv3.0.xsd">
  <HEADER MEDIA_FILE="" TIME_UNITS="milliseconds">
"""
_TAIL = """  <LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="hit" TIME_ALIGNABLE="true" GRAPHIC_REFERENCES="false"/>
</ANNOTATION_DOCUMENT>
"""


def write(results: Results, file: TextIO, options: OutputOptions) -> None:
    hits = sorted((hit for _, own in results for hit in own), key=lambda hit: hit.start)
    recordings = {hit.recording for hit in hits}
    file.write(_HEAD.format(date=datetime.now(UTC).isoformat(timespec="seconds")))
    if len(recordings) > 1:
        message = f"An ELAN file is for one recording, and this one has tiers for {len(recordings)}."
        warnings.warn(f"{message} Choose one with --recording.", stacklevel=2)
    elif hits and (path := options.media(hits[0].recording).path):
        file.write(f"    {_media_descriptor(Path(path))}\n")
    file.write("  </HEADER>\n  <TIME_ORDER>\n")
    # ELAN wants each annotation to have slots of its own, and all slots in order of time.
    edges = sorted((time, n, side) for n, hit in enumerate(hits) for side, time in enumerate(_times_ms(hit)))
    slots = {(number, side): f"ts{at}" for at, (_, number, side) in enumerate(edges, 1)}
    file.writelines(
        f'    <TIME_SLOT TIME_SLOT_ID="{slots[n, side]}" TIME_VALUE="{time}"/>\n' for time, n, side in edges
    )
    file.write("  </TIME_ORDER>\n")
    for name, numbers in _tiers(hits, len(recordings) > 1).items():
        file.write(f'  <TIER TIER_ID="{name}" LINGUISTIC_TYPE_REF="hit">\n')
        for number in numbers:
            hit = hits[number]
            ends = f'TIME_SLOT_REF1="{slots[number, 0]}" TIME_SLOT_REF2="{slots[number, 1]}"'
            value = _xml(f"{hit.corrected or hit.heard} ({hit.verdict}, {hit.score:.2f})")
            file.write(
                f'    <ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a{number + 1}" {ends}>'
                f"<ANNOTATION_VALUE>{value}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>\n"
            )
        file.write("  </TIER>\n")
    file.write(_TAIL)


def _tiers(hits: Iterable[Hit], name_recordings: bool) -> dict[str, list[int]]:
    """The hits' numbers by tier. A tier allows no overlap, so such a hit goes on a further one."""
    tiers: dict[str, list[int]] = {}
    ends_ms: dict[str, int] = {}
    for number, hit in enumerate(hits):
        first = _xml(f"{hit.recording}: {hit.term}" if name_recordings else hit.term)
        names = (f"{first} ({nth})" if nth > 1 else first for nth in count(1))
        start_ms, end_ms = _times_ms(hit)
        name = next(name for name in names if ends_ms.get(name, 0) <= start_ms)
        tiers.setdefault(name, []).append(number)
        ends_ms[name] = end_ms
    return tiers


def _times_ms(hit: Hit) -> tuple[int, int]:
    start_ms = round(1000 * hit.start)
    return start_ms, max(start_ms + 1, round(1000 * (hit.start + hit.duration)))


def _media_descriptor(path: Path) -> str:
    """ELAN looks at the relative URL if the file is not at the other."""
    kind = media_type(path, "unknown")
    kind = "audio/*" if kind.startswith("audio") and kind != "audio/x-wav" else kind
    urls = f'MEDIA_URL="{_xml(path.absolute().as_uri())}" RELATIVE_MEDIA_URL="./{_xml(path.name)}"'
    return f'<MEDIA_DESCRIPTOR {urls} MIME_TYPE="{kind}"/>'


def _xml(text: str) -> str:
    return escape(one_line(text))
