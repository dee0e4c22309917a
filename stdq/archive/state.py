"""An open archive behind its facade: the store, the settings and the caches."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any

from stdq.archive.settings import RequestedSettings, Settings
from stdq.errors import StdqError, UsageError
from stdq.files.locations import check_archive_name, is_url
from stdq.files.opening import FilePath
from stdq.language.language import language_code
from stdq.model import Key, T
from stdq.passages.encoding import Entry
from stdq.query.context import Memo, SearchContext
from stdq.query.options import Options
from stdq.store.base import Changed, EngineOptions, Store
from stdq.store.sqlite.store import SqliteStore

if TYPE_CHECKING:
    from stdq.passages.packing import Packed

TRIES = 5


def store_at(location: FilePath, engine: EngineOptions = EngineOptions()) -> Store:
    if is_url(location):
        from stdq.store.engine.store import EngineStore

        return EngineStore(os.fspath(location), engine)
    if engine != EngineOptions():
        raise UsageError("Shards, replicas and hypothesis documents are for an archive on an engine.")
    return SqliteStore(location)


class ArchiveState:
    """`upgrade` is given a state whose archive is outdated. Without it, the archive can only be copied."""

    def __init__(
        self,
        location: FilePath,
        requested_settings: RequestedSettings = RequestedSettings(),
        engine: EngineOptions = EngineOptions(),
        upgrade: Callable[["ArchiveState"], None] | None = None,
    ) -> None:
        self.store = self._original = store_at(location, engine)
        self.requested_settings, self._upgrade = requested_settings, upgrade
        self.given_language = requested_settings.language and language_code(requested_settings.language)
        self.draft: Settings | None = None  # what a new archive will be made with
        self.media: dict[str, str] = {}  # files by recording, before those that it was indexed with
        self.memo = Memo()
        self._loaded: Settings | None = None
        self._revision: object = None  # of the archive, when its settings were read
        self._unwritable: StdqError | None = None  # why `store` is a stand-in
        self._cleanup = ExitStack()
        try:
            self.load()
        except BaseException:
            self.close()
            raise

    def load(self) -> Settings | None:
        """The archive's settings, or None if there is no archive yet."""
        if self._unwritable and self._original.revision() != self._revision:
            self.close()
        if self._loaded is None and (stored := self.store.settings()) is not None:
            self._loaded = Settings(stored).checked(self.store.name, self.requested_settings)
            self._revision = self.store.revision()
            if self._upgrade and self._loaded.is_outdated():
                try:
                    self._upgrade(self)
                except BaseException:
                    self._loaded = None
                    raise
        return self._loaded

    def settings(self) -> Settings:
        if settings := self.load():
            return settings
        raise StdqError(
            f"There is no archive at {self.store.name}. Name it first, or make it with `stdq index`."
        )

    def current_settings(self) -> Mapping[str, Any]:
        """The stored settings, with the marks and weights that any program has changed since."""
        settings = self.settings()
        if not self._unwritable and (revision := self.store.revision()) != self._revision:
            if (stored := self.store.settings()) and stored != settings.stored:
                settings.stored = stored
            self._revision = revision
        return settings.stored

    def intended(self, language: str | None) -> Settings:
        """The archive's settings, or those it will be made with: the first transcript's language counts."""
        if known := self._loaded or self.draft:
            return known
        self.draft = Settings.new(self.given_language or language, *self.requested_settings[1:])
        return self.draft

    def write(
        self, batch: Sequence["Packed"] = (), remove: Collection[Key] = (), update: Sequence[Entry] = ()
    ) -> None:
        """As `Store.write`. This makes the archive if there is none."""
        if self._loaded is None:
            check_archive_name(self.store.name)
            intended = self.intended(None)
            self.store.create(intended.stored)
            if self.settings().summary() != intended.summary():
                raise StdqError(f"Another program has just made {self.store.name} with other settings.")
        self.writable().write(batch, remove, update)

    def configure(self, changes: Mapping[str, Any]) -> None:
        settings = self.settings()
        self.writable().configure(changes)
        settings.stored = {**settings.stored, **changes}

    def writable(self) -> Store:
        if self._unwritable:
            raise self._unwritable
        return self.store

    def use(self, settings: Settings) -> None:
        """Pack and search by these settings from now on."""
        self._loaded = settings

    def stand_in(self, store: Store, cleanup: ExitStack, reason: StdqError) -> None:
        """Search a copy until the archive changes or is closed. A write raises `reason`."""
        store.name, self._revision = self._original.name, self._original.revision()
        self.store, self._cleanup, self._unwritable = store, cleanup, reason

    def context(self, options: Options, within: Collection[Key] | None = None) -> SearchContext:
        own = self.settings()
        return SearchContext(
            self.store, own.language, own.language_of, self.current_settings, self.memo, options, within
        )

    def read(self, look: Callable[[SearchContext], T], options: Options | None = None) -> T:
        """One look at the archive. It is taken again if a writer gets in the way."""

        def once() -> T:
            context = self.context(options or Options())
            with context.store.reading():
                return look(context)

        for _ in range(TRIES - 1):
            with suppress(Changed):
                return once()
        return once()

    def close(self) -> None:
        self._cleanup.close()
        self.store, self.memo = self._original, Memo()
        self._loaded = self.draft = self._unwritable = None
        self.store.close()
