"""Transcripts into an archive, under the names that they come with."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from stdq.archive import corrections
from stdq.archive.state import ArchiveState
from stdq.archive.writing import Writer
from stdq.ingest.metadata.values import cleaned
from stdq.model import IndexReport, Key, Transcript
from stdq.passages.packing import pack
from stdq.store.catalogue import Selection


def add(
    state: ArchiveState, transcripts: Iterable[Transcript], former_digests: Mapping[Key, str] = {}
) -> IndexReport:
    writer = Writer(state)

    def put(transcript: Transcript) -> None:
        settings, stated = state.intended(transcript.language), transcript.language
        if not (stated or state.given_language) and state.load():  # a correction keeps its language
            entries = state.store.entries(Selection([transcript.recording])) if several else {}
            old = entries.get(transcript.key)
            stated = old.language if old else None
        language = settings.language_of(stated, state.given_language or settings.language.code)
        transcript = replace(transcript, metadata=cleaned(transcript.metadata, transcript.recording))
        writer.put(pack(transcript, language), former_digests.get(transcript.key, ""))

    several = state.load() and state.store.totals().languages not in ([], [state.settings().language.code])
    silent = []
    for transcript in transcripts:
        if transcript.networks or state.draft or state.load():
            put(transcript)
        else:  # it says nothing of a new archive's language, so it waits for the others
            silent.append(transcript)
    for transcript in silent:
        put(transcript)
    writer.flush()
    corrections.settle(state)
    return writer.report
