"""Fit every weight that stdq ships, from nothing.

python -m benchmarks.fit [splitter] [auto] [audio] [letters]

Each part rests on those before it, and learns only from data whose licence allows that.
"""

import json
import pickle
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from subprocess import run

import numpy as np

import stdq
from benchmarks import compounds
from benchmarks.pairs import PAIRS
from benchmarks.tasks import LICENSED, Task, cached
from stdq.query.auto.comparison import Candidates
from stdq.query.auto.model import WEIGHTS, Model
from stdq.query.options import Options
from stdq.system.parallel import mapped
from stdq.training import tuning
from stdq.training.fitting import fit

TRAINING = [*LICENSED, *PAIRS]
LATTICE_WEIGHT = 3  # one task has rivals, and they need a model too
CALLS_WEIGHT = 2  # the earnings calls are the only long recordings, in which a recogniser's habits show
PAIRS_ABSENT_WEIGHT = (
    2  # most of those tasks take the worst recogniser, so their near misses are too often right
)


def _gathered(task: Task) -> bytes:
    def gather() -> list[tuning.Sample]:
        with stdq.open(task.archive()) as archive, archive._state.store.reading():
            return tuning.samples(archive._state.context(Options()), task.terms, task.reference)

    return cached(f"candidates {task.name}", gather)


def gathered(tasks: Sequence[Task]) -> dict[Task, list[tuning.Sample]]:
    return dict(zip(tasks, map(pickle.loads, mapped(_gathered, tasks))))


def _stacked(samples: dict[Task, list[tuning.Sample]]) -> tuple[Candidates, np.ndarray, np.ndarray]:
    def importance(task: Task, sample: tuning.Sample) -> float:
        if task.corpus == "pairs":
            return 1 if sample.occurrences else PAIRS_ABSENT_WEIGHT
        return LATTICE_WEIGHT if task.lattices else CALLS_WEIGHT if task.corpus == "earnings" else 1

    candidates, right, weight = tuning.stacked([sample for own in samples.values() for sample in own])
    by_term = np.array([importance(task, sample) for task, own in samples.items() for sample in own])
    return candidates, right, weight * by_term[candidates.term]


def _chapter(recording: str) -> str:
    """The audiobooks' recordings are sentences. A chapter stays in one fold."""
    return recording.rsplit("-", 1)[0]


def _folds(samples: dict[Task, list[tuning.Sample]]) -> list[np.ndarray]:
    return [
        tuning.folds(own, task.reference, _chapter if task.corpus == "audiobooks" else str)
        for task, own in samples.items()
    ]


def _fitted_without(stacked: tuple, folds: np.ndarray, held_out: int) -> Model:
    candidates, right, weight = stacked
    return fit(candidates, right, weight * (folds != held_out))


def fold_models() -> list[Model]:
    """For each fold, weights and costs that never saw its recordings."""

    def fitted() -> list[Model]:
        samples = gathered(TRAINING)
        without = partial(_fitted_without, _stacked(samples), np.concatenate(_folds(samples)))
        return list(mapped(without, range(tuning.FOLDS)))

    return pickle.loads(cached("fold models", fitted))


def cross_validated(samples: dict[Task, list[tuning.Sample]]) -> Iterator[np.ndarray]:
    """For each task, its places' probabilities by the model of their fold."""
    models = fold_models()
    for own, folds in zip(samples.values(), _folds(samples)):
        candidates = tuning.stacked(own)[0]
        yield np.choose(folds, [model.judge(candidates)[0] for model in models])


def fit_auto() -> None:
    model: Model = fit(*_stacked(gathered(TRAINING)))
    WEIGHTS.write_text(json.dumps(model.stored(), separators=(",", ":")) + "\n")


def fit_audio() -> None:
    """In a new process, which reads the weights that were just written."""
    run([sys.executable, "-m", "benchmarks.acoustic", "--train", "--fit"], check=True)


def fit_letters() -> None:
    run([sys.executable, "-m", "benchmarks.listening", "terms", "examples", "--fit"], check=True)


PARTS = {"splitter": compounds.fit, "auto": fit_auto, "audio": fit_audio, "letters": fit_letters}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= PARTS.keys():
        sys.exit(__doc__)
    for name in (name for name in PARTS if name in (sys.argv[1:] or PARTS)):
        print(f"Fitting {name}", file=sys.stderr)
        PARTS[name]()
