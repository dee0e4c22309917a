"""The slots of subtitles, kept without an object for each word. Making those takes longer than reading."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

from stdq.model import Hypothesis, Slot


class CueSlots(Sequence[Slot]):
    """Stands for a list of slots with one word each, in which the words of a cue share their numbers.

    Attributes:
        words: All of them, as they were written.
        stops: For each cue, how many words there are up to its end.
        numbers: A row for each cue: the posterior, start and duration of its words.
    """

    __slots__ = "numbers", "stops", "words"

    def __init__(self, words: list[str], stops: list[int], numbers: np.ndarray) -> None:
        self.words, self.stops, self.numbers = words, stops, numbers

    def __len__(self) -> int:
        return len(self.words)

    @overload
    def __getitem__(self, index: int) -> Slot: ...
    @overload
    def __getitem__(self, index: slice) -> list[Slot]: ...
    def __getitem__(self, index: int | slice) -> Slot | list[Slot]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self[at] for at in chosen]
        return [Hypothesis(self.words[chosen], *self.numbers[bisect_right(self.stops, chosen)].tolist())]

    def __iter__(self) -> Iterator[Slot]:
        for begin, stop, numbers in zip([0, *self.stops], self.stops, self.numbers.tolist()):
            for word in self.words[begin:stop]:
                yield [Hypothesis(word, *numbers)]

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, list | CueSlots) else NotImplemented

    def __repr__(self) -> str:
        return repr(list(self))
