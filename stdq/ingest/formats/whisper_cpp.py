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
        words += _words(segment)
    translated = content.get("params", {}).get("translate")
    language = "en" if translated else language_code(content.get("result", {}).get("language"))
    # With `--max-len`, a word can run over the end of a segment.
    yield Transcript(document.recording, networks(join_unspaced(words)), language=language)


def _words(segment: Any) -> list[Timed]:
    span = _timed(segment)
    tokens = [
        _timed(token) for token in segment.get("tokens", ()) if not _CONTROL_TOKEN.fullmatch(token["text"])
    ]
    if not tokens or any(token.start is None for token in tokens):
        return [span]
    if not any("\ufffd" in token.text for token in tokens):
        return tokens
    # A letter was cut in two, so take the spelling from the segment.
    words, spellings = join_unspaced(tokens), span.text.split()
    if len(words) != len(spellings):
        return [span]
    return [word._replace(text=f" {spelling}") for word, spelling in zip(words, spellings)]


def _timed(item: Any) -> Timed:
    offsets = item.get("offsets", {})
    start, end = offsets.get("from"), offsets.get("to")
    end = max(start, end) if start and end else end  # its token times are estimates, and can cross
    return timed(item["text"], start, end, item.get("p"), item.get("speaker"), per_second=1000)
