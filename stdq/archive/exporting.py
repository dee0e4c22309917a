"""Hits that a program has chosen, as a file in an output format or as audio."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from stdq.archive import contents
from stdq.archive.state import ArchiveState
from stdq.evaluation.terms import Term, term_id
from stdq.files.locations import check_output, output_format
from stdq.files.saving import replacing
from stdq.model import Hit, Seconds
from stdq.output import cuts, formats
from stdq.output.fields import media_lookup

EXTENSIONS = formats.EXTENSIONS | {"wav": (".wav",)}


def export(
    state: ArchiveState, hits: Sequence[Hit], path: Path, format: str | None, padding: Seconds, fps: float
) -> int:
    cuts.check(padding, fps)
    format = format if format == "clips" else output_format(path, format, EXTENSIONS)
    media = media_lookup(lambda recording: list(contents.rows(state, [recording])))
    sounds = {media(hit.recording, hit.channel, hit.source).path for hit in hits if format == "wav"}
    check_output(path, [state.store.name, *sounds])
    if format in ("clips", "wav"):
        from stdq.audio import clips

        return (clips.write_clips if format == "clips" else clips.write_joined)(hits, media, path, padding)
    terms = dict.fromkeys(hit.term for hit in hits)
    numbers = {term: number for number, term in enumerate(terms, 1)}
    if format in ("table", *formats.NIST):  # which name each term once
        hits = sorted(hits, key=lambda hit: numbers[hit.term])
    runs = groupby(hits, lambda hit: hit.term)
    results = ((Term(term_id(numbers[term]), term), list(own)) for term, own in runs)
    with replacing(path) as file:
        language, is_corrected = state.settings().language.code, any(hit.corrected for hit in hits)
        about = {"language": language, "has_corrections": is_corrected}
        formats.write(format, results, file, **about, media=media, padding=padding, fps=fps)
    return len(hits)
