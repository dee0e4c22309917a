"""The archive as the server's threads read it: one at a time, with the last answers kept."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import Any

from stdq.archive import Archive
from stdq.errors import StdqError
from stdq.ingest.batch import media_by_recording, walk
from stdq.ingest.reading import MEDIA_EXTENSIONS
from stdq.model import Hit, Key, Slot
from stdq.passages import Sheet
from stdq.store.base import Entry


class Reader:
    def __init__(self, archive: Archive, media: str | os.PathLike[str] | None) -> None:
        archive.info()  # a missing archive is an error now, not at the first search
        if media and not Path(media).is_dir():
            raise StdqError(f"--media {media} is not a folder.")
        self._archive = archive
        self._in_folder = media_by_recording(walk(Path(media))) if media else {}
        archive._media = self._in_folder
        self._lock = Lock()
        self._entries: Mapping[Key, Entry] = {}
        self._by_recording: dict[str, list[Entry]] = {}
        # The page asks about one hit after another, of one search and often of one transcript.
        self._search = lru_cache(4)(archive.search)
        self._slots = lru_cache(2)(self._read_slots)

    def about(self) -> dict[str, Any]:
        with self._current():
            info = self._archive.info()
        name = Path(self._archive._store.name).name
        return {"name": name, **{field: info[field] for field in ("recordings", "seconds", "language")}}

    def search(self, term: str, **options: Any) -> Sequence[Hit]:
        with self._current():
            return self._search(term, **options)

    def slots(self, hit: Hit) -> Sequence[Slot]:
        """All slots of the transcript that a hit lies in."""
        with self._current():
            return self._slots(Key(hit.recording, hit.channel, hit.source))

    def recordings(self, names: Collection[str]) -> list[dict[str, Any]]:
        with self._current():
            held = {name: self._by_recording[name] for name in names if name in self._by_recording}
        return [{"name": name, "seconds": max(entry.seconds for entry in own)} for name, own in held.items()]

    def media(self, recording: str, channel: str) -> Path | None:
        """The file of an indexed recording. A foreign archive can name any path, so it must be media."""
        with self._current():
            own = sorted(
                self._by_recording.get(recording, ()), key=lambda entry: entry.key.channel != channel
            )
        paths = [self._in_folder.get(recording), *(entry.media for entry in own)] if own else []
        for path in (Path(path).absolute() for path in paths if path):
            if path.suffix.lower() in MEDIA_EXTENSIONS and os.path.isfile(path) and os.access(path, os.R_OK):
                return path
        return None

    @contextmanager
    def _current(self) -> Iterator[None]:
        """Take the archive, and forget what was kept if a writer has changed it since."""
        with self._lock, self._archive._store.reading():
            if (entries := self._archive._entries()) is not self._entries:
                self._entries, self._by_recording = entries, {}
                for entry in entries.values():
                    self._by_recording.setdefault(entry.key.recording, []).append(entry)
                self._search.cache_clear()
                self._slots.cache_clear()
            yield

    def _read_slots(self, key: Key) -> list[Slot]:
        count = self._entries[key].passages if key in self._entries else 0
        passages = self._archive._store.fetch([(key, number) for number in range(count)])
        return [slot for network in Sheet(passages).networks() for slot in network.slots] if passages else []
