"""Searches that see one generation of an archive, while writers go on.

Each round trip ends by reading the head. That tells, at no further cost, whether the generation that was
searched is the newest, and whether it was still whole when the searches before it ran.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from stdq.errors import StdqError
from stdq.passages.vocabulary import Vocabulary
from stdq.store.catalogue import KnownEntries
from stdq.store.engine import forms
from stdq.store.engine.clauses import Tokens
from stdq.store.engine.connection import Json, Search, Searcher, tries
from stdq.store.engine.head import Head, found_head, own_search, read_head
from stdq.store.engine.indices import Indices

T = TypeVar("T")

PAGE = 10_000  # the engines' index.max_result_window


class Moved(Exception):
    """The archive has left this snapshot behind, and the question must be asked again."""

    def __init__(self, head: Head) -> None:
        self.head = head


def all_hits(search: Searcher, index: str, body: Json, first: Json | None = None) -> Iterator[Json]:
    """Every hit of a search whose sort has no ties. `first` is its response, if that is at hand."""
    hits = (first or search([(index, body)])[0])["hits"]["hits"]
    yield from hits
    while len(hits) == body["size"]:
        body = body | {"size": PAGE, "search_after": hits[-1]["sort"]}
        hits = search([(index, body)])[0]["hits"]["hits"]
        yield from hits


def distinct(search: Searcher, index: str, field: str, queries: Sequence[Json]) -> Iterator[tuple[Any, int]]:
    """For each query in turn, the values that its documents have in a field, and how many have each."""

    def page(query: Json, **after: Json) -> Search:
        composite = {"size": PAGE, "sources": [{field: {"terms": {"field": field}}}], **after}
        return index, {"size": 0, "query": query, "aggs": {"values": {"composite": composite}}}

    for query, response in zip(queries, search(list(map(page, queries)))):
        while True:
            found = response["aggregations"]["values"]
            yield from ((bucket["key"][field], bucket["doc_count"]) for bucket in found["buckets"])
            if len(found["buckets"]) < PAGE:
                break
            [response] = search([page(query, after=found["after_key"])])


class Snapshot:
    """One generation, and what is known of it so far."""

    def __init__(self, indices: Indices, head: Head, vocabulary: Vocabulary) -> None:
        self.indices, self.head = indices, head
        self._vocabulary, self._has_all_forms = vocabulary, False
        self.live, self.tokens = head.live(), Tokens(head.analyzed)
        self.confirmed = True  # it was the newest generation at some moment of this reading
        self.counts: dict[str, int] = {}
        self.entries = KnownEntries()
        self.words: list[str] | None = None
        self.word_counts: dict[str, int] | None = None
        self.dictionary: set[str] | None = None  # the decompounder's

    def vocabulary(self) -> Vocabulary:
        if not self._has_all_forms:
            forms.catch_up(self.search, self.indices, self._vocabulary)
            self._has_all_forms = True
        return self._vocabulary

    def next(self, head: Head) -> "Snapshot":
        return Snapshot(
            self.indices, head, self._vocabulary if head.archive == self.head.archive else Vocabulary()
        )

    def search(self, searches: Sequence[Search]) -> list[Json]:
        *responses, last = self.indices.connection.search([*searches, own_search(self.indices, "head")])
        mine, head = self.head, found_head(self.indices, last)
        behind = head.swept > mine.generation if self.confirmed else head.generation != mine.generation
        if behind or head.archive != mine.archive:
            raise Moved(head)
        self.confirmed = True
        return responses


class Reader:
    """Keeps the last snapshot, and asks again on a newer one when that proves to be out of date."""

    def __init__(self, indices: Indices) -> None:
        self._indices = indices
        self._snapshot: Snapshot | None = None
        self._depth, self._confirms = 0, True

    @contextmanager
    def reading(self) -> Iterator[None]:
        if not self._depth:
            self.doubt()
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    @contextmanager
    def unconfirmed(self) -> Iterator[None]:
        self._confirms = False
        try:
            yield
        finally:
            self._confirms = True

    def doubt(self) -> None:
        if self._snapshot:
            self._snapshot.confirmed = False

    def forget(self) -> None:
        self._snapshot = None

    def ask(self, question: Callable[[Snapshot], T]) -> T:
        indices = self._indices
        with self.reading():
            if self._snapshot is None:
                self._snapshot = Snapshot(indices, read_head(indices), Vocabulary())
            for _ in tries():
                for _ in range(2):  # the first move is the usual one, and needs no pause
                    try:
                        answer = question(self._snapshot)
                        if self._confirms and not self._snapshot.confirmed:
                            self._snapshot.search([])
                        return answer
                    except Moved as moved:
                        self._snapshot = self._snapshot.next(moved.head)
        raise StdqError(f"{indices.url} is being rewritten faster than it can be read. Try again later.")
