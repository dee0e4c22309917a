"""Hits as a table for a person."""

import math
import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TextIO

from stdq.model import Hit, Hits, tallies
from stdq.output.fields import OutputOptions, Results
from stdq.output.groups import group_hits
from stdq.output.text import clock, one_line

_CONTEXT_LETTERS = 32
_BAR_LETTERS = 20


class Styles(NamedTuple):
    bold: str = ""
    dim: str = ""
    mark: str = ""
    plain: str = ""

    @classmethod
    def of(cls, file: TextIO) -> "Styles":
        colour = file.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        if os.name == "nt":  # its old console shows the codes as text, and sets none of these
            colour = colour and any(map(os.environ.get, ("WT_SESSION", "TERM_PROGRAM", "TERM")))
        return cls("\x1b[1m", "\x1b[2m", "\x1b[1;36m", "\x1b[0m") if colour else cls()


def write(results: Results, file: TextIO, options: OutputOptions) -> None:
    bold, dim, _, plain = styles = Styles.of(file)
    for number, (term, hits) in enumerate(results):
        cells = ", ".join(f"{column} {term.cell(column)}" for column in options.columns if term.cell(column))
        heading = f"{bold}{one_line(term.text)}{plain}" + (f" ({one_line(cells)})" if cells else "")
        file.write(("\n" if number else "") + f"{heading}: {_counts(hits, bool(options.by))}\n")
        if note := cut_short(hits):
            file.write(f"  {dim}{one_line(note)}{plain}\n")
        if options.by:
            file.writelines(_groups(hits, options.by))
            continue
        yes = "YES".ljust(max((len(hit.verdict) for hit in hits), default=0))
        for hit, place in zip(hits, aligned(_places(hits))):
            verdict = yes if hit.verdict == "YES" else f"{dim}maybe{plain}"
            file.write(
                f"  {place}  {clock(hit.start)}  {hit.score:.3f}  {verdict}  {in_context(hit, styles)}\n"
            )
            if hit.link not in ("", hit.url):  # it leads to the moment
                file.write(f"      {dim}{one_line(hit.link)}{plain}\n")
            if options.explain:
                file.writelines(f"      {dim}{one_line(line)}{plain}\n" for line in _explanation(hit))


def in_context(hit: Hit, styles: Styles) -> str:
    before, after = one_line(_cut(hit.before[::-1])[::-1]), one_line(_cut(hit.after))
    text = f"{before} {styles.mark}[{one_line(hit.corrected or hit.heard)}]{styles.plain} {after}".strip()
    return text + f"  {styles.dim}(heard: {one_line(hit.heard)}){styles.plain}" * bool(hit.corrected)


def _counts(hits: Sequence[Hit], counts_all: bool) -> str:
    counted = list(tallies(hits if counts_all else iter(hits)))
    sure, maybe = (sum(one.hits for one in counted if one.best.verdict == kind) for kind in ("YES", "maybe"))
    count = {0: "no hits", 1: "1 hit"}.get(sure, f"{sure:,} hits") + f", {maybe:,} maybe" * bool(maybe)
    return f"{count}, of {whole}" if not counts_all and (whole := in_all(hits)) else count


def in_all(hits: Sequence[Hit]) -> str:
    """How many hits there are, if a limit has left some out."""
    return f"{hits.total:,} in all" if isinstance(hits, Hits) and hits.total > len(hits) else ""


def cut_short(hits: Sequence[Hit]) -> str:
    """A sentence on the long shots that have more places than were judged, if there are any."""
    if not (isinstance(hits, Hits) and hits.cut_short):
        return ""
    times = ", ".join(f'"{spelling}" {count:,}' for spelling, count in hits.cut_short.items())
    return f"These long shots are shown only in part. Times written in all: {times}."


def _groups(hits: Sequence[Hit], by: str) -> Iterator[str]:
    groups = group_hits(hits, by=by)
    most = max((group["hits"] for group in groups), default=0) or 1
    rows = [
        [
            group[by] or "no date",
            group["date"] if by == "recording" else "",
            _cut(group["title"]) if by == "recording" and group["title"] not in group[by] else "",
            "█" * math.ceil(_BAR_LETTERS * group["hits"] / most) if by == "month" else "",
            f"{group['hits']:,} YES" if group["hits"] else "",
            f"{group['maybe']:,} maybe" if group["maybe"] else "",
            f"in {group['recordings']:,} recordings" if group["recordings"] > 1 else "",
            f"best {group['score']:.3f} at {group['recording']}@{clock(group['start'])}",
        ]
        for group in groups
    ]
    return (f"  {line.rstrip()}\n" for line in aligned(rows))


def _places(hits: Sequence[Hit]) -> list[list[str]]:
    """Each hit's recording, with its channel, source, speaker, date and title where those tell something."""
    channels = any(hit.channel != "1" for hit in hits)
    sources = len({hit.source for hit in hits}) > 1
    return [
        [
            hit.recording + (f":{hit.channel}" if channels else "") + (f" ({hit.source})" if sources else ""),
            hit.date,
            "" if hit.title in hit.recording else _cut(hit.title),
            hit.speaker,
        ]
        for hit in hits
    ]


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Each row as a line, in columns. A column that is empty in all rows is left out."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return (
        "  ".join(one_line(cell).ljust(width) for cell, width in zip(row, widths) if width) for row in rows
    )


def _cut(context: str) -> str:
    if len(context) <= _CONTEXT_LETTERS:
        return context
    return context[: _CONTEXT_LETTERS + 1].rsplit(" ", 1)[0] + " …"


def _explanation(hit: Hit) -> Iterator[str]:
    """Reasons in words get a line each, and named values share lines."""
    line = f"method {hit.method}, threshold {hit.threshold:.3g}"
    for name, value in hit.explanation.items():
        shown = value if isinstance(value, str) else f"{value:.4g}"
        if " " in name:
            yield from [line] * bool(line)
            yield f"{shown:<13} {name}" if isinstance(value, str) else f"{name} {shown}"
            line = ""
        elif line and len(line) + len(name) + len(shown) < 90:
            line += f", {name} {shown}"
        else:
            yield from [line] * bool(line)
            line = f"{name} {shown}"
    yield from [line] * bool(line)
