"""What the broadcasters' formats share: ttconv decodes their text, and their clock starts at a full hour."""

import logging
from typing import Any

from stdq.ingest.cues.cue import Cue, escaped
from stdq.model import Seconds

_LEAD_IN: Seconds = 120  # before a programme's start, in which a first caption may be sent

# Its remarks on layout would otherwise go to the terminal.
logging.getLogger("ttconv").addHandler(logging.NullHandler())


def text_of(paragraph: Any) -> str:
    """Of a paragraph in ttconv's model, as a cue's text."""
    from ttconv.model import Br, Text

    parts = (part for part in paragraph.dfs_iterator() if isinstance(part, Br | Text))
    return escaped("".join("\n" if isinstance(part, Br) else part.get_text() for part in parts))


def from_programme_start(cues: list[Cue], hour: Seconds) -> list[Cue]:
    """A tape's time code is 01:00:00:00 or 10:00:00:00 where its video begins. `hour` is one by that code."""
    if cues:
        # The very first cue may be a title, at 00:00:00:00.
        first = cues[len(cues) > 1 and cues[0].start < 1].start
        origin = (first + _LEAD_IN) // hour * hour
        for one in cues:
            one.start = round(max(one.start - origin, 0.0), 3)
            one.end = round(one.end - origin, 3) if one.end and one.end > origin else None
    return cues
