"""A Word file (ECMA-376) with timestamps, such as Teams, Otter and Word's own Transcribe save.

It is a zip archive. The text of its word/document.xml is read as the `text` format.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from stdq.files.markup import MAX_XML_BYTES, Element, parse_xml, without_namespaces
from stdq.files.opening import decoded, read_bytes
from stdq.ingest.cues.cue import TIME
from stdq.ingest.document import Document, Malformed
from stdq.ingest.formats import text
from stdq.model import Transcript

_PARTS = "word/document.xml", "word/document2.xml"  # Word for the web writes the second
_MARKS = {"p": "\n", "br": "\n", "cr": "\n", "tab": "\t", "noBreakHyphen": "-"}
_TWO_TIMES = re.compile(rf"^({TIME})\n({TIME})$", re.MULTILINE)
# Settings, deleted text, readings beside a word, and pictures with the text that is in them
_UNREAD = {"pPr", "rPr", "del", "moveFrom", "rt", "drawing", "pict", "Fallback"}


def recognises(document: Document) -> bool:
    return text.recognises(content(document)[:100_000])


def read(document: Document) -> Iterator[Transcript]:
    document.text = content(document)
    return text.read(document)


def content(document: Document) -> str:
    """The text, with a line for each paragraph."""
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(document.path))) as archive:
            part = next((archive.getinfo(name) for name in _PARTS if name in archive.namelist()), None)
            if part is None:
                raise Malformed("this is not a Word file: it has no word/document.xml.")
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise Malformed("this is not a Word file: it is packed in another way.")
            with archive.open(part) as file:
                data = file.read(MAX_XML_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError, OSError):
        raise Malformed("the Word file is damaged, cut off or locked. Save it again as .docx.") from None
    if len(data) > MAX_XML_BYTES:
        raise Malformed(f"a Word file's text may hold {MAX_XML_BYTES >> 20} MiB, unpacked. Split it.")
    root = parse_xml(document.path, decoded(document.path, data), "Word file")
    return "".join(_texts(without_namespaces(root)))


def _texts(element: Element) -> Iterator[str]:
    if element.tag == "t":
        yield element.text or ""
    inner = (part for child in element if child.tag not in _UNREAD for part in _texts(child))
    if element.tag == "tr":  # a table's row, which may have a cell for the start and one for the end
        yield _TWO_TIMES.sub(r"\1 --> \2", "".join(inner), count=1)
    else:
        yield from inner
    yield _MARKS.get(element.tag, "")
