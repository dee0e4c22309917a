"""Hits as a track for a player or an editor: WebVTT, or Audacity's labels."""

import warnings
from collections.abc import Iterator
from html import escape
from typing import TextIO

from stdq.model import Seconds
from stdq.output.fields import OutputOptions, Results
from stdq.output.text import cue_times, one_line


def vtt(results: Results, file: TextIO, options: OutputOptions) -> None:
    file.write("WEBVTT\n")
    for start, end, label in _cues(results):
        file.write(f"\n{cue_times(start, end)}\n{escape(label, quote=False)}\n")


def audacity(results: Results, file: TextIO, options: OutputOptions) -> None:
    file.writelines(f"{start:.6f}\t{end:.6f}\t{label}\n" for start, end, label in _cues(results))


def _cues(results: Results) -> Iterator[tuple[Seconds, Seconds, str]]:
    """Players want their cues in order of time, and know of one recording only."""
    hits = sorted((hit for _, hits in results for hit in hits), key=lambda hit: hit.start)
    recordings = {hit.recording for hit in hits}
    if len(recordings) > 1:
        message = f"This track mixes {len(recordings)} recordings. Choose one with --recording."
        warnings.warn(message, stacklevel=3)
    for hit in hits:
        label = f"{hit.term} ({hit.score:.2f}): {hit.corrected or hit.heard}"
        label = f"{hit.recording}: {label}" if len(recordings) > 1 else label
        yield hit.start, hit.start + hit.duration, one_line(label)
