"""Correcting a spelling or a place, renaming a speaker, and taking those back."""

from collections.abc import Mapping
from contextlib import suppress

from stdq.archive.changes import Edits
from stdq.archive.contents import moment
from stdq.archive.corrections import LISTING, holding
from stdq.corrections import best_path, places, records
from stdq.corrections.records import Correction, Place, Renaming
from stdq.corrections.speakers import holds_in
from stdq.errors import StdqError, UsageError
from stdq.language.text.composition import composed
from stdq.language.text.normalise import words
from stdq.model import Seconds
from stdq.output.text import clock, one_line
from stdq.passages.encoding import GLUE
from stdq.query.context import SearchContext, missing
from stdq.query.filters import among
from stdq.query.term import QueryTerm


def edits(
    context: SearchContext,
    term: str,
    heard: str | None,
    at: str | None,
    speaker: str | None,
    recording: str | None,
    forget: bool,
) -> Edits:
    """For the arguments of `Archive.correct`."""
    if (heard is None) == (speaker is None):
        raise UsageError(
            "A correction is of some words (--heard) or of a speaker (--speaker). Give one of the two."
        )
    if speaker is not None:
        if at is not None:
            raise UsageError(
                "--at is for words. To rename a speaker in some recordings only, give --recording."
            )
        names = tidy(term), speaker, recording or "*"
        return _renaming(context, Renaming(*map(composed, names)), forget)
    if recording is not None:
        raise UsageError("--recording is for a speaker. To correct one place, give --at RECORDING@TIME.")
    asked = checked(term, heard or "")
    if forget:
        return dict.fromkeys(_stored_as(context, asked, at))
    return {asked.name: asked} if at is None else _at_place(context, asked, *moment(context.store, at))


def checked(term: str, heard: str) -> Correction:
    term, heard = tidy(term), tidy(heard)
    if not (QueryTerm.parse(term).words and QueryTerm.parse(heard).words):
        raise UsageError("A correction and what was heard each need a word. Punctuation is kept as it is.")
    if len(words(heard)) > records.MOST_WORDS:
        raise UsageError(f"One correction replaces up to {records.MOST_WORDS} words. Make several.")
    return Correction(term, heard)


def tidy(text: str) -> str:
    line = " ".join(text.split())
    if line != one_line(line) or f"{GLUE} " in f"{line} ":
        raise UsageError(f'"{one_line(line)}" holds a sign that a transcript cannot have. Type it without.')
    return line


def _at_place(context: SearchContext, asked: Correction, recording: str, seconds: Seconds) -> Edits:
    """It takes the place of those that it overlaps."""
    made = [asked._replace(place=place) for place in _places(context, asked.heard, recording, seconds)]
    gone = (name for one in made if one.place for name in overlapped(context, one.place))
    return {**dict.fromkeys(gone), **{one.name: one for one in made}}


def overlapped(context: SearchContext, place: Place) -> dict[str, Correction]:
    """The corrections of places that share a word with this one, by name."""
    known = context.overlay.places(context.entry(place.key)).items()
    return {name: one for name, one in known if one.place and one.place.overlaps(*place[-2:])}


def _places(context: SearchContext, heard: str, recording: str, seconds: Seconds) -> list[Place]:
    """One for each recogniser that wrote the words at about that time."""
    if not (entries := context.entries([recording])[recording]):
        raise missing(context.store, recording)
    paths = best_path.whole(context.store, entries)
    found = (places.nearest(context.languages(one.entry.language), one, heard, seconds) for one in paths)
    nearest = sorted(filter(None, found))
    if near := [place for (outside_ms, _), place in nearest if outside_ms <= places.REACH_MS]:
        return [place for place in near if place.channel == near[0].channel]
    way_out = "`stdq show --as-heard` has what it wrote."
    if nearest:
        way_out = f"The nearest place with these words is {clock(nearest[0][1].time_ms / 1000)}."
    raise StdqError(f'The recogniser did not write "{heard}" at {recording}@{clock(seconds)}. {way_out}')


def _stored_as(context: SearchContext, asked: Correction, at: str | None) -> list[str]:
    """The names of the corrections that a person means. They are known by their words, whatever the case."""
    texts = words(asked.term), words(asked.heard)
    same = {
        name: one.place
        for name, one in context.overlay.corrections.items()
        if (words(one.term), words(one.heard)) == texts
    }
    names = (
        [name for name in same if not same[name]] if at is None else _there(context, same, asked.heard, at)
    )
    if not names:
        way_out = "Give its place with --at." if same and at is None else LISTING
        raise StdqError(f'There is no such correction of "{asked.heard}" to "{asked.term}". {way_out}')
    return names


def _there(context: SearchContext, known: Mapping[str, Place | None], heard: str, at: str) -> list[str]:
    """Those that are at a place: by its words, or else by their own time, since the words may be gone."""
    recording, seconds = moment(context.store, at)
    with suppress(StdqError):
        found = _places(context, heard, recording, seconds)
        if names := [name for place in found for name in overlapped(context, place) if name in known]:
            return names
    own = ((name, place) for name, place in known.items() if place and place.recording == recording)
    near = (name for name, place in own if abs(place.time_ms - 1000 * seconds) <= places.REACH_MS)
    return sorted(set(near) - holding(context, [recording]).keys())


def _renaming(context: SearchContext, asked: Renaming, forget: bool) -> Edits:
    if not (asked.speaker and asked.label):
        raise UsageError("Give the speaker's name, and with --speaker the label that the transcript has.")
    renamings = context.overlay.renamings
    if forget:
        if renamings.get(asked.name) != asked:
            globs = [one.recording for one in renamings.values() if one[:2] == asked[:2]]
            way_out = f'It was made with --recording "{globs[0]}".' if globs else LISTING
            raise StdqError(f'There is no such renaming of "{asked.label}" to "{asked.speaker}". {way_out}')
        return {asked.name: None}
    entries = [entry for key, entry in context.store.entries().items() if holds_in(asked, key.recording)]
    if not entries:
        raise missing(context.store, asked.recording)
    labels = {(entry.key.recording, label) for entry in entries for label in entry.speakers}
    names = {context.overlay.speakers.name(*pair) for pair in labels}
    if asked.label not in map(composed, names | {label for _, label in labels}):
        raise StdqError(f'No speaker there is called "{asked.label}". {among("speakers", names)}')
    # Two labels in one recording are two people, who are swapped. Otherwise they were merged, and stay so.
    back = Renaming(asked.label, asked.speaker, asked.recording)
    are_two = any({*asked[:2]} <= {*map(composed, entry.speakers)} for entry in entries)
    if renamings.get(back.name) == back and not are_two:
        return {back.name: None, asked.name: asked}
    return {asked.name: asked}
