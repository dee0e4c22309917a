"""The few questions that both stores answer. Each has one right answer, so both give the same hits.

A store knows nothing of speech. It keeps passages, each filed under a set of tokens.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple
from zlib import crc32

from stdq.errors import StdqError, UsageError
from stdq.model import Key
from stdq.passages.encoding import Entry, Passage
from stdq.passages.vocabulary import Vocabulary
from stdq.store.catalogue import Selection, Totals

if TYPE_CHECKING:
    from stdq.passages.packing import Packed

FORMAT_VERSION = 3
# Among the settings. A wrong one has a message of its own, and a copy gets them anew.
VERSIONS = {"normalisation", "pronouncer_version"}
RESCUE = "Restore a copy, or save what is whole with: stdq copy ARCHIVE NEW --rescue"

Choice = str | tuple[str, ...]  # a token, or any one of some
Group = Sequence[Choice]  # a passage holds it if it is filed under all of these


class SyllableChoice(tuple[str, ...]):
    """The tokens of all the words that have a syllable. An engine that has filed it asks for that instead."""

    syllable: str


@dataclass(frozen=True, slots=True)
class Query:
    """Asks for every passage that holds one of the `groups`,
    and for the `best` of the others by the sum of their tokens' `weights`.

    Weights are whole and above 0. A passage with none of those tokens is never among the best.
    Ties go to the lower key and number.
    """

    groups: Sequence[Group] = ()
    weights: Mapping[str, int] = field(default_factory=dict)
    best: int = 0
    unranked: Sequence[Group] = ()  # a passage that holds one of these is never among the best
    # The groups are phrases of WORD tokens, and a store may leave out passages that lack their order.
    ordered: bool = False
    within: Collection[Key] | None = None  # only these transcripts
    having: Group = ()  # only passages that hold this too

    def tokens(self) -> set[str]:
        choices = (choice for group in (*self.groups, *self.unranked, self.having) for choice in group)
        return set(self.weights).union(*map(tokens_of, choices))


def tokens_of(choice: Choice) -> tuple[str, ...]:
    return (choice,) if isinstance(choice, str) else choice


class EngineOptions(NamedTuple):
    """Chosen when an archive is made on an engine, and kept with it."""

    shards: int | None = None
    replicas: int | None = None
    hypotheses: bool = True


class Changed(StdqError):
    """A writer has spoilt what was being read from the named archive. It is safe to read again."""

    def __str__(self) -> str:
        return f"{self.args[0]} was written to while it was being read. Try again."


class Damaged(StdqError):
    """Made from the archive's name, and what is not as it was written."""

    @property
    def cause(self) -> str:
        return self.args[1]

    def __str__(self) -> str:
        return f"{self.args[0]} is damaged or cut off ({self.cause}). {RESCUE}"


class Remains(NamedTuple):
    """What can be read of an archive that may be damaged."""

    settings: dict[str, Any]
    damaged_settings: Sequence[str]  # by name. They are left out, but "" stands for one that is not known.
    entries: Sequence[Entry]  # those that are whole, in key order
    damaged_entries: Sequence[str]  # their recordings, as far as those can be read
    expected: int | None  # how many entries it should have, if that is known
    # Their passages and pages. It may lack some, or raise `Damaged`.
    fetch: Callable[[Sequence[Entry]], list[Passage]]
    has_checksums: bool  # for its settings and entries. Early archives have them only for the passages.


class Store(ABC):
    """An archive's storage. Making the object touches nothing; only `create` makes an archive."""

    name: str  # for messages: never holds a password

    @abstractmethod
    def settings(self) -> dict[str, Any] | None:
        """The archive's settings, or None if there is no archive. A foreign or newer one is an error."""

    @abstractmethod
    def create(self, settings: Mapping[str, Any]) -> None:
        """Make an empty archive, unless another writer has just done so."""

    @abstractmethod
    def configure(self, changes: Mapping[str, Any]) -> None:
        """Change some of the settings."""

    @abstractmethod
    def write(
        self, batch: Sequence["Packed"], remove: Collection[Key] = (), update: Sequence[Entry] = ()
    ) -> None:
        """Add or replace transcripts and remove others. Each changes whole or not at all.

        `update` changes the media, metadata and origin of transcripts whose digest is still the same.
        """

    @abstractmethod
    def migrating(self) -> AbstractContextManager[None]:
        """Bring the store's own structure up to the current format, so that it can be written to.

        Until then only `settings`, `revision`, `entries` and `fetch` work. A store that has transactions
        makes all that is written within this one change.
        """

    @abstractmethod
    def reading(self) -> AbstractContextManager[None]:
        """Within this, every question below sees each transcript whole. It may be nested."""

    def unconfirmed(self) -> AbstractContextManager[None]:
        """Within this, `totals` and `vocabulary` may be as they last were. That spares a request."""
        return nullcontext()

    @abstractmethod
    def revision(self) -> object:
        """A value that changes whenever the transcripts or the settings do."""

    @abstractmethod
    def totals(self) -> Totals: ...

    @abstractmethod
    def entries(self, selection: Selection = Selection(), limit: int | None = None) -> dict[Key, Entry]:
        """The selected transcripts in key order, or only the first so many."""

    @abstractmethod
    def counts(self, tokens: Collection[str]) -> Mapping[str, int]:
        """How many passages are filed under each token, 0 included."""

    @abstractmethod
    def find(self, queries: Sequence[Query]) -> Iterator[Iterator[Passage]]:
        """Each query's passages, once each, in any order. Use up one answer before taking the next.

        An answer is read as it is used, and raises `Changed` if a writer takes its rest away meanwhile.
        """

    @abstractmethod
    def sizes(self, queries: Sequence[Query]) -> list[int]:
        """For each query, how many passages in its scope hold one of its groups, in any order."""

    @abstractmethod
    def fetch(self, wanted: Collection[tuple[Key, int]]) -> list[Passage]:
        """The passages with these keys and numbers that exist, in key and number order."""

    @abstractmethod
    def vocabulary(self) -> Vocabulary:
        """The forms that the passages hold by number, and those that they once held."""

    @abstractmethod
    def word_counts(self) -> Mapping[str, int]:
        """Every word, with the number of passages that hold it. The same object while nothing changes."""

    def words(self) -> Collection[str]:
        """Every word, and maybe a few that a writer is adding or removing. That is quicker than counting.

        It is the same object while nothing changes.
        """
        return self.word_counts()

    def containing(self, text: str) -> Collection[str]:
        """A part of `words` that holds at least those whose `unlauted` form has the text in it."""
        return self.words()

    def near(self, texts: Collection[str], edits: int) -> Mapping[str, int]:
        """A part of `word_counts` that holds at least the words within `edits` of any of the texts."""
        return self.word_counts()

    def inside(self, text: str) -> Mapping[str, int]:
        """A part of `word_counts` that holds at least the words of two or more letters inside the text."""
        return self.word_counts()

    @abstractmethod
    def remains(self) -> AbstractContextManager[Remains]:
        """Like `reading`, but nothing comes from a cache, and damage hides as little as it can."""

    def faults(self) -> list[str]:
        """What is wrong with the store's own structure, if no other question would show it."""
        return []

    def logging_requests(self) -> AbstractContextManager[list[str]]:
        """Gives a list that, at the end, has each search that was sent meanwhile, as Dev Tools take it."""
        raise UsageError(
            "Only an archive on an engine is searched by requests. `stdq copy` moves a file to one."
        )

    def save(self, records: Iterable[dict[str, Any]]) -> None:
        """Keep hits, given as their `jsonl` fields, for the dashboard."""
        raise UsageError("Hits are saved in an archive on an engine. For a file, use --output.")

    def install_dashboard(self, url: str, tenant: str) -> str:
        """Returns the dashboard's URL."""
        raise UsageError("A dashboard needs an archive on an engine. `stdq copy` moves a file to one.")

    @abstractmethod
    def close(self) -> None: ...


def checksum(values: Iterable[object]) -> int:
    """Of some texts and numbers."""
    return crc32("\0".join(map(str, values)).encode(errors="replace"))


def check_format(name: str, version: int) -> None:
    if version > FORMAT_VERSION:
        raise StdqError(
            f"{name} has archive format {version}, and this stdq reads up to {FORMAT_VERSION}. Upgrade stdq."
        )
