"""What an archive holds: its totals, its list of transcripts, and the transcripts themselves."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from stdq.archive.state import ArchiveState
from stdq.corrections.best_path import best_paths
from stdq.corrections.networks import with_corrections
from stdq.corrections.overlay import Overlay
from stdq.model import Key, Seconds, Transcript
from stdq.output.text import parse_place
from stdq.passages import frames, outdated
from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import Entry, Passage
from stdq.query.context import missing
from stdq.query.options import Options
from stdq.query.showing.hits import metadata_fields
from stdq.store.base import FORMAT_VERSION, Damaged, Store
from stdq.store.catalogue import Selection
from stdq.store.names import recording_called, source_called

READ_PASSAGES = 2000  # that are asked of the store at once


def info(state: ArchiveState) -> dict[str, Any]:
    settings, totals = state.settings(), state.store.totals()
    return {
        "recordings": totals.recordings,
        "hypotheses": totals.hypotheses,
        "seconds": totals.seconds,
        "sources": totals.sources,
        **settings.summary(),
        "format": FORMAT_VERSION,
        "languages": totals.languages,
    }


def entries(state: ArchiveState, recordings: Collection[str] = ()) -> Collection[Entry]:
    """Those of these recordings, or all."""
    return state.store.entries(Selection(_called(state, recordings) or None)).values()


def named(state: ArchiveState, recordings: Collection[str], source: str | None = None) -> list[Entry]:
    """As `entries`, but only of that source. A recording that has none is an error."""
    names, source = _called(state, recordings), source_called(state.store, source)
    chosen = [entry for entry in entries(state, names) if source in (None, entry.key.source)]
    if lacking := names - {entry.key.recording for entry in chosen}:
        raise missing(state.store, min(lacking), source)
    return chosen


def _called(state: ArchiveState, recordings: Collection[str]) -> set[str]:
    state.settings()
    return {recording_called(state.store, name) for name in recordings}


def moment(store: Store, at: str) -> tuple[str, Seconds]:
    """RECORDING@TIME, with the recording's name as the archive has it."""
    recording, seconds = parse_place(at)
    return recording_called(store, recording), seconds


def rows(state: ArchiveState, recordings: Collection[str]) -> Iterator[dict[str, Any]]:
    speakers = state.context(Options()).overlay.speakers
    for entry in entries(state, recordings):
        media = state.media.get(entry.key.recording, entry.media)
        row = entry.key._asdict() | {"seconds": entry.seconds, "hypotheses": entry.hypotheses, "media": media}
        yield row | {
            "language": entry.language,
            "speakers": sorted({speakers.name(entry.key.recording, label) for label in entry.speakers}),
            **metadata_fields(entry.metadata),
        }


def read(store: Store, wanted: Iterable[Entry], overlay: Overlay | None = None) -> Iterator[Transcript]:
    """These transcripts as they are now, many in each question to the store. With `overlay`, corrected."""
    for batch in batches(wanted):
        yield from _read(store, {entry.key for entry in batch}, overlay)


def batches(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    """As many as one question to the store should ask the passages of."""
    batch, size = [], 0
    for entry in entries:
        batch.append(entry)
        if (size := size + entry.passages + entry.pages + 1) >= READ_PASSAGES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _read(store: Store, keys: Collection[Key], overlay: Overlay | None) -> Iterator[Transcript]:
    while True:
        with store.reading():
            found = store.entries(Selection({key.recording for key in keys})).values()
            revision, entries = store.revision(), [entry for entry in found if entry.key in keys]
            passages = store.fetch(
                [(entry.key, number) for entry in entries for number in range(entry.passages + entry.pages)]
            )
            if store.revision() == revision:  # else a writer overtook an engine between the two questions
                break
    by_key = {key: list(own) for key, own in groupby(passages, lambda passage: passage.key)}
    if len(passages) != sum(entry.passages + entry.pages for entry in entries):
        raise Damaged(store.name, "passages are missing")
    yield from (transcript(entry, by_key.get(entry.key, []), overlay) for entry in entries)


def transcript(entry: Entry, passages: Sequence[Passage], overlay: Overlay | None = None) -> Transcript:
    """From all its passages and pages."""
    spoken = outdated.converted(passages[: entry.passages])
    networks = PassageBatch(spoken).networks() if spoken else []
    if overlay and (overlay.corrections or overlay.renamings) and spoken:
        [path] = best_paths(entry, spoken)
        networks = with_corrections(networks, overlay.applied(path), overlay.speakers)
    return Transcript(
        networks=networks,
        letters=frames.letters_of(passages[entry.passages :]),
        duration=entry.seconds,
        language=entry.language or None,
        media=entry.media,
        metadata=dict(entry.metadata),
        origin=entry.origin,
        **entry.key._asdict(),
    )


def remove(state: ArchiveState, recordings: Collection[str], source: str | None) -> int:
    keys = [entry.key for entry in named(state, recordings, source)] if recordings else []
    state.write(remove=keys)
    return len(keys)
