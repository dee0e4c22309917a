"""What every output format is given, and a hit's fields as plain values."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, Protocol

from stdq.evaluation.terms import Term
from stdq.model import Hit, Seconds
from stdq.output.cuts import FPS, PADDING
from stdq.output.groups import group_fields, group_hits
from stdq.output.text import clock, to_json

Results = Iterable[tuple[Term, Sequence[Hit]]]

FIELDS = (
    *("term", "recording", "channel", "start", "duration", "score", "decision"),
    *("heard", "method", "before", "after", "source", "speaker"),
)
EXPLAINED_FIELDS = (*FIELDS, "threshold", "explanation")
# After the others, whose places programs rely on
LAST_FIELDS = "verdict", "title", "date", "url", "metadata", "link"
CORRECTED = "corrected"  # in a sheet it comes after the term sheet's columns too


class Media(NamedTuple):
    path: str | None = None
    seconds: Seconds = 0  # how long the recording is, as far as its transcripts tell


class MediaOf(Protocol):
    def __call__(self, recording: str, channel: str = ..., source: str = ...) -> Media: ...


class OutputOptions(NamedTuple):
    explain: bool = False
    terms_name: str = ""  # NIST's files state the term list's name and its language
    language: str = ""
    columns: Sequence[str] = ()  # of the term sheet, which come out with each hit
    has_corrections: bool = False  # only then does a sheet get a column for them
    by: str | None = None  # write groups of hits, and not the hits
    media: MediaOf = lambda *_: Media()
    padding: Seconds = PADDING
    fps: float = FPS


def media_lookup(contents: Callable[[str], list[dict[str, Any]]]) -> MediaOf:
    """From `Archive.contents`. A transcript without a file gets that of another source or channel."""
    rows = cache(contents)

    def media(recording: str, channel: str = "", source: str = "") -> Media:
        own = sorted(rows(recording), key=lambda row: (row["channel"] != channel, row["source"] != source))
        path = next((row["media"] for row in own if row["media"]), None)
        return Media(path, max((row["seconds"] for row in own), default=0))

    return media


def record(hit: Hit, explain: bool = False) -> dict[str, Any]:
    """A hit's fields as `jsonl` has them."""
    fields = {name: getattr(hit, name) for name in (*_names(explain), CORRECTED)}
    fields["metadata"] = dict(hit.metadata)
    fields.update(start=round(float(hit.start), 3), duration=round(float(hit.duration), 3))
    fields.update(score=_short(hit.score), decision=bool(hit.decision))
    if explain:
        reasons = {name: v if isinstance(v, str) else _short(v) for name, v in hit.explanation.items()}
        fields.update(threshold=_short(hit.threshold), explanation=reasons)
    return fields


def records(results: Results, options: OutputOptions) -> Iterator[dict[str, Any]]:
    """One for each hit or group, with the columns of its term's row."""
    headings = _headings(options)
    for term, hits in results:
        own = {heading: term.cell(column) for column, heading in headings.items()}
        found = (
            group_hits(hits, by=options.by) if options.by else (record(hit, options.explain) for hit in hits)
        )
        yield from (fields | own for fields in found)


def table(results: Results, options: OutputOptions) -> Iterator[list[Any]]:
    """For a spreadsheet: a header, and then the records with a clock time and with nothing nested."""
    names = [*_own_names(options), *_headings(options).values()]
    names += [CORRECTED] if options.has_corrections and not options.by else []
    yield names
    for fields in records(results, options):
        fields["time"] = clock(fields["start"])
        cells = map(fields.get, names)
        yield [(to_json(cell) if cell else "") if isinstance(cell, dict) else cell for cell in cells]


def _names(explain: bool) -> tuple[str, ...]:
    return *(EXPLAINED_FIELDS if explain else FIELDS), *LAST_FIELDS


def _own_names(options: OutputOptions) -> tuple[str, ...]:
    return *(group_fields(options.by) if options.by else _names(options.explain)), "time"


def _headings(options: OutputOptions) -> dict[str, str]:
    """A term sheet's column keeps its name, unless a field has that."""
    taken = *_own_names(options), CORRECTED
    return {name: f"term {name}" if name.lower() in taken else name for name in options.columns}


def _short(value: float) -> float:
    return float(f"{value:.6g}")
