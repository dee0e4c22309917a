"""Transcriber's .trs files (trans-14.dtd, https://trans.sourceforge.net/).

<Speaker id="spk1" name="Ann"/>
<Turn speaker="spk1 spk2" startTime="1.5" endTime="9">
  <Sync time="1.5"/> send it <Event desc="cough"/> to the <Who nb="2"/> yes

Text follows a `Sync`. Where people speak at once, `Who` says which of the turn's speakers is next.
"""

from collections.abc import Iterator, Mapping

from stdq.files.markup import Element, line_of, root_name
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue, cue, escaped
from stdq.ingest.document import Document, seconds
from stdq.model import Transcript


def recognises(head: str) -> bool:
    return root_name(head) == "Trans"


def read(document: Document) -> Iterator[Transcript]:
    root = document.xml("Trans")
    names = {speaker.get("id"): speaker.get("name") for speaker in root.iter("Speaker")}
    cues = [one for turn in root.iter("Turn") for one in _cues(document, turn, names)]
    yield transcript(document.recording, cues, root.get("lang"))


def _cues(document: Document, turn: Element, names: Mapping[str | None, str | None]) -> Iterator[Cue]:
    ids = turn.get("speaker", "").split()
    speakers = {str(number): names.get(id) or id for number, id in enumerate(ids, 1)}
    document.line = line_of(turn)
    start, speaker = document.attempt(seconds, turn.get("startTime", 0), "start"), speakers.get("1")
    said = {speaker: [turn.text or ""]}  # since the last Sync

    def until(end: object) -> list[Cue]:
        texts = {who: escaped(" ".join(" ".join(said[who]).split())) for who in said if start is not None}
        return [one for who, text in texts.items() if text and (one := cue(document, text, start, end, who))]

    for mark in turn:
        document.line = line_of(mark)
        if mark.tag == "Sync":
            time = document.attempt(seconds, mark.get("time"))
            yield from until(time and max(time, start or 0))
            start, said = time, {}
        elif mark.tag == "Who":
            speaker = speakers.get(mark.get("nb", ""))
        said.setdefault(speaker, []).append(mark.tail or "")
    yield from until(turn.get("endTime") or None)
