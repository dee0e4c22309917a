"""The store's plain questions as searches of one snapshot. Nothing rests on BM25 or a shard's statistics."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import islice

from stdq.model import Key
from stdq.passages.encoding import Entry, Passage
from stdq.store.catalogue import LAST, Selection
from stdq.store.engine.clauses import all_of, chunks
from stdq.store.engine.connection import Json, Search, Searcher
from stdq.store.engine.documents import PASSAGES, found_entry, found_passage, place_name
from stdq.store.engine.snapshots import PAGE, Snapshot, all_hits

REMEMBERED_COUNTS = 200_000
NAMES = 1000  # of recordings or passages in one search, so that it passes a proxy's limit on size


def counts(snapshot: Snapshot, tokens: Collection[str]) -> dict[str, int]:
    known = snapshot.counts
    if len(known) > REMEMBERED_COUNTS:
        known.clear()
    for part in chunks(sorted({token for token in tokens if token not in known}), PAGE):
        responses = snapshot.search([_counting(snapshot, some) for some in chunks(part, 100)])
        buckets = (
            bucket for response in responses for bucket in response["aggregations"]["tokens"]["buckets"]
        )
        known.update(zip(part, (bucket["doc_count"] for bucket in buckets), strict=True))
    return {token: known[token] for token in tokens}


def _counting(snapshot: Snapshot, tokens: Sequence[str]) -> Search:
    query = all_of(snapshot.live, snapshot.tokens.any(tokens))
    each = {"filters": {"filters": list(map(snapshot.tokens.one, tokens))}}
    body = {"size": 0, "query": query, "aggs": {"tokens": each}, "track_total_hits": False}
    return snapshot.indices.passages, body


def entries(snapshot: Snapshot, selection: Selection, limit: int | None) -> dict[Key, Entry]:
    return snapshot.entries.selected(partial(_entries, snapshot), selection, limit)


def _entries(snapshot: Snapshot, selection: Selection, limit: int | None) -> Iterator[Entry]:
    hits = entry_hits(snapshot.search, snapshot.indices.transcripts, snapshot.live, selection, limit)
    return map(found_entry, islice(hits, limit))


def entry_hits(
    search: Searcher, index: str, live: Json, selection: Selection = Selection(), limit: int | None = None
) -> Iterator[Json]:
    clauses: list[Json] = [{"terms": {"labels": list(group)}} for group in selection.labels]
    if selection.prefix:
        clauses.append({"range": {"recording": {"gte": selection.prefix, "lte": selection.prefix + LAST}}})
    if selection.dates:
        clauses.append({"range": {"date": dict(zip(("gte", "lte"), selection.dates))}})
    parts = [clauses]
    if selection.recordings is not None:
        names = chunks(sorted(set(selection.recordings)), NAMES)
        parts = [[*clauses, {"terms": {"recording": some}}] for some in names]
    body = {"sort": ["key"], "size": min(limit or PAGE, PAGE), "_source": {"excludes": ["labels"]}}
    for part in parts:
        query = all_of(live, *part)
        yield from all_hits(search, index, body | {"query": query, "track_total_hits": False})


def fetch(snapshot: Snapshot, wanted: Collection[tuple[Key, int]]) -> list[Passage]:
    return load(snapshot, [place_name(key, number) for key, number in wanted])


def load(snapshot: Snapshot, places: Collection[str]) -> list[Passage]:
    passages: list[Passage] = []
    for part in chunks(sorted(set(places)), PAGE):
        queries = (all_of(snapshot.live, {"terms": {"place": some}}) for some in chunks(part, NAMES))
        bodies = (PASSAGES | {"query": query, "size": NAMES} for query in queries)
        for response in snapshot.search([(snapshot.indices.passages, body) for body in bodies]):
            passages += (found_passage(snapshot.vocabulary(), hit) for hit in response["hits"]["hits"])
    return passages
