"""What a method works with: the archive, the language and the options."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from stdq.corrections.overlay import Overlay
from stdq.errors import Missing
from stdq.language.language import Language
from stdq.model import Key
from stdq.passages.encoding import Entry, Passage
from stdq.passages.tokens import WORD
from stdq.passages.vocabulary import Vocabulary
from stdq.query.options import Options
from stdq.store.base import Changed, Store
from stdq.store.catalogue import Selection, Totals

T = TypeVar("T")


class read_once(Generic[T]):
    """Unlike `cached_property` in Python 3.11, it takes no lock that other instances would wait for."""

    def __init__(self, read: Callable[[Any], T]) -> None:
        self._read = read

    def __get__(self, instance: object, owner: type | None = None) -> T:
        value = vars(instance)[self._read.__name__] = self._read(instance)
        return value


class Memo:
    """Keeps what is slow to build from an archive, such as an index of its words, until it is closed."""

    def __init__(self) -> None:
        self._latest: dict[tuple, tuple[object, Any]] = {}

    def __call__(self, build: Callable[..., T], source: object, *arguments: Hashable) -> T:
        """`build(source, *arguments)`. The last result serves while `source` is the very same object.

        A tuple, such as a revision, only has to be equal.
        """
        known = self._latest.get((build, arguments))
        if not (known and (known[0] == source if isinstance(source, tuple) else known[0] is source)):
            known = self._latest[build, arguments] = source, build(source, *arguments)
        return known[1]


@dataclass
class SearchContext:
    """Lasts for one look at the store, during which the archive does not seem to change.

    What it reads, it reads late: an engine's answer to the first question also says whether what is
    known of the archive still holds.
    """

    store: Store
    language: Language
    languages: Callable[[str], Language]  # by code
    read_settings: Callable[[], Mapping[str, Any]]
    memo: Memo
    options: Options
    within: Collection[Key] | None = None  # look only at these transcripts
    # These two are for ranking recordings.
    wants_shingles: bool = False  # the rows of a `LiteralTable` get theirs
    skims: bool = False  # the hits are only counted, so few need a score of their own
    _counts: dict[str, int] = field(default_factory=dict)
    _entries: dict[str, list[Entry]] = field(default_factory=dict)

    @read_once
    def contents(self) -> Totals:
        """Of the whole archive, so that no score depends on a filter."""
        return self.store.totals()

    @read_once
    def vocabulary(self) -> Vocabulary:
        return self.store.vocabulary()

    @read_once
    def settings(self) -> Mapping[str, Any]:
        return self.read_settings()

    @read_once
    def overlay(self) -> Overlay:
        """The archive's corrections."""
        return self.memo(Overlay, self.settings, self.store, self.languages)

    @property
    def model(self) -> Mapping[str, Any] | None:
        """The archive's own weights, if it was tuned."""
        return self.settings.get("model")

    def by_language(self) -> list["SearchContext"]:
        """A context for each language that the archive holds."""
        codes = self.contents.languages
        if codes in ([], [self.language.code]):
            return [self]
        return [replace(self, language=self.languages(code)) for code in codes]

    def counts(self, tokens: Collection[str]) -> Mapping[str, int]:
        """How many passages of the archive are filed under each of these tokens (and maybe others)."""
        if unknown := {token for token in tokens if token not in self._counts}:
            self._counts.update(self.store.counts(unknown))
        return self._counts

    def count(self, word: str) -> int:
        known = self._counts.get(WORD + word)
        return self.counts([WORD + word])[WORD + word] if known is None else known

    def entries(self, recordings: Iterable[str]) -> Mapping[str, list[Entry]]:
        """The transcripts of each of these recordings (and maybe of others)."""
        if unknown := {recording for recording in recordings if recording not in self._entries}:
            found = self.store.entries(Selection(unknown))
            self._entries.update({recording: [] for recording in unknown})
            for key, entry in found.items():
                self._entries[key.recording].append(entry)
        return self._entries

    def entry(self, key: Key) -> Entry:
        """Of a transcript that the store has shown."""
        for entry in self.entries([key.recording])[key.recording]:
            if entry.key == key:
                return entry
        raise Changed(self.store.name)

    def is_letters(self, key: Key) -> bool:
        """Whether `stdq listen` made this transcript."""
        entries = self.entries([key.recording])[key.recording] if self.contents.listened else ()
        return any(entry.pages for entry in entries if entry.key == key)

    def fetch(self, wanted: Collection[tuple[Key, int]]) -> list[Passage]:
        """Passages or pages that the store has promised."""
        if len(found := self.store.fetch(wanted) if wanted else []) < len(wanted):
            raise Changed(self.store.name)
        return found

    def metadata(self, recordings: Collection[str]) -> dict[str, Mapping[str, str]]:
        entries = self.entries(recordings) if recordings and self.contents.described else {}
        return {name: own[0].metadata if (own := entries.get(name)) else {} for name in recordings}

    def recognisers(self, keys: Iterable[Key]) -> Counter[tuple[str, str]]:
        """For the recording and channel of each key, how many recognisers heard it in this language."""
        channels = Counter(dict.fromkeys((key[:2] for key in keys), 1))
        if self.contents.most_sources == 1:
            return channels
        names = {recording for recording, _ in channels}
        known = self.entries(names)
        entries = (entry for name in names for entry in known[name])
        return channels | Counter(entry.key[:2] for entry in entries if entry.language == self.language.code)


def missing(store: Store, recording: str | None, source: str | None = None) -> Missing:
    asked = (f'{name} "{value}"' for name, value in (("recording", recording), ("source", source)) if value)
    return Missing(f"{store.name} has no {' with '.join(asked)}. `stdq info --list` shows what it has.")
