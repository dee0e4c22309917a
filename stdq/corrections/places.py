"""Finding the place that a person means, and finding it again in a transcript that has changed."""

from collections.abc import Iterator, Sequence

from stdq.corrections.best_path import BestPath
from stdq.corrections.records import Correction, Place
from stdq.corrections.rewriting import hosts
from stdq.language.language import Language
from stdq.language.text.normalise import words
from stdq.model import Seconds

REACH_MS = 1000  # by which a given time may miss the words
ROUNDING_MS = 60  # times are shown to a tenth of a second
# By how much the words may have moved: by themselves, and with one of their neighbours
MOVED_MS, MOVED_TOGETHER_MS = 250, 3000


def is_written(language: Language, path: BestPath, at: int, heard: Sequence[str]) -> bool:
    """Whether the words from this one on are those, but for a possessive or a clitic."""
    there = path.words[at : at + len(heard)]
    if len(there) < len(heard) or there[1:-1] != list(heard[1:-1]):
        return False
    first, last = (language.cached(hosts)(there[end]) for end in (0, -1))
    if len(heard) == 1:
        return heard[0] in first
    is_between = there[0].endswith(heard[0]) and there[-1].startswith(heard[-1])  # no clitic is inside
    return is_between and heard[0] in first and heard[-1] in last


def starts(language: Language, path: BestPath, heard: Sequence[str]) -> Iterator[int]:
    """Where the words are written."""
    return (
        at for at, word in enumerate(path.words) if heard[0] in word and is_written(language, path, at, heard)
    )


def place_of(path: BestPath, first: int, stop: int) -> Place:
    """`path` is all of its transcript."""
    slots = path.slots[first], path.slots[stop - 1]
    return Place(
        *path.entry.key, path.time_ms(first), *_neighbours(path, first, stop), path.entry.digest, *slots
    )


def nearest(
    language: Language, path: BestPath, heard: str, seconds: Seconds
) -> tuple[tuple[int, int], Place] | None:
    """The place of some words that is nearest to a time, after two distances in milliseconds.

    The first is to the words' own times. The second is to the estimate that tells a cue's words apart.
    """
    wanted, time_ms = words(heard, language.code), round(1000 * seconds)

    def distances(first: int) -> tuple[int, int]:
        start, end = path.start_ms[first], path.end_ms[first + len(wanted) - 1]
        outside = max(start - ROUNDING_MS - time_ms, time_ms - max(start, end - ROUNDING_MS), 0)
        return outside, abs(path.time_ms(first) - time_ms)

    first = min(starts(language, path, wanted), key=distances, default=None)
    return None if first is None else (distances(first), place_of(path, first, first + len(wanted)))


def found_again(language: Language, path: BestPath, correction: Correction) -> Place | None:
    """Its place in a later form of its transcript, if the words there are still the same."""
    old, heard = correction.place, words(correction.heard, language.code)
    assert old
    near = []
    for at in starts(language, path, heard):
        new = place_of(path, at, at + len(heard))
        kept, moved = (new.before == old.before) + (new.after == old.after), abs(new.time_ms - old.time_ms)
        if moved <= (MOVED_TOGETHER_MS if kept else MOVED_MS):
            near.append((-kept, moved, new))
    return min(near)[-1] if near else None


def _neighbours(path: BestPath, first: int, stop: int) -> tuple[str, str]:
    return path.words[first - 1] if first else "", "".join(path.words[stop : stop + 1])
