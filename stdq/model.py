"""What a recogniser wrote, and what a search found. All times are seconds into the recording."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

DEFAULT_SOURCE = "default"
MAX_GAP = 0.5  # NIST's longest pause between two words of a phrase
NIST_BETA = 999.9  # NIST's cost of a false alarm, against that of a miss


class Hypothesis(NamedTuple):
    """One word that the recogniser considered, as it wrote it. The empty word is `""`."""

    word: str
    posterior: float = 1.0
    start: float = 0.0
    duration: float = 0.0


# Rival hypotheses for one stretch of time. Only a slot that holds the empty word can be skipped.
Slot = Sequence[Hypothesis]


@dataclass(frozen=True, slots=True)
class Network:
    """One utterance's slots, in the order in which they were spoken."""

    slots: Sequence[Slot]
    _: KW_ONLY
    utterance: str = ""
    speaker: str = ""


class Key(NamedTuple):
    """What names a transcript in an archive."""

    recording: str
    channel: str
    source: str


@dataclass(frozen=True, slots=True)
class Transcript:
    """All that one recogniser (the source) wrote for one channel of one recording."""

    recording: str
    networks: Sequence[Network]
    _: KW_ONLY
    channel: str = "1"
    source: str = DEFAULT_SOURCE
    duration: float | None = None  # of the recording, where the file states it
    language: str | None = None  # where the file states it, as a code such as "de"
    media: str | None = None  # the path of its audio or video


@dataclass(frozen=True, slots=True, kw_only=True)
class Hit:
    """One place where a term may have been said."""

    term: str
    recording: str
    channel: str
    start: float
    duration: float
    score: float
    decision: bool
    heard: str
    method: str
    before: str
    after: str
    source: str
    speaker: str
    threshold: float
    explanation: Mapping[str, float | str] = field(default_factory=dict, compare=False)
