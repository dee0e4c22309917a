"""Changes on their way into an archive, gathered into few transactions."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from stdq.archive import letters
from stdq.archive.state import ArchiveState
from stdq.model import IndexReport, Key
from stdq.passages.encoding import Entry, Passage
from stdq.passages.packing import Packed
from stdq.store.catalogue import Selection

WRITE_HYPOTHESES = 300_000  # in one transaction: fewer is slower, more takes memory and is lost in a crash
_ENTRY_HYPOTHESES = 100  # as much memory as a transcript takes without its words


class Writer:
    """Stores only what differs from the archive, and counts that in `report`. End with `flush`."""

    def __init__(self, state: ArchiveState) -> None:
        self._state, self.report = state, IndexReport()
        self._packed: dict[Key, Packed] = {}
        self._entries: dict[Key, Entry] = {}
        self._metadata: dict[str, dict[str, str]] = {}
        self._size = 0
        self._languages: set[str] = set()
        self._updated: set[str] = set()
        self._letters: set[Key] = set()  # those that came along with their transcripts

    def put(self, packed: Packed, former_digest: str = "") -> None:
        """Add or replace a transcript. `former_digest` is for one that comes from an archive."""
        self._packed[packed.entry.key] = packed
        self._size += packed.entry.hypotheses
        if letters.is_letters(packed.entry):
            self._letters.add(packed.entry.key)
        self.amend(packed.entry._replace(former_digest=former_digest))

    def amend(self, entry: Entry) -> None:
        """Give a transcript another origin or media, and add to its recording's metadata."""
        self._entries[entry.key] = entry
        self.describe(entry.key.recording, entry.metadata)

    def describe(self, recording: str, changes: Mapping[str, str]) -> None:
        """An empty value removes its key."""
        self._metadata.setdefault(recording, {}).update(changes)
        self._size += _ENTRY_HYPOTHESES
        if self._size >= WRITE_HYPOTHESES:
            self.flush()

    def passages(self, entry: Entry) -> Sequence[Passage]:
        """Of a transcript that is stored or waiting."""
        if entry.key in self._packed:
            return self._packed[entry.key].passages()
        return self._stored(entry)

    def _stored(self, entry: Entry) -> Sequence[Passage]:
        return self._state.store.fetch([(entry.key, number) for number in range(entry.passages)])

    def flush(self) -> None:
        state = self._state
        stored = state.store.entries(Selection(self._metadata)) if state.load() and self._metadata else {}
        old_metadata = {key.recording: entry.metadata for key, entry in stored.items()}
        batch, updates = [], []
        for key, entry in (stored | self._entries).items():
            old = stored.get(key)
            metadata = {**old_metadata.get(key.recording, {}), **self._metadata[key.recording]}
            entry = entry._replace(metadata={name: own for name, own in sorted(metadata.items()) if own})
            entry = entry._replace(media=entry.media or old.media) if old else entry
            if old and old.digest == entry.digest:
                entry = entry._replace(former_digest=old.former_digest)
            if key in self._packed and not (old and _same_speech(old, entry)):
                batch.append(self._packed[key]._replace(entry=entry))
                self._count(entry, old)
            elif old:
                updates += self._update(old, entry._replace(origin=entry.origin or old.origin))
        outlived = self._outlived(stored.values(), batch)
        if batch or updates or state.load():  # an empty write still clears up after a writer that was killed
            state.write(batch, outlived, updates)
        for recording in dict.fromkeys(key.recording for key in outlived):
            warnings.warn(
                f'"{recording}" has other sound now, so its letters were removed. Run `stdq listen` again.'
            )
        self._packed, self._entries, self._metadata, self._size = {}, {}, {}, 0

    def _outlived(self, stored: Collection[Entry], batch: Sequence[Packed]) -> list[Key]:
        """The letters that have to go in the same write, as they would give hits for what is not there."""
        old, new = defaultdict(list), defaultdict(list)
        for entry in (one for one in stored if not letters.is_letters(one)):
            old[entry.key.recording].append(entry)
        for packed in (one for one in batch if one.entry.key not in self._letters):
            new[packed.entry.key.recording].append(packed)
        put = self._letters.union(self._packed)
        heard = [one for one in stored if letters.is_letters(one) and one.key not in put]
        recordings = {
            one.key.recording
            for one in heard
            if letters.are_outlived(one, old[one.key.recording], new[one.key.recording], self._stored)
        }
        return [one.key for one in heard if one.key.recording in recordings]

    def _update(self, old: Entry, entry: Entry) -> list[Entry]:
        is_changed = (old.media, old.metadata) != (entry.media, entry.metadata)
        if is_changed and entry.key.recording not in self._updated:
            self._updated.add(entry.key.recording)
            self.report.updated += 1
        self.report.unchanged += entry.key in self._packed
        return [entry] if is_changed or old.origin != entry.origin else []

    def _count(self, entry: Entry, old: Entry | None) -> None:
        self.report.indexed += 1
        self.report.replaced += bool(old and old.digest != entry.digest)
        self._updated.add(entry.key.recording)
        own = self._state.intended(None).language.code
        if not (old and old.language == entry.language) and entry.language not in {own, *self._languages}:
            self._languages.add(entry.language)
            warnings.warn(
                f'"{entry.key.recording}" is in the language "{entry.language}", and the archive in "{own}". '
                "Each transcript is pronounced and searched in its own language."
            )


def _same_speech(old: Entry, new: Entry) -> bool:
    return all(
        getattr(old, name) == getattr(new, name) for name in ("digest", "seconds", "language", "rules")
    )
