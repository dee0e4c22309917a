"""The corrections that an archive has: listing them, and keeping their places up to date."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from stdq.archive.state import ArchiveState
from stdq.corrections.records import Correction
from stdq.output.text import clock
from stdq.query.context import SearchContext

LISTING = "`stdq info` lists the corrections."


def listed(state: ArchiveState) -> list[dict[str, Any]]:
    return state.read(lambda context: list(_rows(context)))


def _rows(context: SearchContext) -> Iterator[dict[str, Any]]:
    """Speakers, spellings, and then places. A place that several recognisers have is one row."""
    overlay = context.overlay
    blank = dict.fromkeys(("term", "heard", "at", "speaker", "recording")) | {"set_aside": False}
    for name, label, recording in overlay.renamings.values():
        yield blank | {"term": name, "speaker": label, "recording": None if recording == "*" else recording}
    for term, heard in sorted(one[:2] for one in overlay.corrections.values() if not one.place):
        yield blank | {"term": term, "heard": heard}
    held, places = holding(context, {key.recording for key in overlay.by_transcript}), dict[tuple, bool]()
    for name, (term, heard, place, _) in (overlay.corrections | held).items():
        if place:
            row = place.recording, round(place.time_ms / 1000, 1), term, heard
            places[row] = places.get(row, False) or name in held
    for (recording, seconds, term, heard), holds in sorted(places.items()):
        at = f"{recording}@{clock(seconds)}"
        yield blank | {"term": term, "heard": heard, "at": at, "set_aside": not holds}


def holding(context: SearchContext, recordings: Collection[str]) -> dict[str, Correction]:
    """The corrections of places in these recordings that are not set aside, by name."""
    every = _current(context, recordings).items()
    return {name: one for name, one in every if one.place and not one.place.is_set_aside}


def _current(context: SearchContext, recordings: Collection[str]) -> dict[str, Correction]:
    entries = context.entries(recordings)
    own = (context.overlay.places(entry) for recording in recordings for entry in entries[recording])
    return {name: one for some in own for name, one in some.items()}


def settle(state: ArchiveState) -> None:
    """After a write, note where the places now lie. Otherwise every search would look for them again."""

    def look(context: SearchContext) -> dict[str, Correction]:
        current = _current(context, {key.recording for key in context.overlay.by_transcript})
        return {name: one for name, one in current.items() if one != context.overlay.corrections[name]}

    if state.load() and (moved := state.read(look)):
        state.configure({name: one.stored() for name, one in moved.items()})
        warn_of_set_aside(moved.values())


def warn_of_set_aside(corrections: Iterable[Correction]) -> None:
    if lost := [(one.place, *one[:2]) for one in corrections if one.place and one.place.is_set_aside]:
        place, term, heard = min(lost)
        more = f" So are {len(lost) - 1:,} more." * (len(lost) > 1)
        warnings.warn(
            f'The correction of "{heard}" to "{term}" at {place.recording}@{clock(place.time_ms / 1000)} '
            f"is set aside, as the words there have changed.{more} {LISTING}"
        )
