"""Splitting compounds: the table of algorithms, and the one easy call."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, product, takewhile
from math import log10

from stdq.errors import StdqError, UsageError, choice
from stdq.language.compounds import larson, wu
from stdq.language.compounds.compounds import Compounds
from stdq.language.language import Language
from stdq.language.rules.facts import interfixes
from stdq.language.text.normalise import MAX_LETTERS, normalise
from stdq.language.words.frequencies import frequencies
from stdq.language.words.lemmas import Lemmas, lemmas

MAX_ALTERNATIVES = 10
_RARE = 2.0  # on the Zipf scale: the rarest dictionary form that may be a part
_COMMON = 3.0  # the Zipf frequency that leaves a vocabulary of about the thesis's size

Splitter = Callable[[str], list[tuple[str, ...]]]  # a word's splits, the best first


@dataclass(frozen=True)
class Splitting:
    """What an algorithm is given. Without an archive's `counts`, it uses general word frequencies."""

    language: Language
    counts: Mapping[str, int] | None = None
    max_parts: int | None = None
    edits: int = wu.EDITS
    ratio: float = wu.RATIO

    def dictionary_forms(self) -> Mapping[str, float]:
        """As in the thesis, the vocabulary has no inflected forms. Those would be taken for the parts."""
        code, known = self.language.code, frequencies(self.language.code)
        if self.counts is not None or not known or not lemmas(code):
            return self.vocabulary()
        listed = Lemmas(code)
        listed.unpack()
        common = takewhile(lambda entry: entry[1] >= _RARE, known.table().items())
        return {
            word: 10**zipf
            for word, zipf in common
            if any(listed.get(form) == form for form in (word, word.capitalize()))
        }

    def vocabulary(self) -> Mapping[str, float]:
        if self.counts is not None:
            return self.counts
        known = frequencies(self.language.code)
        common = takewhile(lambda entry: entry[1] >= _COMMON, known.table().items() if known else ())
        return {word: 10**zipf for word, zipf in common}


def _auto(given: Splitting) -> Splitter:
    known = frequencies(given.language.code)
    listed, otherwise = known.table() if known else {}, given.language.zipf

    def general(word: str) -> float:  # is asked some ninety times for each word
        return listed.get(word, 0.0) if word.isascii() and word.isalpha() else otherwise(word)

    zipf: Callable[[str], float] = general
    if given.counts is not None:  # a word of the archive counts as common, and more so the more it is used
        counts = given.counts
        zipf = lambda word: max(general(word), 4 + log10(counts[word]) if word in counts else 0)  # noqa: E731
    compounds = Compounds(given.language.code, zipf)
    return lambda word: [tuple(part.lemma for part in way) for way in compounds.splits(word, given.max_parts)]


def _thesis(make: Callable[[Mapping[str, float], Splitting], wu.Lookup]) -> Callable[[Splitting], Splitter]:
    def algorithm(given: Splitting) -> Splitter:
        counts = given.dictionary_forms()
        lookup = make(counts, given)

        def splits(written: str) -> list[tuple[str, ...]]:
            word = normalise(written, given.language.code)
            best = wu.splits(word, lookup, counts, given.max_parts, by_likeness=True)
            return sorted(best, key=lambda parts: len(parts) == 1)

        return splits

    return algorithm


def _greedy(given: Splitting) -> Splitter:
    vocabulary = given.vocabulary()
    return lambda word: wu.greedy(normalise(word, given.language.code), vocabulary, given.max_parts)


def _larson(given: Splitting) -> Splitter:
    parts = larson.Splitter(given.vocabulary()).split
    return lambda word: [tuple(parts(word, rounds)) for rounds in range(larson.ROUNDS, 0, -1)]


ALGORITHMS: dict[str, Callable[[Splitting], Splitter]] = {
    "auto": _auto,
    "interfixes": _thesis(lambda words, given: wu.by_interfixes(words, interfixes(given.language.code))),
    "edits": _thesis(lambda words, given: wu.by_edits(words, given.edits, given.ratio, wu.Buckets)),
    "bk-tree": _thesis(lambda words, given: wu.by_edits(words, given.edits, given.ratio, wu.BKTree)),
    "greedy": _greedy,
    "larson": _larson,
}


def splitter(given: Splitting, algorithm: str = "auto") -> Splitter:
    """A function from a written word to its splits. There is always one: at worst, the word itself."""
    choice("algorithm", algorithm, ALGORITHMS)
    if given.max_parts is not None and given.max_parts < 1:
        raise UsageError("A word has at least one part, so the most parts must be 1 or more.")
    wu.check_limits(given.edits, given.ratio)
    if given.counts is None and not given.language.has_frequencies:
        raise StdqError(
            f'There are no word frequencies for "{given.language.code}". Split by an archive\'s words.'
        )
    split_one = ALGORITHMS[algorithm](given)

    def splits(word: str) -> list[tuple[str, ...]]:
        written = [piece for piece in re.split(r"[-‐‑–—/\s]", word) if normalise(piece)]
        if not written:
            return [(word,)]
        if given.max_parts and len(written) >= given.max_parts:  # the hyphens already cut it often enough
            cut = len(written) - given.max_parts + 1
            return [("-".join(written[:cut]), *written[cut:])]
        each: list[list[tuple[str, ...]]] = [
            (len(piece) <= MAX_LETTERS and split_one(piece)) or [(piece,)] for piece in written
        ]
        ways = (sum(way, ()) for way in islice(product(*each), 1000))
        allowed = dict.fromkeys(way for way in ways if len(way) <= (given.max_parts or len(way)))
        return list(allowed)[:MAX_ALTERNATIVES] or [tuple(written)]

    return splits


@lru_cache(8)
def _general(language: str, max_parts: int | None) -> Splitter:
    return splitter(Splitting(Language(language), max_parts=max_parts))


def split(word: str, *, language: str = "de", max_parts: int | None = None) -> list[str]:
    """Split a compound: `Blätterwälder` gives `["Blatt", "Wald"]`.

    Args:
        word: The word to split.
        language: Its language, as a code.
        max_parts: Give at most so many parts.

    Returns:
        The parts in dictionary form, or the word alone if it is no compound.

    Raises:
        StdqError: The word is empty, or stdq has no word frequencies for the language.
    """
    if not word.strip():
        raise UsageError("The word is empty. Give a word to split.")
    return list(_general(language, max_parts)(word)[0])
