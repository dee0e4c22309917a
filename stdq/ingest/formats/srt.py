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

_START = r"\d+:\d+:\d+[,.]\d+\s*-->"
_FIRST_CUE = re.compile(rf"\s*+(\d+\s+)?{_START}")
_SECOND_CUE = re.compile(rf"\s*+1 *\n.{{0,1000}}\n2 *\n{_START}", re.DOTALL)  # if the first is broken


def recognises(head: str) -> bool:
    return bool(_FIRST_CUE.match(head) or _SECOND_CUE.match(head))


def read(document: Document) -> Iterator[Transcript]:
    return vtt.read(document)
