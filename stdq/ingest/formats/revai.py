"""Rev.ai's transcript. Blanks and punctuation are elements with no times.

{"monologues": [{"speaker", "elements": [{"type", "value", "ts", "end_ts", "confidence"}]}]}
"""

from collections.abc import Iterator
from typing import Any

from stdq.ingest.document import Document
from stdq.ingest.timed import listed, networks, timed
from stdq.model import Transcript


def recognises(content: Any) -> bool:
    return isinstance(content["monologues"], list)


def read(document: Document) -> Iterator[Transcript]:
    found = []
    for monologue in document.json["monologues"]:
        words = listed(monologue["elements"], "value", "ts", "end_ts")
        found += networks(words, timed("", None, None, speaker=monologue.get("speaker")))
    yield Transcript(document.recording, found)
