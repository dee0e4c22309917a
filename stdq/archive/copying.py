"""Copying: transcripts and settings out of an archive or a JSON Lines file, and into another."""

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from stdq.archive import adding, contents, corrections, migrating
from stdq.archive.settings import RequestedSettings, Settings
from stdq.archive.state import ArchiveState
from stdq.errors import StdqError, UsageError
from stdq.ingest.formats import jsonl
from stdq.model import Progress, Transcript, tracked
from stdq.passages.encoding import Entry
from stdq.passages.packing import former_digest
from stdq.store.base import EngineOptions
from stdq.system.files import FilePath
from stdq.system.locations import check_output, is_same_file, is_url
from stdq.system.saving import replacing


def copy(
    origin: FilePath,
    target: FilePath,
    *,
    language: str | None = None,
    pronouncer: str | None = None,
    lexicon: FilePath | None = None,
    shards: int | None = None,
    replicas: int | None = None,
    hypotheses: bool = True,
    progress: Progress | None = None,
) -> int:
    """Copy an archive to another store, or to or from JSON Lines. The copy gives the same hits.

    Args:
        origin: An archive's path or URL, or a `.jsonl` or `.jsonl.gz` file.
        target: The same kinds. An archive is added to, and a copy in JSON Lines is replaced.
        language, pronouncer, lexicon: As for `stdq.open`. By default the copy has the original's.
        shards, replicas, hypotheses: As for `stdq.open`, for a new archive on an engine.
        progress: Is called with the number of transcripts copied, and their total.

    Returns:
        How many transcripts were new or changed in the target.

    Raises:
        StdqError: The origin cannot be read, or the target is something else or has other settings.
    """
    origin, target = os.fspath(origin), os.fspath(target)
    if origin == target or is_same_file(origin, target):
        raise UsageError("FROM and TO are the same. Name another place for the copy.")
    check_output(target, [origin, lexicon])
    with _reading(origin) as (old, transcripts, entries):
        settings = old.changed(RequestedSettings(language, pronouncer, lexicon))
        # A new language is for the transcripts that were in the archive's own.
        own = dict.fromkeys([None, old.stored["language"]], settings.stored["language"])
        transcripts = (
            replace(one, language=own.get(one.language, one.language))
            for one in tracked(transcripts, progress, len(entries))
        )
        if _is_jsonl(target):
            return _write_jsonl(transcripts, settings, target)
        engine = EngineOptions(shards, replicas, hypotheses)
        with closing(ArchiveState(target, engine=engine, upgrade=migrating.upgrade)) as state:
            return _write_archive(transcripts, entries, settings, state)


def _is_jsonl(location: str) -> bool:
    return not is_url(location) and location.lower().endswith((".jsonl", ".jsonl.gz"))


@contextmanager
def _reading(location: str) -> Iterator[tuple[Settings, Iterator[Transcript], Collection[Entry]]]:
    """The settings, the transcripts, and their entries if they are an archive's."""
    if _is_jsonl(location):
        stored = {**Settings.new(None, None, None).stored, **jsonl.read_settings(location)}
        yield Settings(stored).checked(location), jsonl.iterate(location), ()
    else:
        with closing(ArchiveState(location)) as state:
            entries = contents.entries(state)
            yield state.settings(), contents.read(state.store, entries), entries


def _write_jsonl(transcripts: Iterable[Transcript], settings: Settings, path: str) -> int:
    if os.path.isfile(path) and os.path.getsize(path) and not _is_copy(path):
        raise StdqError(f"{path} exists, and is no copy of an archive. Name another file.")
    with replacing(Path(path)) as file:
        return jsonl.write(transcripts, file, settings.stored)


def _is_copy(path: str) -> bool:
    try:
        return bool(jsonl.read_settings(path))
    except StdqError:
        return False


def _write_archive(
    transcripts: Iterable[Transcript], entries: Iterable[Entry], settings: Settings, state: ArchiveState
) -> int:
    state.draft = settings
    if (existing := state.load()) and not existing.pronounces_like(settings):
        raise StdqError(
            f"{state.store.name} exists with another pronouncer or lexicon. "
            "Copy to a new archive, or give its settings as options."
        )
    state.write()
    changed = adding.add(state, transcripts, {entry.key: former_digest(entry) for entry in entries})
    if learnt := settings.learnt():
        state.configure(learnt)
        corrections.settle(state)
        migrating.warn_of_old_weights(state.store.name, settings)
    return changed
