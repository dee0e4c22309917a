"""Copying: transcripts and settings out of an archive or a JSON Lines file, and into another."""

import os
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from io import TextIOWrapper
from itertools import starmap
from pathlib import Path
from statistics import mode
from typing import Any, Self

from stdq.archive import adding, checking, contents, migrating, teaching
from stdq.archive.settings import DEFAULT_LANGUAGE, RequestedSettings, Settings
from stdq.archive.state import ArchiveState, store_at
from stdq.errors import StdqError, UsageError
from stdq.files.locations import check_output, is_same_file, is_url
from stdq.files.opening import FilePath, stream_lines
from stdq.files.saving import replacing
from stdq.ingest.formats import jsonl
from stdq.model import Progress, Transcript, tracked
from stdq.passages.encoding import Entry
from stdq.passages.packing import former_digest
from stdq.store.base import RESCUE, EngineOptions


class Copied(int):
    """How many transcripts were new or changed in the target.

    Attributes:
        replaced: How many of them took the place of other words under the same name.
        marks, corrections: How many of those were new or changed.
        weights: Whether the target got tuned weights.
        taken_back: How many marks, corrections or weights the origin took back later, so that they went.
        kept: How many the target has otherwise than the origin, as it changed them or took them back later.
        left_out: With `rescue`, a sentence for each thing that is damaged.
    """

    replaced = marks = corrections = taken_back = kept = 0
    weights = False
    left_out: Sequence[str] = ()

    @classmethod
    def of(cls, changed: int, replaced: int, taught: teaching.Taught) -> Self:
        made = cls(changed)
        made.replaced, made.taken_back, made.kept = replaced, taught.taken_back, taught.kept
        made.marks, made.corrections = taught.new["mark"], taught.new["correction"]
        made.weights = bool(taught.new["model"])
        return made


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
    rescue: bool = False,
    progress: Progress | None = None,
) -> Copied:
    """Copy an archive to another store, or to or from JSON Lines. The copy gives the same hits.

    Args:
        origin: An archive's path or URL, or a `.jsonl` or `.jsonl.gz` file.
        target: The same kinds. An archive is added to, and a copy in JSON Lines is replaced.
            Of a mark or correction that both archives know, the later form holds.
        language, pronouncer, lexicon: As for `stdq.open`. By default the copy has the original's.
        shards, replicas, hypotheses: As for `stdq.open`, for a new archive on an engine.
        rescue: Copy what is whole of a damaged archive, and name the rest in the result's `left_out`.
        progress: Is called with the number of transcripts copied, and their total.

    Returns:
        How many transcripts were new or changed in the target. This number has further attributes.

    Raises:
        StdqError: The origin is damaged or unreadable, or the target is something else or has other settings.
    """
    origin, target = os.fspath(origin), os.fspath(target)
    if origin == target or is_same_file(origin, target):
        raise UsageError("FROM and TO are the same. Name another place for the copy.")
    check_output(target, [origin, lexicon])
    faults: list[str] = []
    with _rescuing(origin, faults) if rescue else _reading(origin) as (old, transcripts, entries):
        settings = old.changed(RequestedSettings(language, pronouncer, lexicon))
        # A new language is for the transcripts that were in the archive's own.
        own = dict.fromkeys([None, old.stored["language"]], settings.stored["language"])
        transcripts = (
            replace(one, language=own.get(one.language, one.language))
            for one in tracked(transcripts, progress, len(entries))
        )
        if _is_jsonl(target):
            copied = _write_jsonl(transcripts, settings, target)
        else:
            engine = EngineOptions(shards, replicas, hypotheses)
            with closing(ArchiveState(target, engine=engine, upgrade=migrating.upgrade)) as state:
                copied = _write_archive(transcripts, entries, settings, state)
    copied.left_out = faults
    return copied


def _is_jsonl(location: str) -> bool:
    return not is_url(location) and location.lower().endswith((".jsonl", ".jsonl.gz"))


Original = tuple[Settings, Iterator[Transcript], Collection[Entry]]  # only an archive has entries


@contextmanager
def _reading(location: str) -> Iterator[Original]:
    """Damage is an error before anything is copied."""
    if _is_jsonl(location):
        deque(stream_lines(location), 0)  # gzip has its checksum at the end
        yield completed(jsonl.read_settings(location), location), jsonl.iterate(location), ()
        return
    with closing(ArchiveState(location)) as state:
        state.settings()
        if faults := checking.losses(state.store):
            more = f" `stdq check` lists {len(faults) - 1:,} more." * (len(faults) > 1)
            raise StdqError(
                f"{state.store.name} is damaged, so nothing was copied. {faults[0]}{more} {RESCUE}"
            )
        entries = contents.entries(state)
        state.current_settings()
        yield state.settings(), contents.read(state.store, entries), entries


@contextmanager
def _rescuing(location: str, faults: list[str]) -> Iterator[Original]:
    if _is_jsonl(location):
        raise UsageError("--rescue is for a damaged archive. A copy in JSON Lines is mended with an editor.")
    with closing(store_at(location)) as store, store.remains() as remains:
        codes = [entry.language for entry in remains.entries if entry.language] or [DEFAULT_LANGUAGE]
        settings = completed({"language": mode(codes)} | remains.settings, store.name)
        yield settings, starmap(contents.transcript, checking.whole(remains, faults)), remains.entries


def completed(stored: Mapping[str, Any], name: str) -> Settings:
    """A copy's settings, checked, with the defaults for those that it lacks."""
    settings = Settings({**Settings.new(None, None, None).stored, **stored}).checked(name)
    teaching.check(settings.learnt(), name)
    return settings


def _write_jsonl(transcripts: Iterable[Transcript], settings: Settings, path: str) -> Copied:
    if os.path.isfile(path) and os.path.getsize(path) and not _is_copy(path):
        raise StdqError(f"{path} exists, and is no copy of an archive. Name another file.")
    with replacing(Path(path)) as file:
        if isinstance(file, TextIOWrapper):  # what is not UTF-8 becomes an escape, which JSON allows
            file.reconfigure(errors="backslashreplace")
        count = jsonl.write(transcripts, file, settings.stored)
    return Copied.of(count, 0, teaching.merged({}, settings.learnt())[1])


def _is_copy(path: str) -> bool:
    try:
        return bool(jsonl.read_settings(path))
    except StdqError:
        return False


def _write_archive(
    transcripts: Iterable[Transcript], entries: Iterable[Entry], settings: Settings, state: ArchiveState
) -> Copied:
    state.draft = settings
    if (existing := state.load()) and not existing.pronounces_like(settings):
        raise StdqError(
            f"{state.store.name} exists with another pronouncer or lexicon. "
            "Copy to a new archive, or give its settings as options."
        )
    state.write()
    taught = teaching.take(state, settings.learnt())
    if not existing:  # it was made with them
        _, taught = teaching.merged({}, settings.learnt())
    report = adding.add(state, transcripts, {entry.key: former_digest(entry) for entry in entries})
    if taught.new["model"]:
        migrating.warn_of_old_weights(state.store.name, settings)
    return Copied.of(report.indexed + report.updated, report.replaced, taught)
