"""Hits as a CMX 3600 edit decision list, from which a video or sound editor builds a timeline.

001  AX       AA    C        00:00:09:23 00:00:12:14 00:00:00:00 00:00:02:16
* FROM CLIP NAME: antarctic.opus

That is the event's number, its reel, its tracks and a cut, then where it starts and ends in the source
and in the timeline.
"""

import math
import warnings
from pathlib import PurePath
from typing import TextIO

from stdq.files.media_types import media_type
from stdq.output.cuts import cuts
from stdq.output.fields import OutputOptions, Results
from stdq.output.text import one_line

MOST_EVENTS = 999
_TITLE_LETTERS = 70


def write(results: Results, file: TextIO, options: OutputOptions) -> None:
    hits = [hit for _, own in results for hit in own]
    title = one_line(", ".join(dict.fromkeys(hit.term for hit in hits)))[:_TITLE_LETTERS]
    file.write(f"TITLE: {title or 'No hits'}\nFCM: NON-DROP FRAME\n")
    events, position = cuts(hits, options.padding), 0
    for number, cut in enumerate(events, 1):
        media = options.media(cut.hits[0].recording, cut.hits[0].channel, cut.hits[0].source)
        name = PurePath(media.path).name if media.path else cut.hits[0].recording
        tracks = "AA" if media_type(name).startswith("audio") else "AA/V"
        # An editor refuses a cut that runs past the end of its file.
        end = min(cut.end, media.seconds) if media.seconds > cut.start else cut.end
        first, last = (math.floor(round(time * options.fps, 3)) for time in (cut.start, end))
        length = max(1, last - first)
        frames = first, first + length, position, position + length
        times = " ".join(_timecode(frame, options.fps) for frame in frames)
        file.write(f"{number:03d}  AX       {tracks:<5} C        {times}\n")
        file.write(f"* FROM CLIP NAME: {one_line(name)}\n")
        file.writelines(
            f"* COMMENT: {one_line(f'{hit.term}: {hit.corrected or hit.heard}')}\n" for hit in cut.hits
        )
        position += length
    if len(events) > MOST_EVENTS:
        message = f"This list has {len(events):,} cuts, and some editors read only {MOST_EVENTS}."
        warnings.warn(f"{message} Narrow the search, or give --limit.", stacklevel=2)


def _timecode(frame: int, fps: float) -> str:
    """At 29.97 frames a second, a timecode still counts to 30."""
    seconds, rest = divmod(frame, round(fps))
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}:{rest:02d}"
