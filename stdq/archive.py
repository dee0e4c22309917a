"""The archive: what a program opens, adds transcripts to and searches."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any, Self

from stdq.errors import StdqError, UsageError
from stdq.model import Hit, Key, Transcript
from stdq.passages import Sheet
from stdq.query import methods, search
from stdq.query.options import Options
from stdq.query.plan import Scope, Wanted, speech_seconds
from stdq.settings import Settings
from stdq.store.base import FORMAT_VERSION, Entry, Packed, Store

if TYPE_CHECKING:
    from stdq.acoustic.alternatives import Clip

WRITE_HYPOTHESES = 300_000  # in one transaction: fewer is slower, more takes memory and is lost in a crash
SEARCH_TERMS = 32  # asked of the store at once

Location = str | os.PathLike[str]


def open(
    location: Location,
    *,
    language: str | None = None,
    pronouncer: str | None = None,
    lexicon: Location | None = None,
    shards: int | None = None,
    replicas: int | None = None,
    hypotheses: bool = True,
) -> "Archive":
    """Open the archive at a path or URL. If there is none, the first `add` makes it with these settings."""
    store: Store
    if is_url(location):
        from stdq.store.engine.store import EngineStore

        store = EngineStore(os.fspath(location), shards=shards, replicas=replicas, hypotheses=hypotheses)
    elif shards is not None or replicas is not None or not hypotheses:
        raise UsageError(
            "Shards, replicas and hypothesis documents are for an archive on an engine, not a file."
        )
    else:
        from stdq.store.embedded import EmbeddedStore

        store = EmbeddedStore(location)
    archive = Archive(store, {"language": language, "pronouncer": pronouncer, "lexicon": lexicon})
    try:
        archive._load()
    except BaseException:
        archive.close()
        raise
    return archive


def is_url(location: Location) -> bool:
    return isinstance(location, str) and re.match(r"[a-z]+://", location, re.IGNORECASE) is not None


class Archive:
    """Made by `stdq.open`. Use it from one thread at a time."""

    def __init__(self, store: Store, wishes: Mapping[str, Any]) -> None:
        self._store, self._wishes = store, wishes
        self._loaded: Settings | None = None
        self._draft: Settings | None = None
        self._media: Mapping[str, Location] = {}  # by recording, before the files that it was indexed with

    def add(self, transcripts: Transcript | Iterable[Transcript]) -> int:
        """Index transcripts, each in place of the same recording, channel and source. Counts the changed."""
        from stdq.ingest.pack import pack

        given = [transcripts] if isinstance(transcripts, Transcript) else transcripts
        return self._write([pack(one, self._intended(one.language).language)] for one in given)

    def remove(self, *recordings: str, source: str | None = None) -> int:
        """Take recordings out, or only one source of them. Returns how many transcripts went."""
        names = set(recordings)
        keys = [key for key in self._entries() if key.recording in names and source in (None, key.source)]
        if missing := names - {key.recording for key in keys}:
            named = f'recording "{min(missing)}"' + (f' from source "{source}"' if source else "")
            raise StdqError(f"{self._store.name} has no {named}. `stdq info --list` shows what it has.")
        self._store.write([], keys)
        return len(keys)

    def search(self, term: str = "", **options: Any) -> list[Hit]:
        """The places where the term was probably said, the likeliest first.

        With `like`, the term may be left out: it is then whatever was said there.
        """
        if options.get("like") and not term:
            return self._by_example(options["like"], Options(**options), None)
        [hits] = self.search_all([term], **options)
        return hits

    def search_spoken(
        self, clip: Location, *, recogniser: str | None = None, model: str | None = None, **options: Any
    ) -> list[Hit]:
        """The places where the term that is said in an audio file was probably said too."""
        from stdq.acoustic.alternatives import Clip

        return self._by_example(os.path.basename(clip), Options(**options), Clip(clip, recogniser, model))

    def search_all(self, terms: Iterable[str], **options: Any) -> Iterator[list[Hit]]:
        """Each term's hits, in the terms' order. Faster than one `search` a term."""
        if isinstance(terms, str):
            raise UsageError("search_all takes a list of terms. For one term, call search.")
        chosen = Options(**options)
        methods.method(chosen.method)
        return self._search([Wanted.parse(term) for term in terms], chosen, self._settings)

    def info(self) -> dict[str, Any]:
        """What the archive holds, as `stdq info --json` prints it."""
        entries = list(self._entries().values())
        return {
            "recordings": len({entry.key.recording for entry in entries}),
            "hypotheses": sum(entry.hypotheses for entry in entries),
            "seconds": speech_seconds(entries),
            "sources": sorted({entry.key.source for entry in entries}),
            **self._settings.summary(),
            "format": FORMAT_VERSION,
        }

    def transcripts(self) -> Iterator[Transcript]:
        """Everything that the archive holds, one transcript at a time."""
        for key in self._entries():
            with self._store.reading():
                if not (entry := self._store.entries().get(key)):
                    continue
                passages = self._store.fetch([(key, number) for number in range(entry.passages)])
            networks = Sheet(passages).networks() if passages else []
            yield Transcript(
                key.recording,
                networks,
                channel=key.channel,
                source=key.source,
                duration=entry.seconds,
                media=entry.media,
            )

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _by_example(self, name: str, options: Options, clip: "Clip | None") -> list[Hit]:
        methods.method(options.method)
        if options.rescore:
            raise UsageError("Rescoring is for a typed term. A search by example always uses the audio.")
        [hits] = self._search([Wanted(name, ())], options, self._settings, clip)
        return hits

    def _search(
        self, terms: list[Wanted], options: Options, settings: Settings, clip: "Clip | None" = None
    ) -> Iterator[list[Hit]]:
        stated = listener = None
        if options.ecf:
            from stdq.evaluation.nist import read_ecf

            stated = read_ecf(options.ecf).seconds
        remaining = iter(terms)
        while some := list(islice(remaining, SEARCH_TERMS)):
            with self._store.reading():
                scope = self._scope(options)
                found = search.search(scope, some)
                seconds = stated or scope.contents.seconds
                if not listener and (options.rescore or options.like or clip):
                    from stdq.acoustic.listener import Listener

                    listener = Listener(scope, self._media, clip)
            for term in some:
                if listener:
                    found[0] = listener.refined(scope, term, found[0])
                yield search.hits(scope, term, found.pop(0), seconds)

    def _scope(self, options: Options, recordings: frozenset[str] | None = None) -> Scope:
        return Scope(self._store, self._settings.language, self._settings.model, options, recordings)

    def _keep_model(self, model: Mapping[str, Any] | None) -> None:
        self._settings.stored["model"] = model
        self._store.configure({"model": model})

    def _write(self, groups: Iterable[list[Packed]]) -> int:
        """Store what has changed, in few transactions. A group is never spread over two."""
        known = dict(self._store.entries()) if self._load() else {}
        batch: list[Packed] = []
        changed = size = 0
        for group in groups:
            for packed in group:
                entry, old = packed.entry, known.get(packed.entry.key)
                if old and not entry.media:
                    entry = entry._replace(media=old.media)
                if entry != old:
                    batch.append(packed._replace(entry=entry))
                    known[entry.key] = entry
                    changed, size = changed + 1, size + entry.hypotheses + 100
            if size >= WRITE_HYPOTHESES:
                self._commit(batch)
                batch, size = [], 0
        if batch or known:  # an empty write still clears up after a writer that was killed
            self._commit(batch)
        return changed

    def _commit(self, batch: list[Packed]) -> None:
        self._create()
        self._store.write(batch)

    def _create(self) -> None:
        if self._loaded is None:
            intended = self._intended(None)
            self._store.create(intended.stored)
            if self._settings.summary() != intended.summary():
                raise StdqError(
                    f"Another program has just made {self._store.name} with other settings. Run again."
                )

    def _load(self) -> Settings | None:
        if self._loaded is None and (stored := self._store.settings()) is not None:
            self._loaded = Settings(stored).checked(self._store.name, **self._wishes)
        return self._loaded

    def _intended(self, language: str | None) -> Settings:
        """The archive's settings, or those it will be made with: the first transcript's language counts."""
        if known := self._loaded or self._draft:
            return known
        self._draft = Settings.new(**{**self._wishes, "language": self._wishes["language"] or language})
        return self._draft

    @property
    def _settings(self) -> Settings:
        if settings := self._load():
            return settings
        raise StdqError(
            f"There is no archive at {self._store.name}. Name it first, or make it with `stdq index`."
        )

    def _entries(self) -> Mapping[Key, Entry]:
        _ = self._settings
        return self._store.entries()
