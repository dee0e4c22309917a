"""SubRip subtitles: WebVTT's cues with a number before each and a comma in the times.

1
00:00:01,500 --> 00:00:03,000
send it to the
"""

import re
from collections.abc import Iterator

from stdq.ingest.document import Document
from stdq.ingest.formats import vtt
from stdq.model import Transcript

_FIRST_CUE = re.compile(r"\s*+(\d+\s+)?\d+:\d+:\d+[,.]\d+\s*-->")


def recognises(head: str) -> bool:
    return bool(_FIRST_CUE.match(head))


def read(document: Document) -> Iterator[Transcript]:
    return vtt.read(document)
