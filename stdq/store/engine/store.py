"""An archive on OpenSearch or Elasticsearch."""

import json
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any

from stdq.errors import StdqError, UsageError
from stdq.model import Key
from stdq.passages.encoding import Entry, Passage
from stdq.passages.packing import Packed
from stdq.passages.vocabulary import Vocabulary
from stdq.store.base import Changed, Damaged, EngineOptions, Query, Remains, Store
from stdq.store.catalogue import Selection, Totals
from stdq.store.engine import damage, dashboards, documents, finding, forms, opening, questions, words
from stdq.store.engine.address import parse_archive
from stdq.store.engine.clauses import chunks
from stdq.store.engine.connection import Connection, Json, Search
from stdq.store.engine.finding import Finding
from stdq.store.engine.head import Head, change_head, own_search, swap
from stdq.store.engine.hypotheses import hit_action
from stdq.store.engine.indices import Indices, common_words
from stdq.store.engine.snapshots import PAGE, Moved, Reader, Snapshot
from stdq.store.engine.writing import Writer

QUERIES = 64  # in one round trip


class EngineStore(Store):
    def __init__(self, url: str, options: EngineOptions = EngineOptions()) -> None:
        if (options.shards is not None and options.shards < 1) or (options.replicas or 0) < 0:
            raise UsageError("An archive needs 1 or more shards, and 0 or more replicas.")
        address, name = parse_archive(url)
        self._connection = Connection(address)
        self.indices = Indices(self._connection, name)
        self.name = self.indices.url
        self._asked = options
        self._options: EngineOptions | None = None  # the archive's own, once it was found
        self._reader = Reader(self.indices)
        self._writer: Writer | None = None

    def settings(self) -> dict[str, Any] | None:
        if not (content := opening.read(self.indices)):
            return None
        if self._options is None:
            self._options = EngineOptions(**content["options"])
            self._warn_of_unused_options(self._options)
        return self._whole(content)

    def _whole(self, content: Json) -> dict[str, Any]:
        if damage.has_changed(content):
            raise Damaged(self.name, "a setting, mark or correction has changed")
        return json.loads(content["settings"])

    def create(self, settings: Mapping[str, Any]) -> None:
        opening.create(self.indices, settings, self._asked)

    def configure(self, changes: Mapping[str, Any]) -> None:
        def change(content: Json) -> Json:
            return damage.with_settings(content, json.dumps({**self._whole(content), **changes}))

        self.options()
        swap(self.indices, "archive", change)
        change_head(self.indices, Head.advance)  # so that readers notice
        self._reader.doubt()

    def options(self) -> EngineOptions:
        """Those that the archive was made with."""
        if self._options is None:
            self.settings()
        if self._options is None:
            raise StdqError(f"There is no archive at {self.name}. Make it with: stdq index")
        return self._options

    def write(
        self, batch: Sequence[Packed], remove: Collection[Key] = (), update: Sequence[Entry] = ()
    ) -> None:
        if self._writer is None:
            writer = Writer(self.indices, self.options().hypotheses)
            if self.options().hypotheses:  # no search needs them, so someone may have deleted their index
                self.provide("hypotheses")
                writer.fill()
            self._writer = writer
        self._reader.doubt()
        self._writer.write(batch, remove, update)

    @contextmanager
    def migrating(self) -> Iterator[None]:
        def count(head: Head) -> None:
            if head.totals is None:
                hits = questions.entry_hits(self._connection.search, self.indices.transcripts, head.live())
                head.totals = Totals({}).changed([], map(documents.found_entry, hits))

        self.indices.upgrade()
        change_head(self.indices, count)
        yield

    def provide(self, part: str) -> None:
        """Make one of the indices that only the dashboards read, if it is missing."""
        options = self.options()
        if not self.indices.mapping(part):
            self.indices.make(part, options, common_words((self.settings() or {}).get("language", "")))

    def save(self, records: Iterable[Json]) -> None:
        self.provide("hits")
        self._connection.bulk(self.indices.hits, map(hit_action, records))
        self._connection.refresh([self.indices.hits])

    def install_dashboard(self, url: str, tenant: str) -> str:
        if not self.options().hypotheses:
            raise StdqError(
                f"{self.name} was made without hypothesis documents, which the dashboard shows. "
                "`stdq copy` makes an archive that has them."
            )
        self.provide("hits")
        self.write([])  # which fills an index of hypotheses that was deleted
        return dashboards.install(self.indices, url, tenant)

    @contextmanager
    def logging_requests(self) -> Iterator[list[str]]:
        self._reader.forget()  # or what it remembers would not be asked
        sent: list[Search] = []
        written: list[str] = []
        self._connection.log = sent
        try:
            yield written
        finally:
            self._connection.log = None
        housekeeping = [own_search(self.indices, name) for name in ("head", "archive", "parts")]
        written += (
            f"GET {index}/_search\n{json.dumps(body, ensure_ascii=False)}\n"
            for index, body in sent
            if (index, body) not in housekeeping and not forms.is_for_pages(body)
        )

    def reading(self) -> AbstractContextManager[None]:
        return self._reader.reading()

    def unconfirmed(self) -> AbstractContextManager[None]:
        return self._reader.unconfirmed()

    def revision(self) -> object:
        return self._reader.ask(lambda snapshot: (snapshot.head.archive, snapshot.head.generation))

    def totals(self) -> Totals:
        return self._reader.ask(lambda snapshot: Totals(snapshot.head.totals or {}))

    def entries(self, selection: Selection = Selection(), limit: int | None = None) -> dict[Key, Entry]:
        return self._reader.ask(lambda snapshot: questions.entries(snapshot, selection, limit))

    def counts(self, tokens: Collection[str]) -> Mapping[str, int]:
        return self._reader.ask(lambda snapshot: questions.counts(snapshot, tokens))

    def find(self, queries: Sequence[Query]) -> Iterator[Iterator[Passage]]:
        for part in chunks(queries, QUERIES):
            yield from map(self._watched, self._reader.ask(partial(_answers, part)))

    def sizes(self, queries: Sequence[Query]) -> list[int]:
        return self._reader.ask(lambda snapshot: finding.sizes(snapshot, queries)) if queries else []

    def fetch(self, wanted: Collection[tuple[Key, int]]) -> list[Passage]:
        return self._reader.ask(lambda snapshot: questions.fetch(snapshot, wanted))

    def vocabulary(self) -> Vocabulary:
        return self._reader.ask(Snapshot.vocabulary)

    def word_counts(self) -> Mapping[str, int]:
        return self._reader.ask(words.word_counts)

    def words(self) -> Collection[str]:
        return self._reader.ask(words.everything)

    def containing(self, text: str) -> Collection[str]:
        return self._reader.ask(lambda snapshot: words.containing(snapshot, text))

    def near(self, texts: Collection[str], edits: int) -> Mapping[str, int]:
        return self._reader.ask(lambda snapshot: words.near(snapshot, texts, edits))

    def inside(self, text: str) -> Mapping[str, int]:
        return self._reader.ask(lambda snapshot: words.inside(snapshot, text))

    @contextmanager
    def remains(self) -> Iterator[Remains]:
        self._reader.forget()
        with self.reading():
            yield self._reader.ask(lambda snapshot: damage.remains(snapshot, self.fetch))

    def close(self) -> None:
        try:
            if self._writer:
                self._writer.finish()
        except StdqError as error:
            warnings.warn(
                f"Replaced transcripts stay hidden until the next write deletes them. {error}", stacklevel=2
            )
        finally:
            self._connection.close()

    def _watched(self, answer: Iterator[Passage]) -> Iterator[Passage]:
        try:
            yield from answer
        except Moved:
            self._reader.forget()
            raise Changed(self.name) from None

    def _warn_of_unused_options(self, kept: EngineOptions) -> None:
        for name, asked, default, value in zip(EngineOptions._fields, self._asked, EngineOptions(), kept):
            if asked not in (default, value):
                warnings.warn(
                    f'{self.name} exists, so it keeps the "{name}" that it was made with.', stacklevel=2
                )


def _answers(queries: Sequence[Query], snapshot: Snapshot) -> list[Iterator[Passage]]:
    """The first pages of all these queries come in one round trip, and further ones as they are read."""
    findings = [Finding(snapshot, query, max(PAGE // len(queries), min(PAGE, 500))) for query in queries]
    searches = [search for one in findings for search in one.searches]
    responses = iter(snapshot.search(searches) if searches else ())
    return [one.answer([next(responses) for _ in one.searches]) for one in findings]
