"""From a lattice to a confusion network.

Links that share an instant cannot lie on one path. So a slot is a set of links with an instant in
common, and slots in the order of their instants keep the order of every path. First the links of one
word are gathered into occurrences; then the occurrences are given slots, the most probable first.
"""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from stdq.ingest.lattice.graph import Floats, Integers, Lattice
from stdq.ingest.tokens import MIN_EMPTY, MIN_POSTERIOR
from stdq.model import Hypothesis, Slot

RARE = 1e-4  # an occurrence below this only fills a free place in a slot
MAX_RIVALS = 24  # a slot with so many takes no more rare ones

# These keep the time linear.
_ROUNDS = 8  # of gathering
_MAX_CHOICES = 16  # slots that are compared for one occurrence
_STRETCH = 1 << 14  # instants; a lattice of hours is placed a stretch at a time


class _Occurrences(NamedTuple):
    """Groups of one word's links, the most probable of each stretch first."""

    links: Integers  # each group's best link
    posteriors: Floats
    lows: Integers  # all its links span the instants from low to high, exclusive
    highs: Integers


def cluster(lattice: Lattice, posteriors: Floats) -> list[Slot]:
    instants = _instants(lattice)
    starts, ends = instants[lattice.sources], instants[lattice.targets]
    links = np.flatnonzero((lattice.words > 0) & (posteriors > 0))
    if not len(links):
        return []
    found = _gather(links, lattice.words, starts, ends, posteriors)
    places = _place(found, starts[found.links], ends[found.links])
    kept = places >= 0
    return _slots(lattice, found.links[kept], found.posteriors[kept], places[kept])


def _instants(lattice: Lattice) -> Integers:
    """Rank the nodes by time, such that every word ends after it starts: also one with no times."""
    times = lattice.times
    if not lattice.advances:
        times = lattice.longest(times, np.where(lattice.words > 0, 2.0**-10, 0))
    return np.unique(times, return_inverse=True)[1]


def _gather(links: Integers, words: Integers, starts: Integers, ends: Integers, mass: Floats) -> _Occurrences:
    # Put each word on a stretch of its own of one axis, and cut the axis where no link spans it.
    shift = words[links] * (ends.max() + 1)
    order = np.argsort(shift + starts[links], kind="stable")
    links, shift = links[order], shift[order]
    reach = np.maximum.accumulate(shift + ends[links])
    chains = np.concatenate(([0], np.cumsum((shift + starts[links])[1:] >= reach[:-1])))

    # A chain of overlapping links may hold a word twice. Take what spans the middle of its best link.
    leaders = np.arange(len(words))
    left = links
    for _ in range(_ROUNDS):
        firsts, runs = _runs(chains)
        is_best = mass[left] == np.maximum.reduceat(mass[left], firsts)[runs]
        best = np.maximum.reduceat(np.where(is_best, left, -1), firsts)[runs]
        middle = (starts[best] + ends[best] - 1) // 2
        taken = (starts[left] <= middle) & (middle < ends[left])
        leaders[left[taken]] = best[taken]
        left, chains = left[~taken], chains[~taken]
        if not len(left):
            break

    leaders = leaders[links]
    sums = np.bincount(leaders, mass[links], len(words)).astype(np.float64)
    lows, highs = starts.copy(), ends.copy()
    np.maximum.at(lows, leaders, starts[links])
    np.minimum.at(highs, leaders, ends[links])
    best = np.flatnonzero(sums)
    best = best[np.lexsort((-sums[best], lows[best] // _STRETCH))]
    return _Occurrences(best, sums[best], lows[best], highs[best])


def _place(found: _Occurrences, starts: Integers, ends: Integers) -> Integers:
    """The slot of each occurrence, or -1. A slot's window of common instants narrows as it fills."""
    lows: list[int] = []
    highs: list[int] = []
    slots: list[tuple[int, int, list[int]]] = []  # its first word's start and end, and its members
    rows = zip(found.lows.tolist(), found.highs.tolist(), starts.tolist(), ends.tolist())
    common = (found.posteriors >= RARE).tolist()
    for member, (low, high, start, end) in enumerate(rows):
        at, stop = bisect_right(highs, low), bisect_left(lows, high)
        if at == stop:
            lows.insert(at, low)
            highs.insert(at, high)
            slots.insert(at, (start, end, [member]))
            continue
        if stop - at > 1:
            most = 0
            for choice in range(at, min(stop, at + _MAX_CHOICES)):
                begins, finishes, _ = slots[choice]
                overlap = (end if end < finishes else finishes) - (start if start > begins else begins)
                if overlap > most:
                    at, most = choice, overlap
        members = slots[at][2]
        if common[member] or len(members) < MAX_RIVALS:
            members.append(member)
            if low > lows[at]:
                lows[at] = low
            if high < highs[at]:
                highs[at] = high
    places = np.full(len(starts), -1)
    sizes = [len(members) for _, _, members in slots]
    places[[member for _, _, members in slots for member in members]] = np.repeat(range(len(slots)), sizes)
    return places


def _slots(lattice: Lattice, links: Integers, posteriors: Floats, places: Integers) -> list[Slot]:
    """Add up each slot's words, and give the empty word the rest. Times come from the best link."""
    words = lattice.words[links]
    _, best, same = np.unique(
        places * len(lattice.vocabulary) + words, return_index=True, return_inverse=True
    )
    totals = np.bincount(places, posteriors)
    skipped = np.flatnonzero(1 - totals >= MIN_EMPTY)
    heads = np.unique(places, return_index=True)[1][skipped]
    sums = np.bincount(same, posteriors) / np.maximum(totals, 1)[places[best]]

    rows = np.concatenate((best, heads))
    words = np.concatenate((words[best], np.zeros_like(heads)))
    sums = np.concatenate((sums, 1 - totals[skipped])).clip(MIN_POSTERIOR, 1)
    order = np.lexsort((-sums, places[rows]))
    links = links[rows[order]]
    starts = lattice.times[lattice.sources[links]]
    durations = np.maximum(lattice.times[lattice.targets[links]] - starts, 0)
    numbers = (column.round(6).tolist() for column in (sums[order], starts, durations))
    spellings = map(lattice.vocabulary.__getitem__, words[order].tolist())
    hypotheses = list(map(Hypothesis._make, zip(spellings, *numbers)))
    bounds = np.bincount(places[rows]).cumsum().tolist()
    return [hypotheses[start:end] for start, end in zip([0, *bounds], bounds)]


def _runs(labels: Integers) -> tuple[Integers, Integers]:
    """Where each run of equal labels begins, and the run that each label is in."""
    begins = np.concatenate(([True], labels[1:] != labels[:-1]))
    return np.flatnonzero(begins), np.cumsum(begins) - 1
