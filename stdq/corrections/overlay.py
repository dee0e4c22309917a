"""All of an archive's corrections, and what they change in a row of words."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

from stdq.corrections import best_path, places, records
from stdq.corrections.best_path import BestPath
from stdq.corrections.records import Correction
from stdq.corrections.rewriting import edges, hosts, is_handle, rewritten
from stdq.corrections.speakers import Speakers
from stdq.language.language import Language
from stdq.language.text.normalise import words
from stdq.model import Key
from stdq.passages.encoding import Entry, display
from stdq.store.base import Store

_BREAKS = frozenset(".,;:!?…。、，！？")


class Change(NamedTuple):
    """A correction, where it holds. It replaces the words from `first` to before `stop`."""

    first: int
    stop: int
    correction: Correction


class Corrected(NamedTuple):
    """A path as it reads. A text is "" where the one before it stands for that word too."""

    path: BestPath
    texts: list[str]
    changes: list[Change]

    def widened(self, first: int, stop: int) -> tuple[int, int]:
        """So that it cuts through no text that stands for several words."""
        while not self.texts[first]:
            first -= 1
        while stop < len(self.texts) and not self.texts[stop]:
            stop += 1
        return first, stop

    def around(self, first: int, stop: int, count: int) -> tuple[str, str]:
        """So many words before some, and after them."""
        reach = count + records.MOST_WORDS
        sides = self.texts[max(first - reach, 0) : first], self.texts[stop : stop + reach]
        before, after = (" ".join(side).split() for side in sides)
        return display(before[-count:]), display(after[:count])


class Overlay:
    """Lasts until the settings change.

    A correction of a place goes before one of a spelling, and a longer spelling before a shorter one.
    """

    def __init__(
        self, settings: Mapping[str, Any], store: Store, languages: Callable[[str], Language]
    ) -> None:
        self.corrections, self.renamings = records.kept_in(settings)
        self.speakers, self._store, self._languages = Speakers(self.renamings.values()), store, languages
        self._current: dict[tuple[Key, str], dict[str, Correction]] = {}  # by a transcript's key and digest
        self.words = lru_cache(1 << 16)(lambda text, code: tuple(words(text, code)))
        self.spellings, self.heard_words = cache(self._spellings), cache(self._heard_words)

    @cached_property
    def by_texts(self) -> Mapping[tuple[str, str], list[Correction]]:
        """By their term and what was heard."""
        found = defaultdict(list)
        for one in self.corrections.values():
            found[one.term, one.heard].append(one)
        return dict(found)

    @cached_property
    def by_transcript(self) -> Mapping[Key, dict[str, Correction]]:
        """The corrections of places, as they are stored."""
        found = defaultdict[Key, dict[str, Correction]](dict)
        for name, one in self.corrections.items():
            if one.place:
                found[one.place.key][name] = one
        return dict(found)

    def places(self, entry: Entry) -> dict[str, Correction]:
        """A transcript's corrections of places, by name. If it has changed, they are looked for again."""
        if (known := self._current.get((entry.key, entry.digest))) is None:
            known = dict(self.by_transcript.get(entry.key, {}))
            stale = {
                name: one for name, one in known.items() if one.place and one.place.digest != entry.digest
            }
            path = next(best_path.whole(self._store, [entry]), None) if stale else None
            for name, one in stale.items():
                assert one.place
                found = path and places.found_again(self._languages(entry.language), path, one)
                lost = one.place._replace(digest=entry.digest, first_slot=-1, last_slot=-1)
                known[name] = one._replace(place=found or lost)
            self._current[entry.key, entry.digest] = known
        return known

    def applied(self, path: BestPath) -> Corrected:
        changes, texts = self._changes(path), list(path.written)
        for change in changes:
            texts[change.first : change.stop] = self.texts(path, change)
        return Corrected(path, texts, changes)

    def texts(self, path: BestPath, change: Change) -> list[str]:
        """One for each word that is replaced. If the term has as many words, each keeps its times."""
        (first, stop, (term, heard, *_)), code = change, path.entry.language
        written = path.written[first:stop]
        if _is_abbreviation(written[-1]) and "".join(path.written[stop : stop + 1])[:1].islower():
            written[-1] = written[-1].removesuffix(".")
        text = rewritten(term, written, self.words(heard, code), code)
        apart = text.split(" ")
        return apart if len(apart) == stop - first else [text, *[""] * (stop - first - 1)]

    def _spellings(self, code: str) -> Mapping[str, list[Correction]]:
        """By their first word, the longest first."""
        found = defaultdict(list)
        own = (one for one in self.corrections.values() if not one.place and self.words(one.heard, code))
        for one in sorted(own, key=lambda one: -len(self.words(one.heard, code))):
            found[self.words(one.heard, code)[0]].append(one)
        return dict(found)

    def _heard_words(self, code: str) -> set[str]:
        spellings = (one for own in self.spellings(code).values() for one in own)
        return {word for one in spellings for word in self.words(one.heard, code)}

    def _changes(self, path: BestPath) -> list[Change]:
        taken, found = set[int](), []
        for change in (*self._of_places(path), *self._of_spellings(path)):
            if taken.isdisjoint(span := range(change.first, change.stop)):
                taken.update(span)
                found.append(change)
        return sorted(found, key=lambda change: change.first)

    def _of_places(self, path: BestPath) -> Iterator[Change]:
        for one in self.places(path.entry).values() if path.slots else ():
            if one.place and path.slots[0] <= one.place.first_slot and one.place.last_slot <= path.slots[-1]:
                first, last = (bisect_left(path.slots, slot) for slot in one.place[-2:])
                yield Change(first, last + 1, one)

    def _of_spellings(self, path: BestPath) -> list[Change]:
        language, found = self._languages(path.entry.language), []
        by_first, hosts_of = self.spellings(language.code), language.cached(hosts)
        openers = {word for word in set(path.words) if not by_first.keys().isdisjoint(hosts_of(word))}
        for at in (at for at, word in enumerate(path.words) if word in openers) if openers else ():
            for one in (one for host in hosts_of(path.words[at]) for one in by_first.get(host, ())):
                heard = self.words(one.heard, language.code)
                if places.is_written(language, path, at, heard) and _is_whole(path, at, at + len(heard), one):
                    found.append(Change(at, at + len(heard), one))
        return sorted(found, key=lambda change: change.first - change.stop)


def _is_whole(path: BestPath, first: int, stop: int, correction: Correction) -> bool:
    """`fast API` is not in `it is fast. API keys`. But `Dr. Becker` has its own full stop."""
    if is_handle(path.written[first]) != is_handle(correction.heard):
        return False
    if stop - first == 1:
        return True
    typed = {mark for word in correction.heard.split()[:-1] for mark in edges(word)[2]}
    inner = (edges(written) for written in path.written[first : stop - 1])
    marks = {mark for _, word, tail in inner if len(word) > 1 or not word.isascii() for mark in tail}
    return not marks & _BREAKS - typed and path.is_phrase(first, stop)


def _is_abbreviation(written: str) -> bool:
    """Its last full stop may be its own, as in `W.H.O.`"""
    return written.endswith(".") and "." in edges(written)[1]
