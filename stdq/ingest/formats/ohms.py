"""The Oral History Metadata Synchronizer's XML export (https://www.oralhistoryonline.org/).

Version 6 holds WebVTT in <vtt_transcript>. Older ones hold plain text in <transcript>, and

<sync>1:|13(3)|19(14)</sync>     a mark each 1 minute: the first minute ends at line 13, word 3
"""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from stdq.files.markup import Element, line_of, root_name
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue, cue, escaped
from stdq.ingest.document import Document, Malformed, number, quoted
from stdq.ingest.formats import text, vtt
from stdq.model import Transcript

_TRANSCRIPT = re.compile(r"<(vtt_)?transcript>\s*+(<!\[CDATA\[\s*+)?+(?!</|\]\]>|No transcript\.)")
_MARK = re.compile(r"(\d{1,9})(?:\((\d{1,9})\))?")
_FOOTNOTE = re.compile(r"\[\[footnote\]\]\d*\[\[/footnote\]\]")
_ANNOTATIONS = re.compile(r"^(NOTE\s+)?ANNOTATIONS BEGIN", re.MULTILINE)


def recognises(head: str) -> bool:
    """A record may hold only an index. But a long index can also push the transcript out of the head."""
    is_ohms = root_name(head) == "ROOT" and "<record" in head and ("ohms" in head or "<sync" in head)
    return is_ohms and (bool(_TRANSCRIPT.search(head)) or "</record>" not in head)


def read(document: Document) -> Iterator[Transcript]:
    record = document.xml("ROOT").find("record")
    if record is None:
        raise Malformed("there is no <record>.")
    captions, typed = record.find("vtt_transcript"), record.find("transcript")
    if captions is not None and (captions.text or "").strip():
        # Blank lines before the captions keep the line numbers true.
        document.text = "\n" * ((line_of(captions) or 1) - 1) + _ANNOTATIONS.split(captions.text or "")[0]
        cues: Sequence[Cue | None] = vtt.cues(document)
    elif typed is not None and (typed.text or "").strip():
        cues = _typed(document, typed.text or "", record.find("sync"))
    else:
        cues = []
    yield transcript(document.recording, cues, record.findtext("language"))


def _typed(document: Document, typed: str, sync: "Element | None") -> Sequence[Cue | None]:
    typed = _FOOTNOTE.sub("", typed.partition("[[footnotes]]")[0])
    minutes, _, marks = ("" if sync is None else sync.text or "").partition(":")
    if sync is None or not marks.strip("| \n"):
        return text.cues(document, typed) or [Cue(0.0, None, escaped(typed))]
    document.line = line_of(sync)
    step = 60 * number(minutes, "interval")
    lines = typed.split("\n")
    openings = [0, *accumulate(len(line) + 1 for line in lines)]
    cuts = [0]
    for mark in filter(None, map(str.strip, marks.split("|"))):
        if not (place := _MARK.fullmatch(mark)):
            document.note(f"the sync mark {quoted(mark)} is not a line and a word, like 13(3).", is_kept=True)
            cuts.append(cuts[-1])
            continue
        line, word = min(max(int(place[1]) - 1, 0), len(lines) - 1), int(place[2] or 0)
        ends = [0, *(found.end() for found in re.finditer(r"\S+", lines[line][:1000]))]
        cuts.append(max(openings[line] + ends[min(word, len(ends) - 1)], cuts[-1]))
    ends_at = [step * count for count in range(1, len(cuts))]
    spans = zip(cuts, [*cuts[1:], len(typed)], [0, *ends_at], [*ends_at, None])
    return [cue(document, escaped(typed[low:high]), start, end) for low, high, start, end in spans]
