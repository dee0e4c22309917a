"""NIST's segment time marks (SCTK, doc/infmts.htm).

;; a comment
RECORDING CHANNEL SPEAKER START END [<LABELS>] so { um / uh / @ } send it

Rival wordings stand in braces, and `@` is no word.
"""

import re
from collections.abc import Iterator

from stdq.ingest import nbest
from stdq.ingest.document import Document, quoted
from stdq.ingest.timed import Timed, forgiven
from stdq.ingest.tokens import spoken
from stdq.model import Hypothesis, Network, Slot, Transcript

_LINE = re.compile(r"\S+\s+\w{1,2}\s+\S+\s+\d+[.,]\d+\s+\d+([.,]\d+)?(\s+(?P<text>.*))?")
_RTTM = re.compile(r"(LEXEME|SPEAKER|SPKR-INFO|SEGMENT|NON-LEX|NON-SPEECH|NOSCORE|SU|IP|CB|EDIT|FILLER)\s")
_RIVALS = re.compile(r"\{([^{}/]*+/[^{}]*+)\}")
_LABELS = re.compile(r"^<[^<>\s]*>")
_NOT_SCORED = "ignore_time_segment_in_scoring"


def recognises(head: str) -> bool:
    lines = [line for line in map(str.strip, head.split("\n", 200)[:200]) if line and line[:2] != ";;"][:20]
    found = [None if _RTTM.match(line) else _LINE.fullmatch(line) for line in lines]
    return all(found[:3]) and any(line and re.search(r"[^\W\d]{2}", line["text"] or "") for line in found)


def read(document: Document) -> Iterator[Transcript]:
    for line in document.lines():
        fields = line.split(None, 5)
        if not fields or fields[0].startswith(";;"):
            continue
        if len(fields) < 5:
            document.note(
                f"{quoted(line)} is not an STM line: recording, channel, speaker, start, end, words."
            )
            continue
        recording, channel, speaker, start, end, *text = fields
        if segment := forgiven(document, _LABELS.sub("", "".join(text)), start, end):
            slots = [] if _NOT_SCORED in segment.text.lower() else _slots(segment)
            yield Transcript(recording, [Network(slots, speaker=speaker)], channel=channel)


def _slots(segment: Timed) -> list[Slot]:
    start = segment.start or 0.0
    duration = round(max((segment.end or 0.0) - start, 0), 6)

    def path(text: str) -> list[Hypothesis]:
        words = (spoken(token.replace("\\;", ";")) for token in text.split())
        return [Hypothesis(word, 1.0, start, duration) for word in words if word]

    slots: list[Slot] = []
    for at, part in enumerate(_RIVALS.split(segment.text)):
        paths = list(map(path, part.split("/") if at % 2 else [part]))
        slots += nbest.align(paths, [1.0] * len(paths))
    return slots
