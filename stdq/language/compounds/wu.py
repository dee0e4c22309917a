"""The compound splitters of Wu's thesis (2012, chapters 3 and 4), over any vocabulary with counts."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from heapq import nsmallest
from itertools import combinations
from math import inf, log
from typing import Protocol

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from stdq.errors import UsageError
from stdq.language.text.normalise import Words

BEST_SPLITS = 25
EDITS, RATIO = 2, 0.2  # K and R of the thesis's best search
MAX_EDITS = 5
MIN_LETTERS = 3  # else the geometric mean prefers strings of tiny function words
_STEP = 1000  # for an edit or a part, which no count outweighs

Lookup = Callable[[str], Collection[str]]  # the vocabulary's words that a segment may stand for


def by_interfixes(vocabulary: Collection[str], interfixes: Sequence[str]) -> Lookup:
    """Algorithm I: a word, with or without an interfix after it."""

    def lookup(segment: str) -> set[str]:
        stems = {segment, *(segment.removesuffix(interfix) for interfix in interfixes)}
        return {stem for stem in stems if len(stem) >= MIN_LETTERS and stem in vocabulary}

    return lookup


def _long_enough(word: str) -> bool:
    return len(word) >= MIN_LETTERS


class Index(Protocol):
    def within(self, text: str, edits: int) -> list[str]: ...


class Buckets:
    """Algorithm II: compare with every word of about the same length."""

    def __init__(self, words: Iterable[str]) -> None:
        self._by_length = defaultdict(list)
        for word in filter(_long_enough, words):
            self._by_length[len(word)].append(word)

    def within(self, text: str, edits: int) -> list[str]:
        buckets = (
            self._by_length.get(length, ()) for length in range(len(text) - edits, len(text) + edits + 1)
        )
        near = partial(process.extract, scorer=Levenshtein.distance, score_cutoff=edits, limit=None)
        return [word for bucket in buckets for word, _, _ in near(text, bucket)]


class BKTree:
    """Algorithm III: a child hangs at its distance from its parent, so the triangle inequality prunes."""

    def __init__(self, words: Iterable[str]) -> None:
        self._children: dict[str, dict[int, str]] = {}
        for word in filter(_long_enough, words):
            node = next(iter(self._children), word)
            while node != word:
                node = self._children[node].setdefault(Levenshtein.distance(node, word), word)
            self._children.setdefault(word, {})

    def within(self, text: str, edits: int) -> list[str]:
        found, open_nodes = [], [next(iter(self._children))] if self._children else []
        while open_nodes:
            node = open_nodes.pop()
            distance = Levenshtein.distance(node, text)
            if distance <= edits:
                found.append(node)
            open_nodes += [child for at, child in self._children[node].items() if abs(at - distance) <= edits]
        return found


INDEXES: dict[str, Callable[[Iterable[str]], Index]] = {"edits": Buckets, "bk-tree": BKTree}


def check_limits(edits: int, ratio: float) -> None:
    if not (0 <= edits <= MAX_EDITS and 0 <= ratio <= 1):
        raise UsageError(f"Give edits from 0 to {MAX_EDITS}, and a ratio from 0 to 1.")


def segments(word: str) -> list[tuple[int, int]]:
    """Where a part can start and end."""
    cuts = [0, *range(MIN_LETTERS, len(word) - MIN_LETTERS + 1), len(word)]
    return [(start, end) for start, end in combinations(cuts, 2) if end - start >= MIN_LETTERS]


def allowed_edits(segment: str, edits: int, ratio: float) -> int:
    return min(edits, int(ratio * len(segment) + 1e-9))


def by_edits(
    vocabulary: Collection[str],
    edits: int = EDITS,
    ratio: float = RATIO,
    index: Callable[[Iterable[str]], Index] = Buckets,
) -> Lookup:
    """The words within K edits of a segment, which change at most the share R of its letters."""
    words = index(vocabulary)

    @lru_cache(1 << 16)
    def lookup(segment: str) -> list[str]:
        if allowed := allowed_edits(segment, edits, ratio):
            return words.within(segment, allowed)
        return [segment] if segment in vocabulary else []

    return lookup


def splits(
    word: str,
    lookup: Lookup,
    counts: Mapping[str, float],
    max_parts: int | None = None,
    best: int = BEST_SPLITS,
    by_likeness: bool = False,
) -> list[Words]:
    """The best splits by the geometric mean of their words' counts (equation 3.1). One word is a split too.

    `by_likeness` is for the thesis's splitting task (5.2.1): few edits and parts go before the counts.

    Keeping the best for each end and number of parts finds them without listing every split.
    """
    # The end of a prefix -> a number of parts -> the words -> minus the logarithm of their counts' product.
    ways: dict[int, dict[int, dict[Words, float]]] = {0: {0: {(): 0.0}}}
    for end in range(MIN_LETTERS, len(word) + 1):
        if 0 < len(word) - end < MIN_LETTERS:
            continue
        here: dict[int, dict[Words, float]] = defaultdict(dict)
        for start, by_size in ways.items():
            if end - start < MIN_LETTERS:
                continue
            segment = word[start:end]
            costs = (
                (by_likeness * _STEP * (1 + Levenshtein.distance(segment, part)) - log(counts[part]), part)
                for part in lookup(segment)
            )
            for cost, part in nsmallest(best, costs):
                for size, heads in by_size.items():
                    for head, total in heads.items() if size != max_parts else ():
                        words, longer = (*head, part), here[size + 1]
                        longer[words] = min(total + cost, longer.get(words, inf))
        if here:
            ways[end] = {size: dict(_least(found.items(), best)) for size, found in here.items()}
    whole = ways.get(len(word), {}) if word else {}
    means = (
        (words, total / (1 if by_likeness else size))
        for size, found in whole.items()
        for words, total in found.items()
    )
    return [words for words, _ in _least(means, best)]


def _least(costs: Iterable[tuple[Words, float]], best: int) -> list[tuple[Words, float]]:
    return nsmallest(best, costs, key=lambda item: (round(item[1], 9), item[0]))


def greedy(word: str, vocabulary: Collection[str], max_parts: int | None = None) -> list[Words]:
    """The thesis's baseline: from the right, cut as soon as the letters make a word."""
    parts: list[str] = []
    end = len(word)
    for start in range(len(word) - MIN_LETTERS, -1, -1):
        may_cut = start == 0 or (start >= MIN_LETTERS and len(parts) + 1 != max_parts)
        if may_cut and end - start >= MIN_LETTERS and word[start:end] in vocabulary:
            parts.insert(0, word[start:end])
            end = start
    return [tuple(parts)] if parts and end == 0 else []
