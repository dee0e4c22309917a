"""Copying: transcripts and settings out of an archive or a JSON Lines file, and into another."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from stdq.archive import Archive, is_url
from stdq.archive import open as open_archive
from stdq.errors import StdqError
from stdq.ingest.formats import jsonl
from stdq.model import Transcript
from stdq.saving import replacing
from stdq.settings import Settings


def is_jsonl(location: str) -> bool:
    return not is_url(location) and location.lower().endswith((".jsonl", ".jsonl.gz"))


def same(origin: str, target: str) -> bool:
    return origin == target or (
        os.path.exists(origin) and os.path.exists(target) and os.path.samefile(origin, target)
    )


@contextmanager
def reading(location: str) -> Iterator[tuple[Settings, Iterator[Transcript], int]]:
    """The settings, the transcripts, and their number if that is known."""
    if is_jsonl(location):
        stored = {**Settings.new(None, None, None).stored, **jsonl.read_settings(location)}
        settings = Settings(stored).checked(location, None, None, None)
        yield settings, jsonl.iterate(location), 0
    else:
        with open_archive(location) as archive:
            yield archive._settings, archive.transcripts(), len(archive._entries())


def write_jsonl(transcripts: Iterable[Transcript], settings: Settings, path: str) -> int:
    if os.path.isfile(path) and os.path.getsize(path) and not _is_copy(path):
        raise StdqError(f"{path} exists, and is no copy of an archive. Name another file.")
    written = 0

    def tallied() -> Iterator[Transcript]:
        nonlocal written
        for transcript in transcripts:
            written += 1
            yield transcript

    with replacing(Path(path)) as file:
        jsonl.write(tallied(), file, settings.stored)
    return written


def _is_copy(path: str) -> bool:
    try:
        return bool(jsonl.read_settings(path))
    except StdqError:
        return False


def write_archive(transcripts: Iterable[Transcript], settings: Settings, archive: Archive) -> int:
    archive._draft = settings
    if (existing := archive._load()) and not existing.pronounces_like(settings):
        raise StdqError(
            f"{archive._store.name} exists with another language, pronouncer or lexicon. "
            "Copy to a new archive, or give its settings as options."
        )
    archive._create()
    changed = archive.add(transcripts)
    if settings.model and settings.model != archive._settings.model:
        archive._keep_model(settings.model)
    return changed
