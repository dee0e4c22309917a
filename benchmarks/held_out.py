"""A task's hits from the search that a user runs, by weights that never saw their recordings."""

import pickle
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import stdq
from stdq.language.text.normalise import words
from stdq.processes.parallel import mapped
from stdq.tuning.tuning import FOLDS
from training import auto
from training.tasks import Task, cached


class Hit(NamedTuple):
    """As much of `stdq.Hit` as the figures need."""

    term: str
    recording: str
    channel: str
    start: float
    duration: float
    score: float
    decision: bool
    verdict: str
    heard: str

    @property
    def literal(self) -> bool:
        return words(self.heard) == words(self.term)


Hits = dict[str, list[Hit]]  # by the term's id
_fields = attrgetter(*Hit._fields)


@contextmanager
def opened(task: Task, fold: int | None) -> Iterator[tuple[stdq.Archive, set[str]]]:
    """A copy of the archive with a fold's weights, as `stdq tune` puts them, and the fold's recordings."""
    with (
        TemporaryDirectory() as folder,
        stdq.open(shutil.copy(task.archive(), Path(folder, "copy.stdq"))) as archive,
    ):
        if fold is not None:
            archive._state.configure({"model": auto.fold_models()[fold].stored()})
        yield archive, {name for name, its in auto.folds_of(task).items() if fold in (its, None)}


def _searched(job: tuple[Task, int | None]) -> bytes:
    task, fold = job

    def search() -> Hits:
        with opened(task, fold) as (archive, own):
            results = archive.search_all([term.text for term in task.terms], all=True)
            kept = ([hit for hit in hits if hit.recording in own] for hits in results)
            return {term.id: [Hit(*_fields(hit)) for hit in hits] for term, hits in zip(task.terms, kept)}

    return cached(f"hits {task.name} {fold}", search)


def hits(tasks: Sequence[Task]) -> dict[Task, Hits]:
    """Each fold of a corpus that the weights learn from is searched apart. Others get the shipped ones."""
    learnt = {task.corpus for task in auto.TRAINING}
    jobs = [(task, fold) for task in tasks for fold in (range(FOLDS) if task.corpus in learnt else [None])]
    auto.fold_models()
    list(mapped(Task.archive, tasks))  # so that no two workers make the same
    found = {task: {term.id: [] for term in task.terms} for task in tasks}
    for (task, _), some in zip(jobs, map(pickle.loads, mapped(_searched, jobs))):
        for term, own in some.items():
            found[task][term] += own
    return found
