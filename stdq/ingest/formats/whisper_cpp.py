"""whisper.cpp's `-oj` and `-ojf`. Times are milliseconds, and tokens are pieces of words.

{"transcription": [{"text", "offsets": {"from", "to"}, "tokens": [{"text", "offsets", "p"}]}]}
"""

import re
from collections.abc import Iterator
from typing import Any

from stdq.ingest.document import Document
from stdq.ingest.timed import Timed, join_unspaced, language_code, networks, timed
from stdq.model import Transcript

_CONTROL_TOKEN = re.compile(r"\[_\w+\]|<\|.*\|>")


def recognises(content: Any) -> bool:
    return "systeminfo" in content or "offsets" in content["transcription"][0]


def read(document: Document) -> Iterator[Transcript]:
    content = document.json
    words: list[Timed] = []
    for segment in content["transcription"]:
        span = _timed(segment)
        tokens = [
            _timed(each) for each in segment.get("tokens", ()) if not _CONTROL_TOKEN.fullmatch(each["text"])
        ]
        if any(token.start is None or "\ufffd" in token.text for token in tokens):
            tokens = []  # no times to gain, or a letter cut in two
        words += tokens or [span]
    translated = content.get("params", {}).get("translate")
    language = "en" if translated else language_code(content.get("result", {}).get("language"))
    # With `--max-len`, a word can run over the end of a segment.
    yield Transcript(document.recording, networks(join_unspaced(words)), language=language)


def _timed(item: Any) -> Timed:
    offsets = item.get("offsets", {})
    start, end = offsets.get("from"), offsets.get("to")
    end = max(start, end) if start and end else end  # its token times are estimates, and can cross
    return timed(item["text"], start, end, item.get("p"), item.get("speaker"), per_second=1000)
