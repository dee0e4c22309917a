"""YouTube's timed text in XML, which yt-dlp calls srv1, srv2 and srv3.

<transcript><text start="1.5" dur="1.5">send it to the</text>            seconds
<timedtext><text t="1500" d="1500">send it to the</text>                 milliseconds
<timedtext><body><p t="1500" d="1500"><s>send</s><s t="400"> it</s>      a word's time counts from its cue's

The first has a caption's tags and entities in its text, escaped once more.
"""

import re
from collections.abc import Iterator

from stdq.files.markup import Element, line_of, root_name
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue, cue, time_mark
from stdq.ingest.document import Document, seconds
from stdq.ingest.formats.json3 import end_at_next
from stdq.model import Transcript


def recognises(head: str) -> bool:
    root = root_name(head)
    return root == "timedtext" or (root == "transcript" and bool(re.search(r"<text\s[^<>]*?start=", head)))


def read(document: Document) -> Iterator[Transcript]:
    root = document.xml("transcript", "timedtext")
    elements = (
        element for element in root.iter("text", "p") if "".join(map(str, element.itertext())).strip()
    )
    cues = [one for element in elements if (one := document.attempt(_cue, document, element))]
    if root.find(".//s[@t]") is not None:
        end_at_next(cues)
    yield transcript(document.recording, cues)


def _cue(document: Document, element: Element) -> Cue | None:
    document.line = line_of(element)
    begin, length, per_second = ("t", "d", 1000) if "t" in element.attrib else ("start", "dur", 1)
    start = seconds(element.get(begin, ""), "start", per_second)
    duration = document.attempt(seconds, element.get(length, 0), "duration", per_second, is_kept=True)
    parts = [element.text or ""]
    for child in element:
        offset = seconds(child.get("t", 0), "offset", per_second)
        parts += [time_mark(start + offset) if offset else "", "\n" * (child.tag == "br")]
        parts += [*map(str, child.itertext()), child.tail or ""]
    return cue(document, "".join(parts), start, duration and start + duration)
