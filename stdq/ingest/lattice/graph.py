"""A word lattice as arrays, and its links' posteriors by the forward-backward algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import NDArray

from stdq.ingest.document import Malformed
from stdq.ingest.tokens import spoken
from stdq.native.compiled import Array, Function

MAX_LINKS = 5_000_000  # of one lattice

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

_LINKS, _NODES = Array(np.int64, "links"), Array(np.int64, "nodes")
_sweep = Function(
    "sweep",
    sources=_LINKS,
    targets=_LINKS,
    scores=Array(float, "links"),
    links=int,
    sums=int,
    values=Array(float, "max(sources.max(initial=-1), targets.max(initial=-1)) + 1"),
)
_sort_nodes = Function(
    "sort_nodes",
    first_link=Array(np.int64, "nodes + 1"),
    targets=Array(np.int64, "first_link[nodes]"),
    waiting=_NODES,
    nodes=int,
    ready=_NODES,
)


@dataclass(frozen=True)
class Lattice:
    """Link `i` carries `vocabulary[words[i]]` from node `sources[i]` to node `targets[i]`."""

    times: Floats  # of each node
    sources: Integers
    targets: Integers
    words: Integers
    vocabulary: Sequence[str]  # begins with the empty word

    @cached_property
    def advances(self) -> bool:
        """Whether every link takes time, which also rules out a cycle."""
        return bool((self.times[self.targets] > self.times[self.sources]).all())

    @cached_property
    def order(self) -> Integers:
        """The links, each after all that lead to it."""
        if self.advances:
            return np.argsort(self.times[self.sources], kind="stable")
        return path_order(self.sources, self.targets, len(self.times))

    def posteriors(self, scores: Floats, starts: Integers, ends: Integers) -> Floats:
        """Each link's share of all the paths from a start to an end. `scores` are natural logs."""
        if not (np.abs(scores) < 1e30).all():
            raise Malformed("a link's score is too large.")
        forward, backward = np.full((2, len(self.times)), -inf)
        forward[starts] = backward[ends] = 0
        _sweep(
            self.sources[self.order], self.targets[self.order], scores[self.order], len(scores), True, forward
        )
        back = self.order[::-1]
        _sweep(self.targets[back], self.sources[back], scores[back], len(scores), True, backward)
        total = np.logaddexp.reduce(forward[ends], initial=-inf)
        if total == -inf:
            raise Malformed("no path leads from the lattice's start to its end. Is it cut off?")
        return np.exp(np.minimum(forward[self.sources] + scores + backward[self.targets] - total, 0))

    def longest(self, least: Floats, lengths: Floats) -> Floats:
        """For each node, the greatest sum of lengths on a path to it. A path starts from `least`."""
        found, order = least.astype(float), self.order
        _sweep(self.sources[order], self.targets[order], lengths[order], len(order), False, found)
        return found


def number_words(tokens: Sequence[str]) -> tuple[Integers, list[str]]:
    """Each token's place in a vocabulary. All that is not a word gets 0."""
    vocabulary = {"": 0}
    ids = {token: vocabulary.setdefault(spoken(token), len(vocabulary)) for token in dict.fromkeys(tokens)}
    return np.fromiter(map(ids.__getitem__, tokens), np.int64, len(tokens)), list(vocabulary)


def path_order(sources: Integers, targets: Integers, nodes: int) -> Integers:
    """Sort links topologically (Kahn's algorithm)."""
    by_source = np.argsort(sources, kind="stable")
    if (sources < targets).all():
        return by_source
    first = np.searchsorted(sources[by_source], np.arange(nodes + 1))
    ready = np.empty(nodes, np.int64)
    if _sort_nodes(first, targets[by_source], np.bincount(targets, minlength=nodes), nodes, ready) < nodes:
        raise Malformed("the lattice has a cycle.")
    return np.argsort(np.argsort(ready)[sources], kind="stable")


def check_size(links: int) -> None:
    if links > MAX_LINKS:
        raise Malformed(f"a lattice may have {MAX_LINKS:,} nodes and as many links. Prune it.")
