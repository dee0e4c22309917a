"""Keeping what a person says of a term's hits. `query/marks.py` has what that does to a search."""

import glob
from typing import Any

from stdq.archive import teaching
from stdq.archive.contents import moment
from stdq.archive.searching import Search, parsed
from stdq.archive.state import ArchiveState
from stdq.errors import StdqError, UsageError
from stdq.model import Hit
from stdq.output.text import clock, one_line
from stdq.query import marks
from stdq.query.marks import Mark
from stdq.query.options import Options
from stdq.query.term import QueryTerm

REACH = 1.0  # seconds by which a given time may miss a hit


def mark(state: ArchiveState, term: str, heard: str | None, at: str | None, right: bool | None) -> None:
    if (heard is None) == (at is None):
        raise UsageError("A mark is for a spelling (--heard) or for a place (--at). Give one of the two.")
    words = QueryTerm.parse(term).words
    if not words or (heard is not None and not QueryTerm.parse(heard).words):
        raise UsageError("A term and a spelling each need a word. Punctuation is not searched.")
    for text in (term, heard or "") if right is not None else ():
        if text != text.encode(errors="replace").decode():
            raise UsageError(
                f'"{one_line(text)}" is not UTF-8. Check the encoding of your terminal or script.'
            )
    known = marks.by_term(state.current_settings()).get(words, [])
    if at is None:
        new = Mark(term, heard or "", bool(right))
    else:
        new = _place(state, term, at, known)._replace(right=bool(right))
    # Found by what they mean, since the spelling rules may have changed their names.
    stored = (
        (name, value) for name, value in state.current_settings().items() if name.startswith(marks.PREFIX)
    )
    changes: dict[str, Any] = {
        name: None for name, value in stored if value and Mark(**value).name == new.name
    }
    if right is None and not changes:
        raise StdqError(f'"{term}" has no such mark. `stdq info --marks` lists the marks.')
    teaching.save(state, changes if right is None else changes | {new.name: new._asdict()})


def listed(state: ArchiveState) -> list[dict[str, Any]]:
    every = (one for own in marks.by_term(state.current_settings()).values() for one in own)
    return [
        {"term": one.term, "heard": one.heard, "right": one.right}
        | {"at": f"{one.recording}@{clock(one.start_ms / 1000)}" if one.recording else None}
        for one in every
    ]


def _place(state: ArchiveState, term: str, at: str, known: list[Mark]) -> Mark:
    """The marked place or the hit that is nearest to RECORDING@TIME."""
    recording, seconds = moment(state.store, at)
    options = Options(all=True, recording=glob.escape(recording))
    [listed_hits], [unmarked] = (
        Search(state, options, with_marks=flag).results([parsed(term)]) for flag in (True, False)
    )
    places = [one for one in (*known, *map(_as_mark, listed_hits + unmarked)) if one.recording == recording]
    near = [one for one in places if one.start_ms / 1000 - REACH <= seconds <= one.end_ms / 1000 + REACH]
    if not near:
        way_out = "`stdq show --at` shows what was heard there, and --heard marks that spelling."
        raise StdqError(
            f'"{term}" has no hit at {recording}@{clock(seconds)}, not even with --all. {way_out}'
        )
    return min(near, key=lambda one: round(abs(one.start_ms / 1000 - seconds), 1))


def _as_mark(hit: Hit) -> Mark:
    times = round(1000 * hit.start), round(1000 * (hit.start + hit.duration))
    return Mark(hit.term, hit.heard, True, hit.recording, hit.channel, *times)
