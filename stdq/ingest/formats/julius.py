"""What Julius prints with `-confnet`: networks between its log lines, with no times.

---- begin confusion network ---
(-:0.970)  (thousand:0.030)
---- end confusion network ---
"""

import re
from collections.abc import Iterator
from pathlib import PureWindowsPath

from stdq.ingest.document import Document, Malformed, number, quoted
from stdq.ingest.tokens import slot_of, spoken
from stdq.model import Hypothesis, Network, Slot, Transcript

_BEGIN, _END = "---- begin confusion network ---", "---- end confusion network ---"
_RIVAL = re.compile(r"\s*\((.*?):([^:()]*)\)")
_INPUT = re.compile(r"input (?:speechfile|MFCC file): (.+)")
_MAX_POSTERIOR = 10  # Julius counts some words twice, so 2.160 occurs


def recognises(head: str) -> bool:
    return f"\n{_BEGIN}" in f"\n{head}"


def read(document: Document) -> Iterator[Transcript]:
    recording = document.recording
    slots: list[Slot] | None = None
    for line in map(str.strip, document.lines()):
        if line == _BEGIN:
            slots, begun = [], document.line
        elif slots is None:
            if audio := _INPUT.search(line):
                recording = PureWindowsPath(audio[1]).stem or recording
        elif line == _END:
            yield Transcript(recording, [Network(slots)])
            slots = None
        elif slot := _slot(line):
            slots.append(slot)
    if slots is not None:
        raise Malformed("this confusion network does not end. Is the file cut off?", begun)


def _slot(line: str) -> Slot:
    rivals, end = [], 0
    while end < len(line):
        if not (rival := _RIVAL.match(line, end)):
            raise Malformed(f"{quoted(line[end:])} is not a word and its posterior, like (hello:0.950).")
        if not 0 <= (posterior := number(rival[2], "posterior")) <= _MAX_POSTERIOR:
            raise Malformed(f"the posterior {quoted(rival[2])} is not between 0 and 1.")
        rivals.append(Hypothesis(spoken(rival[1]), posterior))
        end = rival.end()
    return slot_of(rivals)
