"""The EBU's binary subtitles (Tech 3264): a header of 1,024 bytes, and blocks of 128 with times and text.

ttconv decodes the text. The times are taken here, since one wrong end would cost its reader all later cues.
The header's language is not taken: it is often just the editor's default.
"""

import re
import struct
from collections.abc import Iterator

from stdq.files.opening import read_bytes
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.broadcast import from_programme_start, text_of
from stdq.ingest.cues.cue import cue
from stdq.ingest.document import Document, Malformed
from stdq.model import Seconds, Transcript

_START = re.compile(r"\d{3}STL(\d\d)\.01", re.ASCII)  # a code page, and frames a second
_HEADER = 1024
_BLOCK = struct.Struct("<3xBx4s4s2xB112s")  # its number in the subtitle, start, end, comment flag, text
_LAST, _RESERVED = 0xFF, 0xF0  # of those numbers
_UNUSED = b"\x8f"


def recognises(head: str) -> bool:
    return bool(_START.match(head))


def read(document: Document) -> Iterator[Transcript]:
    data = read_bytes(document.path)
    header = _START.match(data[:11].decode("latin-1"))
    if not header or not (rate := int(header[1])) or len(data) < _HEADER:
        raise Malformed("this is not an EBU STL file, which begins with a header like 850STL25.01.")
    whole = len(data) - (len(data) - _HEADER) % _BLOCK.size
    if data[whole:].strip(b"\x1a\r\n\0"):
        document.note("the last subtitle is cut off.")
    cues, text = [], b""
    for number, start, end, is_comment, part in _BLOCK.iter_unpack(data[_HEADER:whole]):
        if not is_comment and not _RESERVED <= number < _LAST:
            text += part.strip(_UNUSED)
            if number == _LAST:
                cues.append(cue(document, _decoded(text, data[12:14]), _time(start, rate), _time(end, rate)))
                text = b""
    yield transcript(document.recording, from_programme_start(list(filter(None, cues)), 3600))


def _time(code: bytes, rate: int) -> Seconds:
    hours, minutes, seconds, frames = code
    return 3600 * hours + 60 * minutes + seconds + frames / rate


def _decoded(text: bytes, alphabet: bytes) -> str:
    from ttconv.model import ContentDocument, P
    from ttconv.stl.tf import to_model

    paragraph = P(ContentDocument())
    # Teletext shows a colour's code as a blank, and ttconv drops a blank beside one.
    to_model(paragraph, False, alphabet, re.sub(rb"[\x00-\x20]+", b" ", re.sub(rb"[\x80-\x85]", b"", text)))
    return text_of(paragraph)
