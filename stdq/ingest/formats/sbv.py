"""YouTube's SBV, and SubViewer 2, from which it comes.

0:00:01.500,0:00:03.000
send it to the
"""

import re
from collections.abc import Iterator

from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Block, cue, filled, miswritten
from stdq.ingest.document import Document, Malformed
from stdq.model import Transcript

_TIME = r"\d{1,3}:\d\d?:\d\d?[.,]\d{1,3}"
_TIMING = re.compile(rf"[ \t]*({_TIME}) ?[,;\t] ?({_TIME})[ \t]*$", re.MULTILINE)
_LIKE_A_TIMING = re.compile(rf"-?\d+:\d+:\d+\.\d+(,|$)|\S*,{_TIME}$")


def recognises(head: str) -> bool:
    return bool(_TIMING.match(head.lstrip())) or head.lstrip().startswith("[INFORMATION]")


def read(document: Document) -> Iterator[Transcript]:
    blocks: list[Block] = []
    for line in document.lines():
        if timing := _TIMING.match(line):
            blocks.append((cue(document, line, timing[1], timing[2]), []))
        elif _LIKE_A_TIMING.match(line.strip()[:80]):
            blocks.append((miswritten(document, line, "0:00:01.500,0:00:03.000"), []))
        elif blocks:
            blocks[-1][1].append(line.replace("[br]", "\n"))
    if not blocks:
        raise Malformed("there is no cue, which begins with a line like 0:00:01.500,0:00:03.000.", 1)
    yield transcript(document.recording, filled(blocks))
