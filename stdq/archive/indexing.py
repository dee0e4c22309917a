"""Files and folders into an archive: find them, read those that have changed, name and link them."""

import os
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from stdq.archive import corrections, restoring
from stdq.archive.state import ArchiveState
from stdq.archive.writing import Writer
from stdq.errors import StdqError, UsageError
from stdq.files.opening import FilePath
from stdq.ingest import batch
from stdq.ingest.catalogue import FORMATS, WITH_TRACKS, recording_name, times_cues
from stdq.ingest.folders import is_media, longer_names, media_by_name, walk
from stdq.ingest.metadata import info, matching, table
from stdq.ingest.metadata.values import Row
from stdq.ingest.naming import Held, Names
from stdq.ingest.origin import Origin, stamp
from stdq.ingest.reading import ReadOptions, check_format
from stdq.model import VERSION, IndexReport, Progress, tracked
from stdq.passages.encoding import Entry

# Kaldi's files are read with the help of these, if they lie beside them.
_HELPERS = "words.txt", "segments", "utt2spk", "frame_shift", "frame_subsampling_factor", "*times*"


def index(
    state: ArchiveState,
    paths: Sequence[Path],
    options: ReadOptions,
    metadata: FilePath | None,
    force: bool,
    progress: Progress | None,
) -> IndexReport:
    if any(re.match("https?:", str(path), re.IGNORECASE) and not path.exists() for path in paths):
        raise UsageError("Only files and folders are indexed. For a podcast's feed, use `stdq follow`.")
    check_format(options.get("format"))
    rows = table.read(metadata, options.get("encoding")) if metadata else []
    if not paths:
        state.settings()
    run = _Run(state, paths, options, force, metadata)
    run.read(progress)
    report = run.writer.report
    if paths and not (run.has_transcripts or report.failures):
        kinds = ", ".join(sorted({file.suffix.lower() for file in report.passed_over} - {""})[:8])
        unknown = "".join(
            f" {file} looks like one, but is in no format that stdq reads." for file in report.unknown[:3]
        )
        cause = f"Found no transcript among {len(report.passed_over):,} files{kinds and f' ({kinds})'}."
        if not find_spec("av") and any(file.suffix.lower() in WITH_TRACKS for file in report.passed_over):
            unknown += ' Subtitles inside a video need the "audio" extra.'
        raise StdqError(f"{cause}{unknown} For audio, use `stdq transcribe`.")
    if metadata:
        run.describe(rows, metadata)
    run.writer.flush()
    corrections.settle(state)
    return report


class _Run:
    """One call of `index`."""

    def __init__(
        self,
        state: ArchiveState,
        paths: Sequence[Path],
        options: ReadOptions,
        force: bool,
        sheet: FilePath | None,
    ) -> None:
        self._state, self._options, self._force = state, options, force
        self.writer, self.has_transcripts = Writer(state), False
        self._report = self.writer.report
        self._real: dict[Path, Path] = {}  # each file as it was given, and in the form that `Origin` keeps
        self._named = {path for path in paths if not path.is_dir()}
        found = {os.path.realpath(file): file for path in reversed(paths) for file in self._files(path)}
        found.pop(os.path.realpath(sheet or os.devnull), None)
        has_tracks = WITH_TRACKS if find_spec("av") else frozenset()
        for file in sorted(found.values()):
            if is_media(file) and file.suffix.lower() not in has_tracks:
                self._report.passed_over.append(file)
            elif not (file.name.endswith(info.ENDING) and file.exists()):  # which is read with its transcript
                # A link keeps its own name, since that names the recording
                self._real[file] = file.parent.resolve() / file.name
        folders = {path.parent for path in self._named if os.access(path.parent, os.R_OK)}
        beside = [file for folder in folders for file in sorted(folder.iterdir())]
        media = (
            file.parent.resolve() / file.name for file in [*beside, *sorted(found.values())] if is_media(file)
        )
        self._media = state.media or media_by_name(media)
        entries = state.store.entries().values() if state.load() else ()
        self._names = Names(entries, self._real.values(), self.writer.passages)
        undecided = not state.given_language and not state.load()
        self._settings = state.intended(batch.stated_language(self._real, options) if undecided else None)
        self._helpers: dict[Path, list[Path]] = {}
        self._retyped: list[str] = []

    @staticmethod
    def _files(path: Path) -> Iterable[Path]:
        return walk(path) if path.is_dir() else [path]

    def read(self, progress: Progress | None) -> None:
        """Index the files that are new or changed. The others only get their media and metadata anew."""
        jobs = [
            # A video may be named only to be linked, so it need not hold a transcript.
            batch.Job(file, file in self._named and not is_media(file), self._language(real))
            for file, real in self._real.items()
        ]
        stamps = {str(self._real[job.file]): self._stamp(job) for job in jobs}
        unchanged = {path for path in stamps if self._is_unchanged(path, stamps)}
        waiting = sorted((job for job in jobs if str(self._real[job.file]) not in unchanged), key=_video)
        with batch.results(waiting, self._options, self._settings.language_of) as results:
            for _, tracks in groupby(tracked(results, progress, len(waiting)), lambda one: _video(one.job)):
                for result in sorted(tracks, key=_likely_coarseness):
                    self._take(result, stamps[str(self._real[result.job.file])])
        for file, real in self._real.items():
            path = str(real)
            if path in unchanged:
                self._refresh(path, stamps[path])
            if not self._own(path, stamps[path]) and self._keepers(path, stamps[path]):
                self._report.repeats.append(file)
        self._report.passed_over.sort()
        if self._retyped:
            more = len(self._retyped) - 1
            others = f" and {more:,} more like it were" if more else " was"
            warnings.warn(
                f"{self._retyped[0]}{others} left out: a file beside it has nearly the same words, with "
                "finer times. To search both, index it with --source NAME."
            )

    def describe(self, rows: Sequence[Row], sheet: FilePath) -> None:
        paths: dict[str, list[str]] = defaultdict(list)
        fallback: dict[str, dict[str, str]] = defaultdict(dict)
        for entry, origin in self._names.held.values():
            paths[entry.key.recording] += filter(None, [origin.path, entry.media])
            fallback[entry.key.recording].update(origin.info)
        recordings = matching.matched(rows, paths)
        for row, recording in zip(rows, recordings):
            if recording:  # where a cell is empty, what yt-dlp said still holds
                values = {key: value or fallback[recording].get(key, "") for key, value in row.values.items()}
                self.writer.describe(recording, values)
        if lost := [row.names[0] for row, recording in zip(rows, recordings) if not recording and row.names]:
            warnings.warn(
                f"{sheet}: {len(lost):,} of {len(rows):,} rows fit no recording, or more than one, "
                f'such as "{lost[0]}". `stdq info --list` shows the names.'
            )

    def _language(self, real: Path) -> str:
        """For a file that states none: the given one, or the one that it was indexed in, or the archive's."""
        before = (held.entry.language for held in self._names.from_file(str(real)))
        return self._state.given_language or next(before, self._settings.language.code)

    def _stamp(self, job: batch.Job) -> str:
        folder = job.file.parent
        if folder not in self._helpers:
            self._helpers[folder] = [file for name in _HELPERS for file in sorted(folder.glob(name))]
        given = [Path(path) for path in (self._options.get("symbols"), self._options.get("segments")) if path]
        is_kaldi = given or any(file.name in _HELPERS for file in self._helpers[folder])
        options = sorted((name, str(value)) for name, value in self._options.items() if value is not None)
        files = [job.file, *given, *(self._helpers[folder] if is_kaldi else ())]
        return stamp(files, options, self._state.given_language, VERSION)

    def _is_unchanged(self, path: str, stamps: Mapping[str, str]) -> bool:
        """Whether the archive has all that the file gives, by its size and times."""
        if not os.path.isfile(path) or self._force:
            return False
        own = self._own(path, stamps[path])
        keepers = [
            one for one in self._keepers(path, stamps[path]) if stamps.get(one.path, one.stamp) == one.stamp
        ]
        return len(own) + len(keepers) >= (own[0].origin.parts if own else 1)

    def _own(self, path: str, file_stamp: str) -> list[Held]:
        return [held for held in self._names.from_file(path) if held.origin.stamp == file_stamp]

    def _keepers(self, path: str, file_stamp: str) -> list[Origin]:
        """Of the transcripts that stand in for the file's own, since they have the same words."""
        return [origin for _, origin in self._names.repeated_by(path) if origin.repeats[path] == file_stamp]

    def _take(self, result: batch.Result, file_stamp: str) -> None:
        file = result.job.file
        if result.failure:
            self._report.failures.append(result.failure)
        elif result.format is None:
            self._report.passed_over.append(file)
            self._report.unknown += [file] if result.is_unknown else []
        self.has_transcripts |= result.format is not None
        keys = {}
        for packed in result.transcripts():
            asked = packed.entry.key
            is_cues = times_cues(result.format)
            origin = Origin(
                str(self._real[file]), asked.recording, asked.source, is_cues, file_stamp, result.parts
            )
            key, origin, is_repeat, retyped = self._names.place(packed, origin, self._force)
            keys[asked] = key
            self._retyped += [retyped] if retyped else []
            old = self._names.held.get(key)
            if old and is_repeat:
                self.writer.amend(self._linked(old.entry._replace(metadata={}), origin))
                continue
            if old:
                origin = replace(origin, info_stamp=old.origin.info_stamp, info=old.origin.info)
            elif key.source != asked.source:
                self._report.tracks.append(f"{key.recording} ({key.source})")
            elif key.recording != asked.recording:
                self._report.renamed.append(key.recording)
            self.writer.put(packed._replace(entry=self._linked(packed.entry._replace(key=key), origin)))
        if result.format == "jsonl" and not result.failure:
            try:
                restoring.take_lessons(self._state, file, keys)
            except StdqError as error:
                self._report.failures.append(str(error))

    def _refresh(self, path: str, file_stamp: str) -> None:
        self.has_transcripts = True
        own = self._own(path, file_stamp)
        self._report.unchanged += len(own)
        for old, origin in own:
            entry = self._linked(old._replace(metadata={}), origin)
            if entry._replace(metadata=old.metadata) != old:
                self.writer.amend(entry)

    def _linked(self, entry: Entry, origin: Origin) -> Entry:
        """The entry with its origin, its media, and what has changed in the .info.json beside its file."""
        file = Path(origin.path)
        if (sidecar := info.beside(file)).is_file() and (info_stamp := stamp([sidecar])) != origin.info_stamp:
            values = info.read(sidecar)
            changes = {key: value for key, value in values.items() if origin.info.get(key) != value}
            origin = replace(origin, info_stamp=info_stamp, info=values)
            entry = entry._replace(metadata={**changes, **entry.metadata})
        itself = origin.path if is_media(file) else None
        media = self._media_of(entry.key.recording, origin) or itself or entry.media
        self._names.keep(entry := entry._replace(origin=origin.dump(), media=media))
        return entry

    def _media_of(self, recording: str, origin: Origin) -> str | None:
        """The media whose path ends most like the transcript's, unless a namesake's path is more like it."""
        names = longer_names(Path(origin.path).parent, origin.recording)
        least_folders = recording.count("/") - origin.recording.count("/")
        for folders in reversed(range(least_folders, len(names))):
            if media := self._media.get(names[folders]):
                closer = longer_names(Path(media).parent, origin.recording)[folders + 1 :]
                return None if closer and closer[0] in self._transcript_names else media
        return self._media.get(recording)

    @cached_property
    def _transcript_names(self) -> set[str]:
        held = (Path(origin.path) for _, origin in self._names.held.values() if origin.path)
        files = {file for file in (*held, *self._real.values()) if not is_media(file)}
        return {name for file in files for name in longer_names(file.parent, recording_name(file))}


def _video(job: batch.Job) -> tuple[Path, str]:
    """The same for all tracks and formats of one video."""
    return job.file.parent, recording_name(job.file)


def _likely_coarseness(result: batch.Result) -> tuple[bool, bool, bool]:
    """Of one video's files, the one that will be kept should come first: then no other is written in vain."""
    is_cues = times_cues(result.format)
    return is_cues, is_cues and FORMATS[result.format or ""].kind == "document", result.format == "video"
