"""What can still be read of an archive whose documents were lost, or changed by another program."""

import json
from collections.abc import Callable, Sequence

from stdq.model import Key
from stdq.passages.encoding import Entry, Passage
from stdq.store.base import Damaged, Remains, check_format, checksum
from stdq.store.engine import documents, questions
from stdq.store.engine.connection import Json
from stdq.store.engine.head import found_own, own_search
from stdq.store.engine.snapshots import Snapshot


def with_settings(content: Json, settings: str) -> Json:
    """The archive's own document, with other settings."""
    return content | {"settings": settings, "checksum": checksum([settings])}


def has_changed(content: Json) -> bool:
    return "checksum" in content and content["checksum"] != checksum([content["settings"]])


def remains(snapshot: Snapshot, fetch: Callable[[list[tuple[Key, int]]], list[Passage]]) -> Remains:
    indices = snapshot.indices
    [response] = snapshot.search([own_search(indices, "archive")])
    content = found_own(response, "archive") or {}
    try:
        settings = json.loads(content["settings"])
    except (KeyError, ValueError):
        settings = {}
    check_format(indices.url, settings.get("format", 1))
    entries, broken = [], []
    for hit in questions.entry_hits(snapshot.search, indices.transcripts, snapshot.live):
        try:
            entries.append(documents.found_entry(hit))
        except Damaged:
            broken.append(str(hit["_source"].get("recording")))

    def passages(some: Sequence[Entry]) -> list[Passage]:
        return fetch([(one.key, number) for one in some for number in range(one.passages + one.pages)])

    # One checksum covers all settings, so it cannot tell which has changed.
    damaged = [""] if not settings or has_changed(content) else []
    totals = snapshot.head.totals
    expected = None if totals is None else totals.get("transcripts", 0)
    return Remains(settings, damaged, entries, broken, expected, passages, "checksum" in content)
