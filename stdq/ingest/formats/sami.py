"""Microsoft's SAMI. It looks like HTML, and its tags are seldom closed.

<SYNC Start=1500><P Class=ENCC>send it<br>to the<P Class=DECC>schick es
<SYNC Start=3000><P Class=ENCC>&nbsp;

A class is a language, and its text is shown until its next one. `<P ID=Source>` names the speaker.
pysubs2 runs the languages together, and gives up at a bad time.
"""

import re
from collections.abc import Iterator

from stdq.files.markup import root_name
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue, cue
from stdq.ingest.cues.markup import wording
from stdq.ingest.document import Document, Malformed, seconds
from stdq.model import Transcript

_COMMENT = re.compile(r"<!--(?:(?!-->).)*+(?:-->)?", re.DOTALL)
_SYNC = re.compile(r"<sync\b([^<>]*+)>((?:(?!<sync\b|</body).)*+)", re.IGNORECASE | re.DOTALL)
_PARAGRAPH = re.compile(r"<p\b([^<>]*+)>", re.IGNORECASE)
_ATTRIBUTE = re.compile(r"""\b(\w++)\s*+=\s*+["']?([^\s"']*)""")
_LANGUAGE = re.compile(r"[{;]\s*+lang\s*:\s*(\w+)", re.IGNORECASE)


def recognises(head: str) -> bool:
    return (root_name(head) or "").lower() == "sami"


def read(document: Document) -> Iterator[Transcript]:
    page = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), document.text)
    cues: list[Cue] = []
    shown: dict[str, Cue] = {}  # by class
    speaker, line, done = "", 1, 0
    for sync in _SYNC.finditer(page):
        document.line = line = line + page.count("\n", done, sync.start())
        done = sync.start()
        start = document.attempt(
            seconds, _attributes(sync[1]).get("start", "").removesuffix("ms"), "start", 1000
        )
        if start is None:
            continue
        for attributes, text in _paragraphs(sync[2]):
            if attributes.get("id") == "source":
                speaker = wording(text).rstrip(":")
                continue
            track = attributes.get("class", "")
            for ended in [track] if track else list(shown):
                if (before := shown.pop(ended, None)) and before.start < start:
                    before.end = start
            if wording(text) and (one := cue(document, text, start, None, speaker, track)):
                cues.append(one)
                shown[track] = one
    if not done and not recognises(page):
        raise Malformed("there is no cue, which begins with a tag like <SYNC Start=1500>.", 1)
    stated = set(_LANGUAGE.findall(document.text[:10_000]))
    # Korean files say "kr", which is the country.
    yield transcript(document.recording, cues, len(stated) == 1 and stated.pop().lower().replace("kr", "ko"))


def _paragraphs(content: str) -> Iterator[tuple[dict[str, str], str]]:
    loose, *parts = _PARAGRAPH.split(" ".join(content.split()))
    if wording(loose) or not parts:
        yield {}, loose
    yield from zip(map(_attributes, parts[::2]), parts[1::2])


def _attributes(tag: str) -> dict[str, str]:
    return dict(_ATTRIBUTE.findall(tag.lower()))
