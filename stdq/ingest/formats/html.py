"""A web page with timestamps. Its text is read as the `text` format.

noScribe's pages have finer times in their anchors, in milliseconds, and the speaker:

<a name="ts_1500_3000_S01">S01: <span>[00:00:01]</span> Send it to the main office.</a>
"""

import re
from collections.abc import Iterator

from stdq.files.markup import read_declared, root_name
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue, cue, escaped
from stdq.ingest.cues.markup import unescaped, wording
from stdq.ingest.document import Document
from stdq.ingest.formats import text
from stdq.model import Transcript

_ROOTS = "html", "head", "meta", "title", "body", "div", "p", "h1", "section", "article", "table"
_UNREAD = re.compile(
    r"<!--(?:(?!-->).)*+(?:-->)?|<(script|style|title|nav|header|footer|aside|svg)\b(?:(?!</\1).)*+",
    re.IGNORECASE | re.DOTALL,
)
_TAG = re.compile(r"</?([a-z!][\w-]*+)[^<>]*+>", re.IGNORECASE)
_MARKS = dict.fromkeys(["p", "br", "div", "li", "dt", "dd", "h1", "h2", "h3", "h4", "h5", "h6", "tr"], "\n")
_MARKS |= dict.fromkeys(["td", "th", "time", "button"], " ")
_ANCHOR = re.compile(r"""<a\s+name=["']ts_(\d{1,12})_(\d{1,12})_?/*([^"'<>]*+)["'][^<>]*+>""")
_STAMP = re.compile(r"\[\d\d:\d\d:\d\d\]")
# `//` opens and closes what is said at the same time as another's words.
_LABEL = re.compile(r"[/ ]*+(?:(S\d+|[^:\[\]]{1,40}(?=: ?\[\d\d:)): ?)?")


def recognises(head: str) -> bool:
    if (root_name(head) or "").lower() not in _ROOTS:
        return False
    return bool(_ANCHOR.search(head)) or text.recognises(_content(head))


def read(document: Document) -> Iterator[Transcript]:
    page = read_declared(document.path, document.encoding)
    if _ANCHOR.search(page):
        yield transcript(document.recording, _anchored(document, _UNREAD.sub("", page)))
        return
    document.text = _content(page)
    yield from text.read(document)
    document.flaws = [flaw._replace(line=None) for flaw in document.flaws]  # they are not the page's lines


def _content(page: str) -> str:
    """The text, with a line for each paragraph."""
    shown = " ".join(_UNREAD.sub("", page).split())
    marked = _TAG.sub(lambda tag: _MARKS.get(tag[1].lower(), ""), shown)
    return "\n".join(" ".join(unescaped(line).split()) for line in marked.split("\n"))


def _anchored(document: Document, page: str) -> Iterator[Cue | None]:
    _, *parts = _ANCHOR.split(page)
    names: dict[str, str] = {}  # which the editor's user gave to S01 and the others
    for start, end, speaker, content in zip(parts[::4], parts[1::4], parts[2::4], parts[3::4]):
        said = wording(content.replace("</p>", " "))
        if label := _LABEL.match(said):
            said, names[speaker] = said[label.end() :], label[1] or names.get(speaker, speaker)
        if speaker or not re.fullmatch(r"\(.*\)", said):  # a pause has no speaker
            said = escaped(_STAMP.sub("", said).rstrip("/ "))
            yield cue(document, said, int(start) / 1000, int(end) / 1000, names[speaker])
