"""A run of hypotheses that may be the term: a hit before its decision."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from stdq.model import Key
from stdq.passages import Sheet, display


@dataclass(slots=True)
class Match:
    key: Key
    first: int  # slots of the transcript
    last: int
    start: int  # milliseconds
    end: int
    words: tuple[str, ...]
    heard: str
    before: str
    after: str
    speaker: str
    posterior: float
    on_path: bool  # the run is a part of the recogniser's best path
    score: float
    literal: bool = False  # the words are the term's own
    evidence: dict[str, float | str] = field(default_factory=dict)  # what `--explain` shows
    surroundings: Sequence[float] = ()  # what `auto` measured in the network round it

    def place(self) -> tuple:
        return self.key, self.first, self.last, self.words


def matches(sheet: Sheet, runs: np.ndarray) -> list[Match]:
    """A match for each row of hypotheses (filled up with -1), scored by the posterior of its path."""
    if not len(runs):
        return []
    used = runs >= 0
    ends = runs.max(axis=1)
    first, last = sheet.slot[runs[:, 0]], sheet.slot[ends]
    on_path = (sheet.likeliest[runs] | ~used).all(axis=1)
    passed = np.cumsum(sheet.on_path)
    on_path &= passed[last] - passed[first] + 1 == used.sum(axis=1)
    columns = (
        runs,
        sheet.passage[ends],
        sheet.position[first],
        sheet.position[last],
        sheet.start[runs[:, 0]],
        np.where(used, sheet.end[runs], 0).max(axis=1),
        path_posterior(sheet, runs),
        on_path,
    )
    words, written = sheet.words, sheet.written
    found = []
    for (run, passage, begin, stop, start, end, posterior, best), (before, after) in zip(
        zip(*(column.tolist() for column in columns)), sheet.contexts(first, last)
    ):
        key, speaker = sheet.passages[passage].key, sheet.turn(passage, begin)[2]
        said, heard = (
            tuple([words[at] for at in run if at >= 0]),
            display([written[at] for at in run if at >= 0]),
        )
        found.append(
            Match(
                key, begin, stop, start, end, said, heard, before, after, speaker, posterior, best, posterior
            )
        )
    return found


def path_posterior(sheet: Sheet, runs: np.ndarray) -> np.ndarray:
    """The product of a run's posteriors and of the empty words that it skips."""
    posterior = np.where(runs >= 0, sheet.posterior[runs], 1).prod(axis=1)
    slots = np.where(runs >= 0, sheet.slot[runs], -1)
    skipped = np.diff(slots, axis=1) - 1
    for step in range(1, skipped.max(initial=0) + 1):
        posterior *= np.where(skipped >= step, sheet.skip.take(slots[:, :-1] + step, mode="clip"), 1).prod(
            axis=1
        )
    return posterior
