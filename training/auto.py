"""Fit the model of `auto`: the shipped one, and one for each fold."""

import json
import pickle
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

import stdq
from stdq.processes.parallel import mapped
from stdq.query.auto.evidence.comparison import Candidates
from stdq.query.auto.model import VERSION, WEIGHTS, Model
from stdq.query.options import Options
from stdq.tuning import tuning
from training import from_nothing
from training.from_nothing import articulatory
from training.pairs import PAIRS
from training.tasks import LATTICES, LICENSED, PODCASTS, Task, cached

MORE_TERMS = PODCASTS._replace(more_terms=True)
TRAINING = [*LICENSED, MORE_TERMS, *PAIRS]
PILOT = [PODCASTS, LATTICES, *(task for task in LICENSED if task.corpus == "voices"), *PAIRS[5:8]]
LATTICE_WEIGHT = 4  # one task has rivals, and they need a model too
WEIGHT = {"earnings": 2, "podcasts": 4.5}  # only long recordings show a recogniser's habits
# For terms that were never said. Most pairs take the worst recogniser, so their near misses are too often
# right. Jargon has many look-alikes.
ABSENT_WEIGHT = {"pairs": 2, "podcasts": 3}


def _gathered(is_pilot: bool, task: Task) -> bytes:
    def gather() -> list[tuning.Sample]:
        settings = {"model": (_blank() if is_pilot else pilot()).stored()}
        with stdq.open(task.archive()) as archive, archive._state.store.reading():
            context = replace(archive._state.context(Options()), read_settings=lambda: settings)
            return tuning.samples(context, task.terms, task.reference)

    return cached(f"{'first ' * is_pilot}candidates {task.name}", gather)


def gathered(tasks: Sequence[Task], is_pilot: bool = False) -> dict[Task, list[tuning.Sample]]:
    if not is_pilot:
        pilot()  # before the workers ask for it
    return dict(zip(tasks, map(pickle.loads, mapped(partial(_gathered, is_pilot), tasks))))


def _blank() -> Model:
    """It finds no spelling worth fetching whole."""
    step = {"bias": [0], "output": [0], "intercept": -30, "features": ["none"]}
    step |= {"mean": [0], "scale": [1], "direct": [0], "hidden": [[0]]}
    return Model.load({"version": VERSION, "costs": [articulatory()] * 2, "alone": step, "together": step})


def pilot() -> Model:
    """A search needs weights to choose what it fetches. These do, so that no fit rests on the last one."""

    def fitted() -> Model:
        return from_nothing.fit(
            *stacked(gathered(PILOT, is_pilot=True))[:3], recipe=from_nothing.Recipe(updates=4000, members=1)
        )

    return pickle.loads(cached("pilot model", fitted))


def folds_of(task: Task) -> dict[str, int]:
    """The audiobooks' recordings are sentences. A chapter stays in one fold."""
    is_chapters = task.corpus == "audiobooks"
    return tuning.folds(task.reference, lambda name: name.rsplit("-", 1)[0] if is_chapters else name)


def stacked(
    samples: dict[Task, list[tuning.Sample]],
) -> tuple[Candidates, np.ndarray, np.ndarray, np.ndarray]:
    """As `tuning.stacked`, and each place's fold."""

    def importance(task: Task, sample: tuning.Sample) -> float:
        if task == MORE_TERMS:
            return 1
        absent = 1 if sample.occurrences else ABSENT_WEIGHT.get(task.corpus, 1)
        return absent * (LATTICE_WEIGHT if task.lattices else WEIGHT.get(task.corpus, 1))

    candidates, right, weight = tuning.stacked([sample for own in samples.values() for sample in own])
    by_term = np.array([importance(task, sample) for task, own in samples.items() for sample in own])
    folds = np.concatenate([tuning.fold_of_places(own, folds_of(task)) for task, own in samples.items()])
    return candidates, right, weight * by_term[candidates.term], folds


def _fitted_without(training: tuple, held_out: int) -> Model:
    candidates, right, weight, folds = training
    return from_nothing.fit(candidates, right, weight * (folds != held_out))


def fold_models() -> list[Model]:
    """For each fold, weights and costs that never saw its recordings."""

    def fitted() -> list[Model]:
        return list(mapped(partial(_fitted_without, stacked(gathered(TRAINING))), range(tuning.FOLDS)))

    return pickle.loads(cached("fold models", fitted))


def fit() -> None:
    model = from_nothing.fit(*stacked(gathered(TRAINING))[:3])
    WEIGHTS.write_text(json.dumps(model.stored(), separators=(",", ":")) + "\n")
