"""From a podcast's feed, through a folder, into an archive."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from stdq.archive import corrections
from stdq.archive.state import ArchiveState
from stdq.archive.writing import Writer
from stdq.errors import StdqError, UsageError
from stdq.feeds import episodes, folder, notes
from stdq.feeds.episodes import Episode
from stdq.feeds.folder import Folder
from stdq.files.locations import check_archive_name
from stdq.files.saving import replacing
from stdq.ingest.formats import jsonl
from stdq.ingest.origin import Origin, stamp
from stdq.ingest.reading import read
from stdq.language.language import Language, language_code
from stdq.model import DEFAULT_SOURCE, FollowReport, Key, Progress, tracked
from stdq.passages.encoding import Entry
from stdq.passages.packing import Packed, pack

RECENT = 20  # episodes whose transcripts are checked on every run
RECOGNISED = ".jsonl"  # the extension of a transcript that stdq has made


class Recognising(NamedTuple):
    recogniser: str
    model: str | None


def follow(
    state: ArchiveState,
    url: str,
    path: Path,
    latest: int | None,
    recognising: Recognising | None,
    progress: Progress | None,
) -> FollowReport:
    """Each step looks at what is there, so a run that was cut off at any point goes on in the next."""
    if not re.match("https?://", url, re.IGNORECASE):
        raise UsageError("Give the feed's address, which begins with http:// or https://.")
    if latest is not None and latest < 1:
        raise UsageError("--latest is a number of episodes: give 1 or more.")
    if not state.load():
        check_archive_name(state.store.name)
    path.mkdir(parents=True, exist_ok=True)
    with notes.opened(path) as db:
        run = _Run(state, Folder(path.resolve(), db, {key.recording for key in _entries(state)}))
        feed = episodes.read(run.folder.fetcher, notes.Notes(db, "page"), url, latest)
        run.report.failures += feed.failures
        wanted = run.folder.named(feed.episodes, latest)
        run.fetch(wanted, progress)
        run.index(wanted)
        lacking = [one for one in wanted if not (run.folder.links(one) or run.files(one))]
        if recognising:
            run.transcribe(lacking, recognising, progress)
        else:
            run.report.without_transcript = len(lacking)
    return run.report


def _entries(state: ArchiveState) -> dict[Key, Entry]:
    return state.store.entries() if state.load() else {}


class _Run:
    def __init__(self, state: ArchiveState, folder: Folder) -> None:
        self._state, self.folder, self.report = state, folder, FollowReport()

    def fetch(self, wanted: Sequence[Episode], progress: Progress | None) -> None:
        self.report.episodes = len(wanted)
        for rank, episode in enumerate(tracked(wanted, progress, len(wanted))):
            with self._attempt(episode):
                if self.folder.fetch_transcript(episode, rank < RECENT):
                    self.report.fetched += 1

    def transcribe(self, lacking: Sequence[Episode], how: Recognising, progress: Progress | None) -> None:
        """Each is in the archive as soon as it is done, since one takes minutes."""
        from stdq.audio.recognise import recognisers

        load = cache(lambda language: recognisers.load(*how, language))
        for episode in tracked(lacking, progress, len(lacking)):
            loaded = load(self._language(episode.language).code)  # its failure is not this episode's
            with self._attempt(episode):
                if not episode.audio:
                    raise StdqError("It has neither a transcript nor audio.")
                audio = self.folder.fetch_audio(episode)
                heard = recognisers.transcribe(loaded, audio, how.recogniser)
                with replacing(audio.with_suffix(RECOGNISED)) as file:
                    jsonl.write(heard, file, {})
                self.report.transcribed += 1
            self.index([episode])

    def files(self, episode: Episode) -> list[Path]:
        """Its transcripts in the folder: the feed's, and stdq's own."""
        note = self.folder.note(episode)
        names = [episode.name + RECOGNISED, *([note["transcript"]["file"]] if "transcript" in note else ())]
        return [path for name in names if (path := self.folder.path / name).is_file()]

    def index(self, wanted: Sequence[Episode]) -> None:
        """The files that the archive lacks in their present form, and the metadata that has changed."""
        writer, stamps = Writer(self._state), defaultdict(set)
        for key, entry in _entries(self._state).items():
            stamps[key.recording].add(Origin.load(entry.origin).stamp)
        described = []
        for episode in wanted:
            name, files = episode.name, self.files(episode)
            # Only what the feed has changed, so that the owner's own metadata stays.
            old = self.folder.note(episode).get("described", {}) if name in stamps else {}
            every = dict.fromkeys(old, "") | episode.metadata
            changes, packed = {key: value for key, value in every.items() if value != old.get(key)}, []
            with self._attempt(episode):
                new = (file for file in files if stamp([file]) not in stamps.get(name, ()))
                packed = [one for file in new for one in self._packed(episode, file, changes)]
            for one in packed:
                writer.put(one)
            if changes and (packed or name in stamps):
                writer.describe(name, changes)
                described.append(episode)
        writer.flush()
        for episode in described:
            self.folder.amend(episode, described=episode.metadata)
        self.report.indexed += writer.report.indexed
        self.report.updated += writer.report.updated
        corrections.settle(self._state)

    def _packed(self, episode: Episode, file: Path, metadata: dict[str, str]) -> Iterator[Packed]:
        is_own, fetched = file.suffix == RECOGNISED, self.folder.note(episode).get("transcript", {})
        transcripts = read(file) if is_own else folder.read(file, fetched["encoding"])
        for one in transcripts:
            source = one.source if is_own else DEFAULT_SOURCE
            origin = Origin(str(file), episode.name, source, stamp=stamp([file]), parts=len(transcripts))
            one = replace(one, recording=episode.name, source=source, metadata=metadata, origin=origin.dump())
            yield pack(one, self._language(one.language or fetched.get("language")))

    def _language(self, stated: str | None) -> Language:
        """The one that was asked for, or else the stated one if that is a language, or else the archive's."""
        stated = self._state.given_language or stated
        try:
            return self._state.intended(stated and language_code(stated)).language_of(stated)
        except UsageError:
            return self._state.intended(None).language

    @contextmanager
    def _attempt(self, episode: Episode) -> Iterator[None]:
        """One bad episode is named, and the rest are done."""
        try:
            yield
        except StdqError as error:
            self.report.failures.append(f'"{episode.metadata.get("title", episode.name)[:80]}": {error}')
