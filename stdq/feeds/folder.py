"""The folder in which a feed's episodes are kept."""

import re
import sqlite3
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from anyascii import anyascii

from stdq.errors import StdqError
from stdq.feeds.episodes import Episode, Link, digest
from stdq.feeds.fetching import Fetcher, Limits, Unfetched, shown
from stdq.feeds.notes import Notes
from stdq.ingest import reading
from stdq.model import Transcript
from stdq.system.saving import unused_name

TRANSCRIPT, AUDIO = Limits(20, 60), Limits(2000, 3600)
RECHECK_SECONDS = (
    7 * 86_400
)  # after which an old episode's server is asked whether its transcript has changed
NAME_LETTERS = 60
_PART = ".stdq-part"
# Others may name files or further recordings, or need files beside them.
_FORMATS = {*reading.CUE_FORMATS, *reading.JSON_FORMATS} - {"docx"}
_PACKED = b"\x1f\x8b", b"PK\x03\x04"

Note = dict[str, Any]


class Folder:
    """Each episode has a note with its `name`, and with what is known of its `transcript` and its `audio`."""

    def __init__(self, path: Path, db: sqlite3.Connection, taken: Collection[str]) -> None:
        """`taken` are the names of other recordings."""
        self.path, self.notes, self.fetcher = path, Notes(db, "episode"), Fetcher(Notes(db, "resting"))
        self._taken = {name.casefold() for name in (*taken, *(note["name"] for note in self.notes.values()))}
        self._taken |= {reading.recording_name(file).casefold() for file in path.iterdir()}
        for left in path.glob(f"{_PART}*"):
            left.unlink()

    def note(self, episode: Episode) -> Note:
        """An episode's name never changes. It is made of ASCII letters and digits, so it is no path."""
        if not (note := self.notes.get(digest(episode.identity))):
            title = "-".join(
                re.findall("[a-z0-9]+", anyascii(episode.metadata.get("title", "")[:500]).lower())
            )
            stem = f"{episode.metadata.get('date', 'undated')}-{title[:NAME_LETTERS]}".rstrip("-")
            note = self.amend(episode, {}, name=unused_name(stem, "", self._taken))
        return note

    def amend(self, episode: Episode, note: Note, **changes: Any) -> Note:
        self.notes[digest(episode.identity)] = (note := note | changes)
        return note

    def fetch_transcript(self, episode: Episode, is_recent: bool) -> bool:
        """Bring the best that can be read up to date. Returns whether a file has changed."""
        failures = []
        for link in episode.transcripts:
            try:
                return self._fetch(episode, link, is_recent)
            except StdqError as error:
                failures.append(str(error))
                if self.note(episode).get("transcript", {}).get("link") == digest(link.url):
                    break  # the one that was kept is better than those that follow
        raise StdqError(" ".join(failures))

    def _fetch(self, episode: Episode, link: Link, is_recent: bool) -> bool:
        note = self.note(episode)
        old = note.get("transcript", {})
        is_kept = old.get("link") == digest(link.url) and (self.path / old["file"]).is_file()
        validators = old["validators"] if is_kept else {}
        is_due = validators and (is_recent or time.time() > old["checked"] + RECHECK_SECONDS)
        if is_kept and old["edition"] == episode.edition and not is_due:
            return False
        target, part = self.path / (note["name"] + link.extension), self.path / (_PART + link.extension)
        with _writing(part) as file:
            fetched = self.fetcher.fetch(link.url, file, TRANSCRIPT, episode.reach, validators)
            new = old | {"edition": episode.edition, "checked": time.time(), "validators": fetched.validators}
            file.close()
            is_changed = fetched.is_changed and not (is_kept and part.read_bytes() == target.read_bytes())
            if is_changed:
                new |= {"link": digest(link.url), "file": target.name, "language": link.language}
                new["encoding"] = _checked(link.url, part, fetched.charset)
                part.replace(target)
        self.amend(episode, note, transcript=new)
        if old and old["file"] != new["file"]:
            (self.path / old["file"]).unlink(missing_ok=True)
        return is_changed

    def fetch_audio(self, episode: Episode) -> Path:
        note = self.note(episode)
        stated = Path(shown(episode.audio)).suffix.lower()
        target = self.path / (note["name"] + (stated if stated in reading.MEDIA_EXTENSIONS else ".mp3"))
        if not target.is_file():
            with _writing(part := self.path / _PART) as file:
                self.fetcher.fetch(episode.audio, file, AUDIO, episode.reach)
                file.close()
                part.replace(target)
        return target


def read(path: Path, encoding: str | None) -> list[Transcript]:
    with path.open("rb") as file:
        is_packed = file.read(4).startswith(_PACKED)
    if is_packed or (format := reading.detect(path, encoding)) not in _FORMATS:
        raise StdqError(f"{path}: this is no transcript with times.")
    if not any((transcripts := reading.read(path, format=format, encoding=encoding))[0].networks):
        raise StdqError(f"{path}: this transcript has no words.")
    return transcripts


def _checked(url: str, path: Path, charset: str | None) -> str | None:
    """The encoding with which it can be read. Servers often state a wrong one, so UTF-8 goes first."""
    failures = []
    for encoding in dict.fromkeys([None, charset]):
        try:
            read(path, encoding)
            return encoding
        except StdqError as error:
            failures.append(str(error).replace(str(path), "").lstrip(": "))
    raise Unfetched(url, failures[0])


@contextmanager
def _writing(part: Path) -> Iterator[BinaryIO]:
    """A file that is gone afterwards, unless it was renamed."""
    try:
        with part.open("wb") as file:
            yield file
    finally:
        part.unlink(missing_ok=True)
