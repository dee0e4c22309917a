"""A phrase's runs through any hypothesis of each slot, and the passages that can hold one."""

from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np

from stdq.native.compiled import Array, Function
from stdq.passages.batch import Layout, PassageBatch
from stdq.passages.encoding import SPAN
from stdq.passages.tokens import WORD
from stdq.store.base import Group

# For each place in a phrase, the words that may stand there and their similarity to what was asked.
Phrase = Sequence[Mapping[str, float]]

_runs = Function(
    "phrase_runs",
    batch=Layout,
    text=Array(np.uint8, "ends[-1]"),
    ends=Array(np.int64, "first_word[places] + 1"),
    first_word=Array(np.int64, "places + 1"),
    weights=Array(float, "first_word[places]"),
    places=int,
    lenient=int,
    between=int,
    runs=Array(np.int64, "room * places"),
    scores=Array(float, "room"),
    room=int,
)


def phrase(words: Sequence[str], similarity: float = 1.0) -> Phrase:
    return [{word: 1.0 if place else similarity} for place, word in enumerate(words)]


def group(choices: Phrase) -> Group:
    """Every passage in which the phrase starts holds this."""
    tokens = (tuple(WORD + word for word in place) for place in choices[:SPAN])
    return tuple(own[0] if len(own) == 1 else own for own in tokens)


def stacked(parts: Sequence[np.ndarray], width: int) -> np.ndarray:
    """Runs of any number of words in one array."""
    found = np.full((sum(map(len, parts)), width), -1, np.int64)
    for part, end in zip(parts, accumulate(map(len, parts))):
        found[end - len(part) : end, : part.shape[1]] = part
    return found


def runs(
    batch: PassageBatch, choices: Phrase, lenient: bool = False, between: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """The likeliest path, as a row of hypotheses, for each first and last one that the phrase joins.

    Also each path's posterior × similarity. `lenient` lets pass the pauses inside a short segment, as
    `pauses` says. Up to `between` other words may stand between two of the phrase, and do not count.
    """
    words = [word.encode() for choice in choices for word in choice]
    ends = np.fromiter(accumulate(map(len, words), initial=0), np.int64)
    first_words = np.fromiter(accumulate(map(len, choices), initial=0), np.int64)
    weights = np.array([weight for choice in choices for weight in choice.values()], float)
    asked = b"".join(words), ends, first_words, weights, len(choices), lenient, between
    room, found = 0, len(batch.passages)
    while found > room:
        room = found
        paths, scores = np.empty((room, len(choices)), np.int64), np.empty(room)
        if (found := _runs(batch.layout, *asked, paths, scores, room)) < 0:
            raise MemoryError
    return paths[:found], scores[:found]
