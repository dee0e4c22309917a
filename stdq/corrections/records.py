"""Corrections as an archive keeps them.

Each is one of the settings, so that two people who correct at once lose nothing. Text is kept as it was
written, so that a correction outlasts a change of the spelling rules.
"""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from stdq.language.text.normalise import words
from stdq.model import Key

PREFIX = "correction "
MOST_WORDS = 24  # that one correction replaces. So the passages next to a hit hold all that touches it.


class Place(NamedTuple):
    """Where some words are in one transcript."""

    recording: str
    channel: str
    source: str
    time_ms: int  # in a cue, an estimate
    before: str  # the words on each side, which help to find the place again
    after: str
    digest: str  # of the transcript in which the slots are counted
    first_slot: int  # -1 if that transcript no longer has the words
    last_slot: int

    @property
    def key(self) -> Key:
        return Key(*self[:3])

    @property
    def is_set_aside(self) -> bool:
        return self.first_slot < 0

    def overlaps(self, first_slot: int, last_slot: int) -> bool:
        return self.first_slot <= last_slot and first_slot <= self.last_slot


class Correction(NamedTuple):
    """`heard` reads `term`: at one place, or wherever it is written."""

    term: str
    heard: str
    place: Place | None = None
    score: float | None = None  # only if it comes from a term list

    @property
    def name(self) -> str:
        """Among the settings."""
        return PREFIX + json.dumps([words(self.heard), *(self.place[:4] if self.place else ())])

    def stored(self) -> dict[str, Any]:
        return self._asdict() | {"place": self.place and list(self.place)}


class Renaming(NamedTuple):
    """The speaker with this label is called `speaker`, in the recordings that fit the glob."""

    speaker: str
    label: str
    recording: str = "*"

    @property
    def name(self) -> str:
        return PREFIX + json.dumps([self.label, self.recording])

    def stored(self) -> dict[str, Any]:
        return self._asdict()


def kept_in(settings: Mapping[str, Any]) -> tuple[dict[str, Correction], dict[str, Renaming]]:
    """Each by its name among the settings."""
    stored = {name: settings[name] for name in sorted(settings) if name.startswith(PREFIX) and settings[name]}
    corrections = {
        name: Correction(**value | {"place": value["place"] and Place(*value["place"])})
        for name, value in stored.items()
        if "heard" in value
    }
    return corrections, {name: Renaming(**value) for name, value in stored.items() if "label" in value}
