"""What the trainers of stdq/audio/weights.json share: held-out audio, and cross-validation."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

import stdq
from stdq.audio import weights
from stdq.audio.stretches import BLOCK, Audio, Cut
from stdq.model import Key
from stdq.query import logistic, search
from stdq.query.context import SearchContext
from stdq.query.logistic import Evidence, Weights
from stdq.query.match import Match
from stdq.query.options import Options
from stdq.query.term import QueryTerm
from stdq.tuning import regression
from stdq.tuning.tuning import detection
from training.phone_network import fold, frames, held_out
from training.tasks import LATTICES, Task


class HeldOut(Audio):
    """The audiobooks' frames, heard by a network that does not know the reader."""

    def __init__(self) -> None:
        super().__init__(lambda name: {Key(name, "1", ""): name})

    def decode(self, path: str, block: int) -> np.ndarray:
        return frames()[path][block * BLOCK :][:BLOCK]

    def cut(self, key: Key, start_ms: int, end_ms: int) -> Cut | None:
        if cut := super().cut(key, start_ms, end_ms):
            cut.network = held_out(fold(key.recording))
        return cut


class Case(NamedTuple):
    """One search's matches, and the evidence for those at `rows`."""

    term: str
    found: list[Match]
    rows: Sequence[int]
    evidence: Evidence

    def rescored(self, chances: np.ndarray) -> list[Match]:
        return logistic.rescored(self.found, self.rows, chances, {})


class Trainer:
    """Keeps the weights of each model that it has fitted."""

    def __init__(self, task: Task = LATTICES, fold_of: Callable[[str], int] = fold) -> None:
        self._task, self._fold_of, self._fitted = task, fold_of, dict[str, Weights]()

    def fit(self, model: str, cases: Sequence[Case]) -> list[list[Match]]:
        """Returns each case's matches, scored by weights that did not see their fold."""
        if not (given := [case for case in cases if case.rows]):
            return [case.found for case in cases]
        found = [[case.found[row] for row in case.rows] for case in given]
        evidence = {name: np.concatenate([one.evidence[name] for one in given]) for name in given[0].evidence}
        truth = np.concatenate([right(self._task, case.term, own) for case, own in zip(given, found)])
        # A rare term's matches count more, as they do in ATWV.
        counts = [max(1, len(self._task.reference.occurrences(case.term))) for case in given]
        weight = np.repeat(np.power(counts, -0.5), list(map(len, found)))
        self._fitted[model] = regression.fit(evidence, truth, weight)

        folds = np.array([self._fold_of(match.run.key.recording) for own in found for match in own])
        chances = np.zeros(len(folds))
        for own in (folds == number for number in np.unique(folds)):
            chances[own] = logistic.probabilities(evidence, regression.fit(evidence, truth, weight * ~own))[
                own
            ]
        by_case = np.split(chances, np.cumsum([len(case.rows) for case in cases]))
        return list(map(Case.rescored, cases, by_case))

    def save(self) -> None:
        weights.PATH.write_text(json.dumps(weights.shipped() | self._fitted, indent=1) + "\n")


@contextmanager
def searching(path: Path, **options: object) -> Iterator[SearchContext]:
    with stdq.open(path) as archive, archive._state.store.reading():
        yield archive._state.context(Options(all=True, **options))


def matches(context: SearchContext, texts: Iterable[str]) -> list[list[Match]]:
    terms = list(map(QueryTerm.parse, texts))
    found = (one for at in range(0, len(terms), 32) for one in search.scored(context, terms[at : at + 32]))
    return [[match._replace(sample=()) for match in one.listed(context)] for one in found]


def right(task: Task, term: str, found: Iterable[Match]) -> np.ndarray:
    return np.array(task.reference.label(term, list(map(detection, found))), bool)
