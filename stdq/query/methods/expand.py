"""Query expansion (Kolkhorst 2011, chapter 5): an unknown word stands for the words nearest to it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Protocol

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from stdq.language.language import Language
from stdq.language.sounds.phones import phone_cost
from stdq.passages.tokens import WORD
from stdq.query.context import SearchContext
from stdq.query.methods.exact import phrase_plan, spellings
from stdq.query.plan import Plan
from stdq.query.term import QueryTerm

_GAP = 100  # what a phone's insertion or deletion costs; whole numbers keep ties exact
GAP_NATS = 3  # a phone is lost 20 times less often than it is heard right. Chosen on the earnings task.


def edit_similarity(one: str, other: str) -> float:
    """Equation 5.2."""
    return 1 - 2 * Levenshtein.distance(one, other) / (len(one) + len(other))


class Measure(Protocol):
    words: Sequence[str]  # sorted

    def __init__(self, vocabulary: Collection[str], language: Language) -> None: ...

    def similarities(self, word: str) -> np.ndarray: ...


class Edits:
    """Equation 5.2, for the whole vocabulary at once."""

    def __init__(self, vocabulary: Collection[str], language: Language) -> None:
        self.words: Sequence[str] = sorted(vocabulary)
        self._lengths = np.array(list(map(len, self.words)), int)

    def similarities(self, word: str) -> np.ndarray:
        [distances] = process.cdist([word], self.words, scorer=Levenshtein.distance)
        return 1 - 2.0 * distances / (self._lengths + len(word))


def _bigrams(word: str) -> set[str]:
    return {word[at : at + 2] for at in range(len(word) - 1)}


class Bigrams:
    """Equation 5.3: Dice's coefficient over the sets of letter pairs."""

    def __init__(self, vocabulary: Collection[str], language: Language) -> None:
        self.words: Sequence[str] = sorted(vocabulary)
        holders = defaultdict(list)
        self._sizes = np.zeros(len(self.words))
        for number, bigrams in enumerate(map(_bigrams, self.words)):
            self._sizes[number] = len(bigrams)
            for bigram in bigrams:
                holders[bigram].append(number)
        self._holders = {bigram: np.array(numbers) for bigram, numbers in holders.items()}

    def similarities(self, word: str) -> np.ndarray:
        shared = np.zeros(len(self.words))
        for bigram in _bigrams(word) & self._holders.keys():
            shared[self._holders[bigram]] += 1
        return 2 * shared / np.maximum(self._sizes + len(_bigrams(word)), 1)


class Phones:
    """Section 5.3: how probably one pronunciation is heard as the other, against being heard as itself.

    That is a product over the aligned phones, so it falls much faster than equation 5.2 does.
    """

    def __init__(self, vocabulary: Collection[str], language: Language) -> None:
        self.words: Sequence[str] = sorted(vocabulary)
        self._language = language
        sounds = [f" {language.sounds(word)}" for word in self.words]  # the space is each word's column 0
        codes = np.frombuffer("".join(sounds).encode("utf-32-le"), np.uint32)
        alphabet, self._phones = np.unique(codes, return_inverse=True)
        self._alphabet = list(map(chr, alphabet.tolist()))
        sizes = np.array(list(map(len, sounds)), int)
        self._ends = np.cumsum(sizes) - 1
        self._starts = self._ends - (sizes - 1)
        self._columns = np.arange(len(codes)) - np.repeat(self._starts, sizes)
        # Taking this off makes a running minimum add the gaps, and start afresh at each word.
        self._slope = self._columns * _GAP + np.repeat(np.arange(len(sizes)), sizes) * 10**6

    def similarities(self, word: str) -> np.ndarray:
        row = self._columns * _GAP
        for done, phone in enumerate(self._language.sounds(word), 1):
            costs = np.array([round(_GAP * phone_cost(phone, other)) for other in self._alphabet], int)
            row = np.minimum(np.roll(row, 1) + costs[self._phones], row + _GAP)
            row[self._starts] = done * _GAP
            row = np.minimum.accumulate(row - self._slope) + self._slope
        return np.exp(-GAP_NATS * row[self._ends] / _GAP)


def nearest(measure: Measure, word: str, count: int) -> dict[str, float]:
    """The most similar words with their similarities, in order. Ties go by the alphabet."""
    similarities = measure.similarities(word)
    least = np.partition(similarities, -count)[-count] if len(similarities) > count else 0
    near = np.flatnonzero((similarities >= least) & (similarities > 0))
    best = near[np.argsort(-similarities[near], kind="stable")[:count]]
    return {measure.words[at]: float(similarities[at]) for at in best.tolist()}


def expansion(context: SearchContext, word: str, measure: type[Measure]) -> dict[str, float]:
    """A word that the archive has stands only for itself."""
    if context.count(word):
        return {word: 1.0}
    index = context.memo(measure, context.store.words(), context.language)
    asked = wanted = context.options.expansions
    while True:  # once, unless a writer has put words in the list that no passage has
        near = nearest(index, word, asked)
        counts = context.counts([WORD + other for other in near])
        held = [(other, similarity) for other, similarity in near.items() if counts[WORD + other]]
        if len(held) >= wanted or len(near) < asked:
            return dict(held[:wanted]) or {word: 1.0}
        asked *= 2


def _expanded(context: SearchContext, term: QueryTerm, measure: type[Measure]) -> Plan:
    return phrase_plan(
        context, term, [[expansion(context, word, measure) for word in words] for words in spellings(term)]
    )


def levenshtein(context: SearchContext, term: QueryTerm) -> Plan:
    return _expanded(context, term, Edits)


def dice(context: SearchContext, term: QueryTerm) -> Plan:
    return _expanded(context, term, Bigrams)


def phones(context: SearchContext, term: QueryTerm) -> Plan:
    return _expanded(context, term, Phones)
