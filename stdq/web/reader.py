"""The archive as the server's threads read it: each through its own `Archive`, with the last answers kept."""

import json
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

from stdq import Archive
from stdq.model import Hits, Transcript
from stdq.processes.budget import CutShort

NAMES_WAIT = 6  # seconds
_notes: ContextVar[list[str]] = ContextVar("notes")


class Found(NamedTuple):
    by_term: list[Hits]
    notes: list[str]  # the search's warnings


class Reader:
    def __init__(self, open_archive: Callable[[], Archive], names: Path | None = None) -> None:
        """`names` is a file in which another process keeps the index of names."""
        self._open, self._idle = open_archive, list[Archive]()
        # Only the revisions of one `Archive` can be compared, so one is kept to watch for changes.
        self._watcher, self._lock = open_archive(), Lock()
        self.revision()  # a missing archive is an error now, and not at the first search
        # The page asks again and again about one search, and about one recording.
        self._search = lru_cache(16)(self._searched)
        self._about = lru_cache(16)(self._ranked)
        self._transcripts = lru_cache(8)(self._read)
        self._contents = lru_cache(1)(self._listed)
        self._names, self._naming = lru_cache(4)(self._named), Lock()
        self._names_file = names
        self._loaded = lru_cache(1)(lambda _version: json.loads(self._index_file().read_bytes()))
        _divert_warnings()

    @contextmanager
    def archive(self) -> Iterator[Archive]:
        """One that no other thread has. The last one used comes first, as its caches are warm."""
        with self._lock:
            idle = self._idle.pop() if self._idle else None
        archive = idle or self._open()
        try:
            yield archive
        finally:
            self._idle.append(archive)

    def search(self, terms: tuple[str, ...], **options: Any) -> Found:
        return self._search(self.revision(), terms, **dict(sorted(options.items())))

    def about(self, words: str | tuple[str, ...], **options: Any) -> list[dict[str, Any]]:
        return self._about(self.revision(), words, **dict(sorted(options.items())))

    def transcripts(self, recording: str, corrected: bool = True) -> list[Transcript]:
        return self._transcripts(self.revision(), recording, corrected)

    def contents(self) -> list[dict[str, Any]]:
        return self._contents(self.revision())

    def names(self, **options: Any) -> list[dict[str, Any]]:
        if self._names_file and not options:
            return self._loaded(self._index_file().stat().st_mtime_ns)
        with self._naming:  # it reads the whole archive, so whoever comes meanwhile waits for the same answer
            return self._names(self.revision(), **dict(sorted(options.items())))

    def revision(self) -> object:
        with self._lock:
            return self._watcher.revision()

    def _index_file(self) -> Path:
        """The first one of a small archive is worth a short wait."""
        assert self._names_file
        deadline = time.monotonic() + NAMES_WAIT
        while not self._names_file.exists():
            if time.monotonic() > deadline:
                raise CutShort("The index of names is being made. Try again in a minute.")
            time.sleep(0.1)
        return self._names_file

    def _searched(self, _revision: object, terms: tuple[str, ...], **options: Any) -> Found:
        with _noting() as notes, self.archive() as archive:
            return Found(list(archive.search_all(terms, **options)), notes)

    def _ranked(
        self, _revision: object, words: str | tuple[str, ...], **options: Any
    ) -> list[dict[str, Any]]:
        with _noting(), self.archive() as archive:  # the search beside it has the same notes
            return archive.about(words, **options)

    def _read(self, _revision: object, recording: str, corrected: bool) -> list[Transcript]:
        with self.archive() as archive:
            return list(archive.transcripts(recording, corrected=corrected))

    def _named(self, _revision: object, **options: Any) -> list[dict[str, Any]]:
        with _noting(), self.archive() as archive:
            return archive.names(**options)

    def _listed(self, _revision: object) -> list[dict[str, Any]]:
        with self.archive() as archive:
            return archive.contents()


@contextmanager
def _noting() -> Iterator[list[str]]:
    token = _notes.set(notes := list[str]())
    try:
        yield notes
    finally:
        _notes.reset(token)


def _divert_warnings() -> None:
    """A search's warnings go to whoever searched. `catch_warnings` cannot do that for several threads."""
    otherwise = warnings.showwarning

    def show(message: Warning | str, *place: Any) -> None:
        if (notes := _notes.get(None)) is None:
            otherwise(message, *place)
        else:
            notes.append(str(message))

    warnings.filterwarnings("always", category=UserWarning)
    warnings.showwarning = show  # type: ignore[assignment]
