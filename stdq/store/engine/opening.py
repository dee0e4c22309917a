"""Find an archive on a node, or make it. Finding it takes no right but that to read."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any
from uuid import uuid4

from stdq.errors import StdqError
from stdq.store.base import EngineOptions, check_format
from stdq.store.engine.connection import Json
from stdq.store.engine.damage import with_settings
from stdq.store.engine.faults import Refused
from stdq.store.engine.head import Head, begin, found_own, own_search
from stdq.store.engine.indices import Indices, common_words
from stdq.store.engine.words import new_dictionary

_EXISTS = {"size": 0, "query": {"match_none": {}}}
_ANY_TRANSCRIPT = {"size": 1, "query": {"exists": {"field": "key"}}, "_source": False}


def read(indices: Indices) -> Json | None:
    """The archive's `options` and `settings`. None if there is none, or its maker is not done."""
    # Transcripts come first: one that is there was written after the archive's own document.
    responses = _unless_missing(
        indices, (indices.transcripts, _ANY_TRANSCRIPT), own_search(indices, "archive")
    )
    if not responses or not (content := found_own(responses[1], "archive")):
        _check_names(indices)
        if responses and responses[0]["hits"]["hits"]:
            raise StdqError(
                f"{indices.url} shows its transcripts, but not its settings. Document-level security does "
                'that, unless the role\'s query also lets through the documents that have no "recording".'
            )
        return None
    check_format(indices.url, json.loads(content["settings"]).get("format", 1))
    for part in "passages", "words":
        if not _unless_missing(indices, (f"{indices.name}-{part}", _EXISTS)):
            raise StdqError(
                f"{indices.url} has lost its index of {part}. Delete its other indices, "
                "and then `stdq copy` a backup to it or index again."
                + " Or first save its transcripts with `stdq copy --rescue`."
                * (part == "words")
            )
    return content


def create(indices: Indices, settings: Mapping[str, Any], options: EngineOptions) -> None:
    """Each step leaves alone what another writer, or one that was stopped, has already made."""
    language, existing = settings.get("language") or "", indices.existing()
    if "transcripts" not in existing:
        indices.make("transcripts", options)
    parts = begin(indices, "parts", {"words": " ".join(new_dictionary(language))})["words"].split()
    others = {"passages": [], "words": parts} | (
        {"hypotheses": common_words(language)} if options.hypotheses else {}
    )
    for part, dictionary in others.items():
        if part not in existing:
            indices.make(part, options, dictionary)
    analyzed = all((indices.mapping(part) or {})["_meta"].get("analyzed") for part in ("passages", "words"))
    begin(indices, "head", asdict(Head(uuid4().hex, totals={}, analyzed=analyzed)))
    indices.connection.refresh([f"{indices.name}-{part}" for part in others])
    begin(indices, "archive", with_settings({"options": options._asdict()}, json.dumps(dict(settings))))
    indices.connection.refresh([indices.transcripts])


def _unless_missing(indices: Indices, *searches: tuple[str, Json]) -> list[Json]:
    try:
        return indices.connection.search(searches)
    except Refused as refused:
        if refused.kind != "index_not_found_exception":
            raise
        return []


def _check_names(indices: Indices) -> None:
    """Say so if the names are another program's or a newer stdq's. A mere reader may not look."""
    try:
        indices.existing()
    except Refused as refused:
        if refused.status != 403:
            raise
