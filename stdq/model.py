"""What a recogniser wrote, and what a search found.

Times count from the start of the recording. They are seconds, unless their name ends in `_ms`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

T = TypeVar("T")
Seconds = float
Progress = Callable[[int, int], None]  # is told how many items are done, and of how many (0 if unknown)

VERSION = "0.3.0"
DEFAULT_SOURCE = "default"
MAX_GAP: Seconds = 0.5  # NIST's longest pause between two words of a phrase
MAX_GAP_MS = round(1000 * MAX_GAP)
NAMED_KEYS = "title", "date", "url"  # the keys of a recording's metadata that have a meaning
NIST_BETA = 999.9  # NIST's cost of a false alarm, against that of a miss


class Hypothesis(NamedTuple):
    """One word that the recogniser considered.

    Attributes:
        word: As the recogniser wrote it. The empty word `""` means that nothing was said.
        posterior: The recogniser's probability that the word is right, from 0 to 1.
        start: When the word begins.
        duration: How long it lasts.
    """

    word: str
    posterior: float = 1.0
    start: Seconds = 0.0
    duration: Seconds = 0.0


class CorrectedWord(Hypothesis):
    """What a correction has put in the place of a slot, or of several."""

    heard: str  # what the recogniser wrote there
    correction: tuple[str, str, bool]  # its term, what it replaces, and whether only at this place
    merged_times: int  # how many further start times those words had
    goes_on: bool  # the same correction has the next word too


# Rival hypotheses for one stretch of time. Only a slot that holds the empty word can be skipped.
Slot = Sequence[Hypothesis]


@dataclass(frozen=True, slots=True)
class Network:
    """One utterance as a confusion network.

    Attributes:
        slots: In the order in which they were spoken. Each is a list of rival hypotheses.
        utterance: The recogniser's id for the utterance, if it has one.
        speaker: The speaker's name or label, if it is known.
    """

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
    """All that one recogniser wrote for one channel of one recording.

    Attributes:
        recording: The recording's name.
        networks: Its utterances, in order.
        channel: The channel's name, such as "1" or "B".
        source: A name for the recogniser. A recording can have a transcript from each of several.
        duration: The length of the recording, if it is known.
        language: A code such as "de", if it is known.
        media: The path of the audio or video.
        metadata: Facts about the recording. "title", "date" (ISO 8601) and "url" have a meaning, and other
            keys are free. They are added to those that the archive has, and an empty value removes a key.
        origin: The file that `Archive.index` read it from, in a form that only stdq reads.
        letters: What `Archive.listen` heard in each moment, in a form that only stdq reads.
    """

    recording: str
    networks: Sequence[Network]
    _: KW_ONLY
    channel: str = "1"
    source: str = DEFAULT_SOURCE
    duration: Seconds | None = None
    language: str | None = None
    media: str | None = None
    metadata: Mapping[str, str] = field(default_factory=dict, hash=False)
    origin: str = field(default="", compare=False, repr=False)
    letters: Sequence[str] = field(default=(), compare=False, repr=False)

    @property
    def key(self) -> Key:
        return Key(self.recording, self.channel, self.source)


@dataclass(frozen=True, slots=True, kw_only=True)
class Hit:
    """One place where a term may have been said.

    Attributes:
        term: What was searched for.
        recording, channel, start, duration: Where the hit is.
        score: From 0 to 1. With the default method, the probability that the term was said here.
        decision: Whether the score reaches `threshold`. This is what ATWV wants, long shots included.
        heard: What the recogniser wrote here.
        method: The search method.
        before, after: Up to six words on each side, with their corrections.
        source: The recogniser that wrote `heard`.
        speaker: Its label for the speaker, or the name that a correction gives, or "".
        threshold: The score from which this term's hits have a true `decision`.
        play: In a long cue whose words have no times, the start and end of the stretch in which the hit
            is probably spoken. It is estimated from the hit's place in the text. Otherwise None.
        explanation: With `explain=True`, the evidence by name. It is for people, and its keys may change.
        verdict: For people: "YES" from a score of 0.4 and for the term itself on the best path, else "maybe".
        title, date, url: The recording's, or "". The date is in ISO 8601.
        metadata: The recording's other keys, in lower case, with their values.
        link: The `url`, with the hit's time if its site has a form for that. It is "" unless it is http(s).
        sources: All the recognisers that have a match for this moment, `source` among them.
        corrected: What the transcript reads in place of `heard`, if a correction changes that. Otherwise "".
    """

    term: str
    recording: str
    channel: str
    start: Seconds
    duration: Seconds
    score: float
    decision: bool
    heard: str
    method: str
    before: str
    after: str
    source: str
    speaker: str
    threshold: float
    play: tuple[Seconds, Seconds] | None = None
    explanation: Mapping[str, float | str] = field(default_factory=dict, compare=False)
    verdict: str = "maybe"
    title: str = ""
    date: str = ""
    url: str = ""
    metadata: Mapping[str, str] = field(default_factory=dict, hash=False)
    link: str = ""
    sources: tuple[str, ...] = ()
    corrected: str = ""


class Tally(NamedTuple):
    """Hits that a limit left out, and that count alike in every group."""

    best: Hit
    hits: int
    expected: float  # the sum of their scores
    has_context: bool = True  # else `best` lacks `before`, `after`, `play` and `explanation`


class Hits(list[Hit]):
    """One term's hits.

    Attributes:
        total: How many there are without a `limit`.
        is_estimate: Always false. `total` is exact.
        cut_short: The unlikely spellings among the hits of which only a sample of places was judged,
            each with how often it is written in the whole archive.
        left_out: What `group_hits` needs of the hits beyond a `limit`, in a form that only stdq reads.
    """

    def __init__(self, hits: Iterable[Hit] = (), total: int | None = None, is_estimate: bool = False) -> None:
        super().__init__(hits)
        self.total, self.is_estimate = len(self) if total is None else total, is_estimate
        self.cut_short: Mapping[str, int] = {}
        self.left_out: Sequence[Tally] = ()


def tallies(hits: Iterable[Hit]) -> Iterator[Tally]:
    """Of all a search's hits, also those beyond its limit."""
    yield from (Tally(hit, 1, hit.score) for hit in hits)
    yield from hits.left_out if isinstance(hits, Hits) else ()


@dataclass
class IndexReport:
    """What `Archive.index` or `Archive.listen` did.

    Attributes:
        indexed: How many transcripts were new or changed.
        replaced: How many of those took the place of other words under the same name.
        unchanged: How many transcripts the archive already had.
        updated: How many other recordings got new metadata or media.
        renamed: The new recordings that were named with their folder, since another has their name.
        tracks: "RECORDING (SOURCE)" for each file that became a further source of a recording.
        passed_over: The files in the folders that are no transcripts.
        unknown: Those of them that look like transcripts, in a format that stdq does not read.
        repeats: The subtitle files that were left out because another file has the same words.
        failures: A message for each file that could not be indexed.
    """

    indexed: int = 0
    replaced: int = 0
    unchanged: int = 0
    updated: int = 0
    renamed: list[str] = field(default_factory=list)
    tracks: list[str] = field(default_factory=list)
    passed_over: list[Path] = field(default_factory=list)
    unknown: list[Path] = field(default_factory=list)
    repeats: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


@dataclass
class FollowReport:
    """What `Archive.follow` did.

    Attributes:
        episodes: How many the feed has, up to `latest`.
        fetched: How many transcripts were new or changed in the folder.
        transcribed: How many episodes were recognised.
        indexed: How many transcripts were new or changed in the archive.
        updated: How many other recordings got new metadata.
        without_transcript: How many episodes were left out, since they have none.
        failures: A message for each episode or page that failed. The next run tries it again.
    """

    episodes: int = 0
    fetched: int = 0
    transcribed: int = 0
    indexed: int = 0
    updated: int = 0
    without_transcript: int = 0
    failures: list[str] = field(default_factory=list)


def tracked(items: Iterable[T], progress: Progress | None, total: int) -> Iterator[T]:
    """The items, each reported to `progress` once it has been dealt with."""
    for done, item in enumerate(items, 1):
        yield item
        if progress:
            progress(done, total)
