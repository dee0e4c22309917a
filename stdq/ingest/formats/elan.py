"""ELAN's annotation format (https://www.mpi.nl/tools/elan/EAF_Annotation_Format_3.0_and_ELAN.pdf).

<TIME_SLOT TIME_SLOT_ID="ts1" TIME_VALUE="1500"/>
<TIER TIER_ID="tx@Ann" PARTICIPANT="Ann">
  <ALIGNABLE_ANNOTATION TIME_SLOT_REF1="ts1" TIME_SLOT_REF2="ts2"><ANNOTATION_VALUE>send it

A file has tiers for much besides speech. Each tier with no parent gives one speaker's words: its own,
or those of a tier under it that holds the timed words or the transcription.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from stdq.files.markup import Element, line_of, root_name
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue, cue, escaped
from stdq.ingest.document import Document, quoted, seconds
from stdq.ingest.formats.textgrid import WORD_TIER
from stdq.ingest.timed import MAX_SLIP
from stdq.model import Seconds, Transcript

_NOT_SPEECH = re.compile(
    r"transl|übersetz|tradu[ck]|gloss|comment|kommentar|gestur|gaze|phon|syll|morph|noise"
    r"|(?<![a-z])(notes?|ft|fte|nt|ge|mb|ps|pos|mau|kan|mas)(?![a-z])",
    re.IGNORECASE,
)
_NUMBERING = re.compile(r"(?<![a-z])(ref|id|segnum)(?![a-z])", re.IGNORECASE)
_TRANSCRIPTION = re.compile(r"transcri|transkri|orth|utter|(?<![a-z])(tx|txt|text|trs)(?![a-z])", re.I)


def recognises(head: str) -> bool:
    return root_name(head) == "ANNOTATION_DOCUMENT"


def read(document: Document) -> Iterator[Transcript]:
    root = document.xml("ANNOTATION_DOCUMENT")
    tiers = _Tiers(document, root)
    tops = [tier for tier in root.iterfind("TIER") if not tier.get("PARENT_REF") and len(tier)]
    coded = {kind.get("LINGUISTIC_TYPE_ID") for kind in root.iterfind("*[@CONTROLLED_VOCABULARY_REF]")}
    free = (tier for tier in tops if tier.get("LINGUISTIC_TYPE_REF") not in coded)
    spoken = [tier for tier in free if not _NOT_SPEECH.search(_kind(tier))] or tops
    # An aligner writes a person's words twice: as sentences, and one by one.
    aligned = {_person(tier) for tier in spoken if WORD_TIER.search(_kind(tier))}
    spoken = [tier for tier in spoken if WORD_TIER.search(_kind(tier)) or _person(tier) not in aligned]
    cues = []
    for tier in spoken:
        name = tier.get("TIER_ID", "")
        speaker = _person(tier) or (name if len(spoken) > 1 else "")
        cues += [replace(one, speaker=speaker, track=name) for one in tiers.speech(tier)]
    yield transcript(document.recording, cues)


def _kind(tier: Element) -> str:
    return tier.get("TIER_ID", "").partition("@")[0]


def _person(tier: Element) -> str:
    return tier.get("PARTICIPANT", "").strip() or tier.get("TIER_ID", "").partition("@")[2]


class _Tiers:
    def __init__(self, document: Document, root: Element) -> None:
        self._document = document
        self._under: dict[str | None, list[Element]] = {}
        for tier in root.iterfind("TIER[@PARENT_REF]"):
            self._under.setdefault(tier.get("PARENT_REF"), []).append(tier)
        media = root.find("HEADER/MEDIA_DESCRIPTOR")
        origin = 0 if media is None else seconds(media.get("TIME_ORIGIN", 0), "time origin", 1000)
        self._slots: dict[str | None, Seconds | None] = {}
        for slot in root.iterfind("TIME_ORDER/TIME_SLOT"):
            document.line, value = line_of(slot), slot.get("TIME_VALUE")
            time = document.attempt(seconds, value, "time", 1000, is_kept=True) if value else None
            self._slots[slot.get("TIME_SLOT_ID")] = None if time is None else origin + time

    def speech(self, tier: Element) -> list[Cue]:
        own = self._aligned(tier)
        children = self._under.pop(tier.get("TIER_ID"), [])
        if _NUMBERING.search(_kind(tier)) or not any(one.text for one in own.values()):
            for child in children:
                if _TRANSCRIPTION.search(_kind(child)) and not _NOT_SPEECH.search(_kind(child)):
                    return self._referring(child, own) or list(self._aligned(child).values())
        letters = sum(len(one.text.replace(" ", "")) for one in own.values())
        for child in children:
            words = list(self._aligned(child).values()) if WORD_TIER.search(_kind(child)) else []
            if words and sum(len(word.text) for word in words) >= 0.9 * letters:
                return words
        return list(own.values())

    def _aligned(self, tier: Element) -> dict[str | None, Cue]:
        """By their ids. A slot need not have a time, and then the nearest ones on the tier stand in."""
        found: dict[str | None, Cue] = {}
        unclosed: list[Cue] = []
        start = 0.0
        for at, annotation in enumerate(tier.iter("ALIGNABLE_ANNOTATION")):
            self._document.line = line_of(annotation)
            begin, end = (self._time(annotation.get(f"TIME_SLOT_REF{side}")) for side in (1, 2))
            start = start if begin is None else begin
            if one := cue(self._document, _value(annotation), start, end):
                unclosed.append(one)
                found[annotation.get("ANNOTATION_ID", str(at))] = one
            while end is not None and unclosed:
                closed = unclosed.pop()
                closed.end = end if end >= closed.start - MAX_SLIP else None
        return found

    def _referring(self, tier: Element, parents: Mapping[str | None, Cue]) -> list[Cue]:
        linked = ((one, parents.get(one.get("ANNOTATION_REF"))) for one in tier.iter("REF_ANNOTATION"))
        return [replace(parent, text=_value(annotation)) for annotation, parent in linked if parent]

    def _time(self, slot: str | None) -> Seconds | None:
        if slot not in self._slots:
            self._document.note(f"the time slot {quoted(slot)} does not exist.", is_kept=True)
        return self._slots.get(slot)


def _value(annotation: Element) -> str:
    return escaped(" ".join(annotation.findtext("ANNOTATION_VALUE", "").split()))
