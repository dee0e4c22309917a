"""What a method works with (a `Scope`), and what it makes of a term (a `Plan`)."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

from stdq.errors import StdqError, UsageError
from stdq.language.language import Language
from stdq.language.normalise import normalise, pieces
from stdq.model import Key
from stdq.passages import OWN_SLOTS, Sheet
from stdq.query.match import Match
from stdq.query.options import Options
from stdq.store.base import WORD, Entry, Query, Store

MAX_TERM_LETTERS = 500

Words = tuple[str, ...]
Recordings = str | frozenset[str] | None  # a glob, some names, or all


@dataclass(frozen=True, slots=True)
class Wanted:
    """A term, normalised."""

    text: str
    parts: tuple[Words, ...]  # each written word's pieces: `e-mail` is ("e", "mail")

    @classmethod
    def parse(cls, text: str) -> "Wanted":
        if not text.strip():
            raise UsageError("A term is empty. Give a word or a phrase to search for.")
        if len(text) > MAX_TERM_LETTERS:
            raise UsageError(
                f'The term "{text[:30]}…" has over {MAX_TERM_LETTERS} characters. Search for a part of it.'
            )
        cut = (tuple(filter(None, map(normalise, pieces(written)))) for written in text.split())
        return cls(text, tuple(filter(None, cut)))

    @property
    def words(self) -> Words:
        return tuple(word for part in self.parts for word in part)


@dataclass(frozen=True, slots=True)
class Plan:
    """Which passages to fetch, how to find matches in them, and how to score the term's matches together.

    `match` sees the passages a sheet at a time and in no fixed order, so it judges each match by itself.
    `conclude` gets all the matches, sorted by place, and returns one for each stretch of speech.
    """

    query: Query
    match: Callable[[Sheet], list[Match]]
    span: int  # the most words that a match can have
    conclude: Callable[[list[Match]], list[Match]] | None = None  # None: the best of those that overlap


class Scope:
    """The part of an archive that one search looks at."""

    def __init__(
        self,
        store: Store,
        language: Language,
        model: Mapping[str, Any] | None,
        options: Options,
        recordings: frozenset[str] | None = None,
    ) -> None:
        self.store, self.language, self.options = store, language, options
        self.model = model  # the archive's own weights, if it was tuned
        self._recordings = recordings or options.recording
        self._counts: dict[str, int] = {}

    @cached_property
    def contents(self) -> "Contents":
        """Asked for late: an engine's answer to `counts` also says whether the transcripts have changed."""
        recording, source = self.options.recording, self.options.source
        found = _contents(self.store.entries(), self._recordings, source)
        if not found.keys and (recording or source):
            asked = (
                f'{name} "{value}"' for name, value in (("recording", recording), ("source", source)) if value
            )
            raise StdqError(
                f"{self.store.name} has no {' with '.join(asked)}. `stdq info --list` shows what it has."
            )
        return found

    def counts(self, tokens: Collection[str]) -> Mapping[str, int]:
        """How many passages of the archive are filed under each of these tokens (and maybe others)."""
        if unknown := {token for token in tokens if token not in self._counts}:
            self._counts.update(self.store.counts(unknown))
        return self._counts

    def count(self, word: str) -> int:
        return self.counts([WORD + word])[WORD + word]


class Contents:
    """The transcripts that are searched, added up."""

    def __init__(self, entries: Mapping[Key, Entry], recording: Recordings, source: str | None) -> None:
        self.made_from = entries, recording, source
        keys = frozenset(
            key
            for key in entries
            if _chosen(key.recording, recording) and (not source or key.source == source)
        )
        self.keys = keys if recording or source else None  # None: all of them
        self.seconds = speech_seconds([entries[key] for key in keys])
        self.passages = sum(entry.passages for entry in entries.values())
        # Over two hypotheses a slot
        self.lattices = (
            sum(entries[key].hypotheses - 2 * OWN_SLOTS * entries[key].passages for key in keys) > 0
        )
        self.sources = Counter(key[:2] for key in keys)  # how many recognisers heard each channel
        self.most_sources = max(self.sources.values(), default=1)


def _chosen(name: str, recordings: Recordings) -> bool:
    if isinstance(recordings, frozenset):
        return name in recordings
    return not recordings or name == recordings or fnmatchcase(name, recordings)


_latest: list[Contents] = []


def _contents(entries: Mapping[Key, Entry], recording: Recordings, source: str | None) -> Contents:
    """Adding up thousands of transcripts takes longer than a search, so keep the last result."""
    for known in _latest[:]:
        if known.made_from[0] is entries and known.made_from[1:] == (recording, source):
            return known
    _latest[:] = [made := Contents(entries, recording, source)]
    return made


def speech_seconds(entries: Collection[Entry]) -> float:
    """Each channel counts once, however many recognisers heard it."""
    longest = {entry.key[:2]: entry.seconds for entry in sorted(entries, key=lambda entry: entry.seconds)}
    return round(sum(longest.values()), 3)
