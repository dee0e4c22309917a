"""Add, replace and remove transcripts, by the steps that `head` describes. Writers take no lock."""

import os
import socket
import time
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain
from uuid import uuid4

from stdq.errors import StdqError
from stdq.model import Key
from stdq.passages import outdated
from stdq.passages.encoding import Entry
from stdq.passages.packing import Packed
from stdq.passages.vocabulary import Vocabulary
from stdq.store.catalogue import Selection, Totals
from stdq.store.engine import documents, forms, sweeping
from stdq.store.engine.clauses import chunks
from stdq.store.engine.connection import Json
from stdq.store.engine.head import VERSIONS, Head, change_head, read_head
from stdq.store.engine.hypotheses import hypothesis_actions
from stdq.store.engine.indices import Indices
from stdq.store.engine.questions import entry_hits
from stdq.store.engine.snapshots import PAGE, all_hits, distinct

BATCH = VERSIONS // 2  # transcripts in one commit
GRACE_SECONDS = 60  # for searches that began before a version was retired
MOST_RETIRED = 10_000  # versions; every search names them all
SILENT_SECONDS = 3600  # after this, a writer on another machine counts as gone
_claims: set[str] = set()  # those that this process is still working on


class Writer:
    def __init__(self, indices: Indices, hypotheses: bool) -> None:
        self._indices, self._connection = indices, indices.connection
        self._hypotheses = [indices.hypotheses] if hypotheses else []
        self._versioned = [*self._hypotheses, indices.passages, indices.transcripts]
        self._unswept = 0  # this writer's last generation, if it had retired versions
        self._archive, self._vocabulary = "", Vocabulary()  # whose it is, and as much as was read of it

    def write(self, batch: Sequence[Packed], remove: Collection[Key], update: Sequence[Entry]) -> None:
        changes: dict[Key, Packed | None] = dict.fromkeys(remove)
        changes |= {packed.entry.key: packed for packed in batch}
        unswept, self._unswept = self._unswept, 0  # after a failure, `finish` does not try the node again
        for entries in chunks(update, BATCH):
            self._update(entries)
        for part in chunks(list(changes.items()), BATCH):
            head = self._write(dict(part))
            if head.retired:
                unswept = head.generation
                self._delete_hypotheses(head.retired[-1]["versions"])
            self._sweep(head, _due(head))
        if not changes:
            head = change_head(self._indices, _abandon_the_gone)
            self._sweep(head, head.generation)
        self._unswept = unswept

    def finish(self) -> None:
        """Sweep without further grace, so that an archive at rest holds only what is live."""
        generation, self._unswept = self._unswept, 0
        if generation:
            self._sweep(change_head(self._indices, _abandon_the_gone), generation)

    def fill(self) -> None:
        """Write the hypothesis documents that are lacking, as all are after their index was deleted."""
        indices, search, head = self._indices, self._connection.search, read_head(self._indices)
        self._connection.refresh([indices.hypotheses])
        [counted] = search([(indices.hypotheses, {"size": 0, "track_total_hits": True})])
        if counted["hits"]["total"]["value"] >= Totals(head.totals or {}).hypotheses:
            return
        held = dict(distinct(search, indices.hypotheses, "version", [{"match_all": {}}]))
        hits = entry_hits(search, indices.transcripts, head.live())
        live = ((int(hit["_id"]), documents.found_entry(hit)) for hit in hits)
        if lacking := {version: entry for version, entry in live if held.get(version, 0) < entry.hypotheses}:
            warnings.warn(f"Filling {indices.hypotheses}, which lacks some or all documents.")
            self._rewrite_hypotheses(lacking)

    def _update(self, entries: Sequence[Entry]) -> None:
        """They change in place. The entry comes last, so that a run that was stopped is repeated."""

        def announce(head: Head) -> None:
            head.totals = dict(Totals(head.totals or {}).describing(entries).counts)

        live = self._live(change_head(self._indices, announce), [entry.key for entry in entries])
        versions = {(entry.key, entry.digest): version for version, entry in live.items()}
        known = {version: one for one in entries if (version := versions.get((one.key, one.digest)))}
        self._rewrite_hypotheses({at: one for at, one in known.items() if one.metadata != live[at].metadata})
        actions = (documents.update_action(live[at], one, at) for at, one in known.items())
        self._connection.bulk(self._indices.transcripts, actions)
        self._connection.refresh([self._indices.transcripts])
        change_head(self._indices, Head.advance)

    def _live(self, head: Head, keys: Collection[Key]) -> dict[int, Entry]:
        """All transcripts of these keys' recordings, by version."""
        selection = Selection({key.recording for key in keys})
        hits = entry_hits(self._connection.search, self._indices.transcripts, head.live(), selection)
        return {int(hit["_id"]): documents.found_entry(hit) for hit in hits}

    def _write(self, changes: dict[Key, Packed | None]) -> Head:
        for _ in range(3):
            claim = uuid4().hex
            _claims.add(claim)
            try:
                batch, head = self._take_batch(claim)
                self._send([packed for packed in changes.values() if packed], batch, head)
                head = self._commit(batch, changes)
            finally:
                _claims.remove(claim)
            if batch not in head.abandoned:
                return head
        raise StdqError(f"{self._indices.url}: other writers gave this one up as gone. Check their clocks.")

    def _take_batch(self, claim: str) -> tuple[int, Head]:
        """Its number, and the head that has it."""

        def take(head: Head) -> None:
            _abandon_the_gone(head)
            if not any(writing["claim"] == claim for writing in head.writing):
                head.batches += 1
                owner = {"host": _host(), "process": os.getpid(), "since": time.time()}
                head.writing.append({"batch": head.batches, "claim": claim, **owner})

        head = change_head(self._indices, take)
        return next(writing["batch"] for writing in head.writing if writing["claim"] == claim), head

    def _send(self, batch: list[Packed], number: int, head: Head) -> None:
        indices, bulk = self._indices, self._connection.bulk
        versions = range(number * VERSIONS, (number + 1) * VERSIONS)
        vocabulary = self._vocabulary_of(head)
        forms.provide(indices, vocabulary, {form for packed in batch for form in packed.cut.forms})
        passages = (
            documents.passage_actions(one, vocabulary, at, head.analyzed) for one, at in zip(batch, versions)
        )
        bulk(indices.passages, chain.from_iterable(passages))
        self._connection.refresh([indices.passages])  # before the words: see `sweeping`
        bulk(indices.words, documents.word_actions(batch))
        bulk(indices.transcripts, map(documents.entry_action, (packed.entry for packed in batch), versions))
        for index in self._hypotheses:
            pairs = zip(batch, versions)
            each = (hypothesis_actions(one.entry, one.passages(vocabulary), at) for one, at in pairs)
            bulk(index, chain.from_iterable(each))
        self._connection.refresh([indices.words, indices.transcripts, *self._hypotheses])

    def _commit(self, batch: int, changes: dict[Key, Packed | None]) -> Head:
        added = [packed.entry for packed in changes.values() if packed]

        def commit(head: Head) -> None:
            if batch in head.abandoned:
                head.littered = sorted({*head.littered, batch})
            elif batch in head.unfinished():
                before = self._live(head, changes)
                after = [*added, *(entry for entry in before.values() if entry.key not in changes)]
                head.totals = Totals(head.totals or {}).describing(added).changed(before.values(), after)
                head.writing = [writing for writing in head.writing if writing["batch"] != batch]
                head.advance()
                if versions := [version for version, entry in before.items() if entry.key in changes]:
                    head.retired.append(
                        {"generation": head.generation, "since": time.time(), "versions": versions}
                    )

        return change_head(self._indices, commit)

    def _sweep(self, head: Head, generation: int) -> None:
        sweeping.sweep(self._indices, self._versioned, head, generation, self._vocabulary_of(head))

    def _vocabulary_of(self, head: Head) -> Vocabulary:
        if head.archive != self._archive:
            self._archive, self._vocabulary = head.archive, Vocabulary()
        return self._vocabulary

    def _delete_hypotheses(self, versions: Sequence[int]) -> None:
        for index in self._hypotheses:
            sweeping.delete(self._indices, index, {"terms": {"version": versions}})

    def _rewrite_hypotheses(self, entries: Mapping[int, Entry]) -> None:
        """From the stored passages of these versions. Each document takes the place of its older form."""
        indices, search = self._indices, self._connection.search
        if not (entries and self._hypotheses):
            return
        forms.catch_up(search, indices, vocabulary := self._vocabulary_of(read_head(indices)))

        def actions(version: int, entry: Entry) -> Iterator[str]:
            body = documents.PASSAGES | {"query": {"term": {"version": version}}, "size": PAGE}
            passages = [
                documents.found_passage(vocabulary, hit) for hit in all_hits(search, indices.passages, body)
            ]
            return hypothesis_actions(entry, outdated.converted(passages[: entry.passages]), version)

        for index in self._hypotheses:
            self._connection.bulk(index, chain.from_iterable(map(actions, entries, entries.values())))
            self._connection.refresh([index])
            # Another writer may have retired a version meanwhile, and missed these documents.
            live = self._live(read_head(indices), [entry.key for entry in entries.values()])
            for gone in chunks(list(entries.keys() - live.keys()), PAGE):
                self._delete_hypotheses(gone)


def _due(head: Head) -> int:
    """The last generation whose retired versions have waited long enough."""
    if sum(len(retired["versions"]) for retired in head.retired) > MOST_RETIRED:
        return head.generation
    old = (retired for retired in head.retired if retired["since"] + GRACE_SECONDS <= time.time())
    return max((retired["generation"] for retired in old), default=0)


def _abandon_the_gone(head: Head) -> None:
    """A wrong guess loses nothing: that writer's commit fails, and it writes its batch again."""
    for writing in list(filter(_is_gone, head.writing)):
        head.writing.remove(writing)
        head.abandoned.append(writing["batch"])
        head.littered.append(writing["batch"])


def _host() -> str:
    """Where a process id means something. Containers may share a host name, so the namespace counts too."""
    namespace = "/proc/self/ns/pid"
    return f"{socket.gethostname()} {os.readlink(namespace) if os.path.islink(namespace) else ''}"


def _is_gone(writing: Json) -> bool:
    if writing["host"] == _host() and writing["process"] == os.getpid():
        return writing["claim"] not in _claims
    if writing["host"] == _host() and os.name == "posix":
        try:
            os.kill(writing["process"], 0)  # signal 0 only asks whether the process exists
        except ProcessLookupError:
            return True
        except PermissionError:
            pass
    return writing["since"] + SILENT_SECONDS < time.time()
