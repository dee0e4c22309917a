"""The n-gram array of Sakamoto and Nakagawa (sections II and III): syllable n-grams with their errors.

It has an entry for each n-gram through a slot's five best hypotheses, for each with one syllable of the
best path passed over as an insertion, and for each trigram with one as a dummy.
An entry holds its place and its distance.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from stdq.language.language import Language
from stdq.language.sounds import edits
from stdq.language.sounds.phones import VOWELS, phone_cost
from stdq.native.compiled import Array, Function
from stdq.passages.batch import Layout, PassageBatch, numbered, ranges

N, M_BEST = 3, 5
MAX_ERRORS = 2  # of an entry: rival words, skipped words, the dummy and the insertion. It bounds the size.
# The paper gives no values. A rival is the recogniser's own suggestion, so it costs less than a dummy.
RIVAL = 0.3  # times the distance from the slot's best word
GAP = 0.3  # δ of equations 2 and 3
ANY = "*"  # the dummy syllable

_CONSONANTS = re.compile(f"[^{VOWELS}]")
_BITS = 21  # of a syllable's number, so that three make one key
_neighbours = Function(
    "neighbours", batch=Layout, is_used=Array(bool, "batch.size"), pairs=Array(np.int64, "3 * room"), room=int
)


def distances(pairs: Sequence[edits.Pair]) -> np.ndarray:
    """Between syllables, from 0 to 1. Articulatory features stand in for the paper's acoustic models."""
    lengths = np.fromiter(map(len, chain.from_iterable(pairs)), int).reshape(-1, 2).max(axis=1, initial=1)
    return edits.distances(pairs, _costs()) / lengths


def gaps(contexts: Sequence[Sequence[str]]) -> np.ndarray:
    """Equations 2 and 3, for the middle of three syllables. One like its neighbours is easily lost."""
    near = ((own, (before, _CONSONANTS.sub("", before), after)) for before, own, after in contexts)
    pairs = [(other, own) for own, others in near for other in others]
    return GAP + distances(pairs).reshape(-1, 3).min(axis=1)


@cache
def _costs() -> np.ndarray:
    costs = np.ones((edits.NOTHING + 1, edits.NOTHING + 1))
    costs[: edits.OTHER, : edits.OTHER] = [[phone_cost(a, b) for b in edits.SYMBOLS] for a in edits.SYMBOLS]
    return costs


class Lattice:
    """A batch's syllables as numbered nodes. With `only`, a rival is left out unless it has one of those."""

    def __init__(self, batch: PassageBatch, language: Language, only: Collection[str] | None = None) -> None:
        words, word = numbered(batch.words)
        by_word = [language.syllables(one) if one else () for one in words]
        self.syllables, syllable = numbered(["", ANY, *chain.from_iterable(by_word)])
        sizes = np.array(list(map(len, by_word)))
        best = batch.first[np.cumsum(batch.likeliest) - 1]  # for each hypothesis, the best of its slot
        is_wanted = np.array([only is None or any(one in only for one in own) for own in by_word])[word]
        is_used = (sizes[word] > 0) & (batch.likeliest | is_wanted & (np.arange(batch.size) - best < M_BEST))
        used = np.flatnonzero(is_used)
        lengths = sizes[word[used]]

        # One value a node
        self.hypothesis = used.repeat(lengths)
        self.syllable = syllable[2 + ranges((sizes.cumsum() - sizes)[word[used]], lengths)]
        self.before = ranges(np.zeros_like(lengths), lengths)  # syllables of its word
        self.after = lengths.repeat(lengths) - self.before - 1
        self.is_best = batch.likeliest[self.hypothesis]
        rivalries, rivalry = np.unique(word[used] * len(words) + word[best[used]], return_inverse=True)
        sounds = np.array([one and language.sounds(one) for one in words], object)
        apart = distances(list(zip(*sounds[np.array(np.divmod(rivalries, len(words)))])))
        self.substitution = RIVAL * apart[rivalry].repeat(lengths)
        self.insertion = self._insertions(batch)
        self._link(batch, is_used)

    def _link(self, batch: PassageBatch, is_used: np.ndarray) -> None:
        room, found = 0, 4 * batch.size
        while found > room:
            pairs = np.empty((room := found, 3), np.int64)
            found = _neighbours(batch.layout, is_used, pairs, room)
        earlier, later, passed = pairs[:found].T
        inner = np.flatnonzero(self.after)
        origins = np.append(inner, self.hypothesis.searchsorted(earlier, side="right") - 1)
        order = np.argsort(origins, kind="stable")
        # One value a link, in the order of the nodes that they start from
        self._target = np.append(inner + 1, self.hypothesis.searchsorted(later))[order].astype(np.int32)
        self._passed = np.append(np.zeros_like(inner), passed)[order].astype(np.int8)
        self._first_link = origins[order].searchsorted(np.arange(len(self.hypothesis) + 1))

    def following(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Every step on: its node's index among these, the next node, and the best words passed over."""
        counts = self._first_link[nodes + 1] - self._first_link[nodes]
        links = ranges(self._first_link[nodes], counts)
        return np.arange(len(nodes)).repeat(counts), self._target[links], self._passed[links]

    def _insertions(self, batch: PassageBatch) -> np.ndarray:
        """For each node of the best path, its distance as an insertion between its neighbours there."""
        path = np.flatnonzero(self.is_best)
        own, joins = self.syllable[path], np.diff(batch.passage_of(self.hypothesis[path])) == 0
        columns = np.append(0, own[:-1] * joins)[: len(own)], own, np.append(own[1:] * joins, 0)[: len(own)]
        contexts, context = numbered(list(zip(*(column.tolist() for column in columns))))
        inserted = np.zeros(len(self.syllable))
        inserted[path] = gaps([[self.syllables[one] for one in three] for three in contexts])[context]
        return inserted


class Entries(NamedTuple):
    nodes: np.ndarray  # a row each: its first, middle, last and inserted syllable. Some may repeat.
    distance: np.ndarray


class NgramArray:
    """The entries, sorted by their syllables so that a binary search finds them."""

    def __init__(self, batch: PassageBatch, language: Language, only: Collection[str] | None = None) -> None:
        self.batch, self.lattice = batch, Lattice(batch, language, only)
        self._numbers = {syllable: number for number, syllable in enumerate(self.lattice.syllables)}
        keys, rows, parts, size = [], [], [], 0
        for grams, inserted, distance, errors in self._ngrams():
            syllables = list(self.lattice.syllable[grams.T])
            keys.append(_key(syllables))
            rows.append(np.arange(size, size := size + len(grams), dtype=np.int32))
            own = rows[-1]
            for at in range(N) if len(syllables) == N else ():
                is_best = self.lattice.is_best[grams[:, at]] & (errors < MAX_ERRORS)
                keys.append(_key([*syllables[:at], self._numbers[ANY], *syllables[at + 1 :]])[is_best])
                rows.append(own[is_best])
            nodes = np.column_stack([grams[:, [0, len(syllables) // 2, -1]], inserted])
            parts.append((nodes, distance.astype(np.float32)))
        self._entries = Entries(*map(np.concatenate, zip(*parts)))
        self._keys = np.concatenate(keys)
        del keys, parts
        self._rows = np.concatenate(rows)[self._keys.argsort()]
        self._keys.sort()

    def lookup(self, syllables: Sequence[str]) -> Entries:
        """Of one, two or three syllables. One of three may be `ANY`."""
        known = all(map(self._numbers.__contains__, syllables))
        key = _key([self._numbers[one] for one in syllables]) if known else -1
        rows = self._rows[slice(*self._keys.searchsorted([key, key + 1]))]
        return Entries(self._entries.nodes[rows], self._entries.distance[rows].astype(float))

    def _ngrams(self) -> Iterator[tuple[np.ndarray, ...]]:
        """By length and place of an insertion: the n-grams' nodes, inserted nodes, distances and errors."""
        lattice = self.lattice
        paths = np.arange(len(lattice.syllable), dtype=np.int32)[:, None]
        distance, errors = lattice.substitution, (~lattice.is_best).astype(np.int8)
        opens_rival = ~lattice.is_best & (lattice.before == 0)
        for length in range(1, N + 2):
            for at in range(1, length - 1):
                own = np.flatnonzero(lattice.is_best[paths[:, at]] & (errors < MAX_ERRORS))
                inserted = paths[own, at]
                added = lattice.insertion[inserted]
                yield np.delete(paths[own], at, axis=1), inserted, distance[own] + added, errors[own] + 1
            if length > N:
                return
            yield paths, paths[:, 0], distance, errors
            most = MAX_ERRORS - (length == N)  # a longer path serves only for an insertion
            going = np.flatnonzero(errors <= most)
            origin, nodes, passed = lattice.following(paths[going, -1])
            errors = errors[going][origin] + passed + opens_rival[nodes]
            kept = np.flatnonzero(errors <= most)
            origin, nodes, passed, errors = going[origin[kept]], nodes[kept], passed[kept], errors[kept]
            paths = np.column_stack([paths[origin], nodes])
            distance = distance[origin] + lattice.substitution[nodes] + RIVAL * passed


def _key(numbers: Sequence[Any]) -> Any:
    """For up to three syllables' numbers, or arrays of them."""
    return sum(number << _BITS * place for place, number in enumerate(reversed(numbers)))
