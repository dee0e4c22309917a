"""Podcasting 2.0's HTML (https://podcasting2.org/docs/podcast-namespace/examples/transcripts/transcripts).

<cite>Ann:</cite>
<time>0:01</time>
<p>Send it to the main office.</p>
"""

import re
from collections.abc import Iterator

from stdq.files.markup import read_declared
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import TIME, Block, Cue, cue, filled
from stdq.ingest.cues.markup import wording
from stdq.ingest.document import Document, Malformed
from stdq.model import Transcript

_CITE, _TIME = r"<cite\b[^<>]*>[^<>]*</cite>\s*", rf"<time\b[^<>]*>\s*{TIME}\s*</time>\s*"
# A page of events has times too, but no speakers, and it does not begin at 0:00.
_START = re.compile(rf"({_CITE}{_TIME}|{_TIME}{_CITE}|(?=<time[^<>]*>\s*(00?:)+\d\d\s*<){_TIME})<p\b", re.I)
_PART = re.compile(
    r"<!--(?:(?!-->).)*+|<(?:script|style|nav|footer)\b(?:(?!</(?:script|style|nav|footer)).)*+"
    r"|<(cite|time)\b[^<>]*>((?:(?!</?(?:cite|time|p)\b).)*+)"
    r"|<(p)\b[^<>]*>((?:(?!</?p\b|<time\b|<cite\b[^<>]*>[^<>]*</cite>\s*<time).)*+)",
    re.IGNORECASE | re.DOTALL,
)


def recognises(head: str) -> bool:
    return head.lstrip().startswith("<") and bool(_START.search(head))


def read(document: Document) -> Iterator[Transcript]:
    page = read_declared(document.path, document.encoding)
    blocks: list[Block] = []
    speaker, line, done = "", 1, 0
    for part in _PART.finditer(page):
        document.line = line = line + page.count("\n", done, part.start())
        done = part.start()
        tag, text = (part[1] or part[3] or "").lower(), " ".join((part[2] or part[4] or "").split())
        if tag == "cite":
            speaker = wording(text).rstrip(":： ")
        elif tag == "time":
            blocks.append((cue(document, "", wording(text)), []))
        elif tag == "p" and blocks and (last := blocks[-1][0]):
            if blocks[-1][1] and last.speaker != speaker:
                blocks.append((last := Cue(last.start, None, ""), []))
            last.speaker = speaker
            blocks[-1][1].append(text)
    if not blocks:
        raise Malformed("there is no <time>, such as <time>0:53</time>, before a paragraph.", 1)
    yield transcript(document.recording, filled(blocks))
