"""The folder in which a feed's episodes are kept."""

import re
import sqlite3
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from anyascii import anyascii

from stdq.errors import StdqError
from stdq.feeds import identity
from stdq.feeds.episodes import Episode, Link, digest
from stdq.feeds.fetching import Fetcher, Limits, Unfetched, shown
from stdq.feeds.notes import Notes
from stdq.files.media_types import MEDIA_EXTENSIONS
from stdq.files.opening import read_text
from stdq.files.saving import unused_name
from stdq.ingest import reading
from stdq.ingest.catalogue import FORMATS, recording_name
from stdq.model import Transcript

TRANSCRIPT, AUDIO = Limits(20, 60), Limits(2000, 3600)
RECHECK_SECONDS = 7 * 86_400  # after which an old episode's server is asked about its transcript again
NAME_LETTERS = 60
_PART = ".stdq-part"
# Others may name files or further recordings, need files beside them, or be slow to read if they are made so.
_FORMATS = {name for name, one in FORMATS.items() if one.told_by == "json" or one.kind != "words"}
_FORMATS -= {"docx", "ebu-stl", "scc", "video"}
_PACKED = b"\x1f\x8b", b"PK\x03\x04"
_PROSE = ".txt", ".html"
_WESTERN = "ca", "da", "de", "en", "es", "fi", "fr", "it", "nb", "nl", "no", "pt", "sv"

Note = dict[str, Any]


class Untimed(Unfetched):
    """Text that is no transcript with times."""


class Folder:
    """Each episode has a note under its name, with its `traits` and what is known of its `transcript`."""

    def __init__(self, path: Path, db: sqlite3.Connection, taken: Collection[str]) -> None:
        """`taken` are the names of other recordings."""
        self.path, self.notes, self.fetcher = path, Notes(db, "episode"), Fetcher(Notes(db, "resting"))
        self._taken = {name.casefold() for name in (*taken, *self.notes)}
        self._taken |= {recording_name(file).casefold() for file in path.iterdir()}
        for left in path.glob(f"{_PART}*"):
            left.unlink()

    def named(self, episodes: Sequence[Episode], latest: int | None) -> list[Episode]:
        """The latest of a feed's episodes, with their names. A name never changes."""
        known = {name: note["traits"] for name, note in self.notes.items()}
        names = identity.matched([one.traits for one in episodes], known)
        newest = enumerate(episodes[:latest])
        named = [one._replace(name=names.get(at) or self._new_name(one)) for at, one in newest]
        for one in named:
            if one.traits != known.get(one.name):
                self.amend(one, traits=one.traits)
        return named

    def _new_name(self, episode: Episode) -> str:
        """It is made of ASCII letters and digits, so it is no path."""
        words = re.findall("[a-z0-9]+", anyascii(episode.metadata.get("title", "")[:500]).lower())
        stem = f"{episode.metadata.get('date', 'undated')}-{'-'.join(words)[:NAME_LETTERS]}"
        return unused_name(stem.rstrip("-"), "", self._taken)

    def note(self, episode: Episode) -> Note:
        return self.notes.get(episode.name, {})

    def amend(self, episode: Episode, **changes: Any) -> None:
        self.notes[episode.name] = self.note(episode) | changes

    def links(self, episode: Episode) -> list[Link]:
        """Its transcripts, but for those that turned out to be prose without times."""
        untimed = self.note(episode).get("untimed", [])
        return [link for link in episode.transcripts if digest(link.url + episode.edition) not in untimed]

    def fetch_transcript(self, episode: Episode, is_recent: bool) -> bool:
        """Bring the best that can be read up to date. Returns whether a file has changed."""
        failures = []
        for link in self.links(episode):
            try:
                return self._fetch(episode, link, is_recent)
            except StdqError as error:
                note = self.note(episode)
                if note.get("transcript", {}).get("link") == digest(link.url):
                    failures.append(str(error))
                    break  # the one that was kept is better than those that follow
                if isinstance(error, Untimed) and link.extension in _PROSE:
                    self.amend(
                        episode, untimed=[*note.get("untimed", []), digest(link.url + episode.edition)]
                    )
                else:
                    failures.append(str(error))
        if failures:
            raise StdqError(" ".join(failures))
        return False

    def _fetch(self, episode: Episode, link: Link, is_recent: bool) -> bool:
        old = self.note(episode).get("transcript", {})
        is_kept = old.get("link") == digest(link.url) and (self.path / old["file"]).is_file()
        validators = old["validators"] if is_kept else {}
        is_due = validators and (is_recent or time.time() > old["checked"] + RECHECK_SECONDS)
        if is_kept and old["edition"] == episode.edition and not is_due:
            return False
        target, part = self.path / (episode.name + link.extension), self.path / (_PART + link.extension)
        with _writing(part) as file:
            fetched = self.fetcher.fetch(link.url, file, TRANSCRIPT, episode.reach, validators)
            new = old | {"edition": episode.edition, "checked": time.time(), "validators": fetched.validators}
            file.close()
            is_changed = fetched.is_changed and not (is_kept and part.read_bytes() == target.read_bytes())
            if is_changed:
                new |= {"link": digest(link.url), "file": target.name, "language": link.language}
                new["encoding"] = _checked(link, part, fetched.charset)
                part.replace(target)
        self.amend(episode, transcript=new)
        if old and old["file"] != new["file"]:
            (self.path / old["file"]).unlink(missing_ok=True)
        return is_changed

    def fetch_audio(self, episode: Episode) -> Path:
        stated = Path(shown(episode.audio)).suffix.lower()
        target = self.path / (episode.name + (stated if stated in MEDIA_EXTENSIONS else ".mp3"))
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


def _checked(link: Link, path: Path, charset: str | None) -> str | None:
    """The encoding with which it can be read. Servers often state a wrong one, so UTF-8 goes first."""
    for encoding in None, charset, "cp1252" if link.language[:2].lower() in _WESTERN else None:
        try:
            read_text(path, encoding)
            break
        except StdqError:
            continue
    else:
        raise Unfetched(link.url, "this is not text in UTF-8, nor in an encoding that its server names.")
    try:
        read(path, encoding)
    except StdqError as error:
        raise Untimed(link.url, str(error).replace(str(path), "").lstrip(": ")) from None
    return encoding


@contextmanager
def _writing(part: Path) -> Iterator[BinaryIO]:
    """A file that is gone afterwards, unless it was renamed."""
    try:
        with part.open("wb") as file:
            yield file
    finally:
        part.unlink(missing_ok=True)
