"""Vosk's results, one after another or in a list. Partial results are passed over.

{"result": [{"word", "start", "end", "conf"}], "text"}
{"alternatives": [{"result": [{"word", "start", "end"}], "text", "confidence"}]}

An alternative's `confidence` is a log likelihood. videogrep calls the two keys `words` and `content`.
"""

from collections.abc import Iterator
from typing import Any

from stdq.ingest import nbest
from stdq.ingest.document import Document, number
from stdq.ingest.timed import Timed, listed, nbest_networks, timed
from stdq.model import Transcript


def recognises(content: Any) -> bool:
    return any(
        "partial" in result or any(word.keys() >= {"word", "start"} for word in _items(path)[:1])
        for result in _results(content)
        for path in result.get("alternatives") or [result]
        if "result" in path or "content" in path or "partial" in path
    )


def read(document: Document) -> Iterator[Transcript]:
    found = []
    for result in _results(document.json):
        paths = result.get("alternatives") or [result]
        weights = nbest.from_likelihoods([number(path.get("confidence", 0), "confidence") for path in paths])
        found += nbest_networks([_words(path) for path in paths], weights)
    yield Transcript(document.recording, found)


def _results(content: Any) -> Any:
    return content if isinstance(content, list) else [content]


def _items(path: Any) -> Any:
    return path.get("result") or path.get("words") or []


def _words(path: Any) -> list[Timed]:
    return listed(_items(path), confidence="conf") or [timed(path.get("text", ""), None, None)]
