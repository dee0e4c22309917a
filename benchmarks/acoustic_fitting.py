"""Fit and cross-validate the models of stdq/audio/weights.json, and keep what is slow to make."""

import hashlib
import json
import pickle
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks.acoustic_phones import KEPT, fold, frames, held_out
from benchmarks.tasks import LATTICES, ROOT, Task
from stdq.audio import phones, weights
from stdq.audio.stretches import BLOCK, Audio
from stdq.query import logistic, search
from stdq.query.context import SearchContext
from stdq.query.logistic import Evidence
from stdq.query.match import Match
from stdq.query.term import QueryTerm
from stdq.training import regression
from stdq.training.tuning import detection

TASK = LATTICES
fitted: dict[str, dict[str, float]] = {}  # each model's weights from all folds


class HeldOut(Audio):
    """The kept frames, heard by a network that does not know the reader."""

    def decode(self, path: str, block: int) -> np.ndarray:
        return frames()[path][block * BLOCK :][:BLOCK]

    def network(self, recording: str) -> phones.PhoneNetwork:
        return held_out(fold(recording))


class Case(NamedTuple):
    """Some of one search's matches, and the evidence for them."""

    term: str
    found: list[Match]
    evidence: Evidence


def kept(name: str, rests_on: object, make: Callable[[], Any]) -> Any:
    digest, path = hashlib.sha256(repr(rests_on).encode()).hexdigest(), KEPT / f"{name}.pickle"
    if path.exists() and (known := pickle.loads(path.read_bytes()))[0] == digest:
        return known[1]
    KEPT.mkdir(parents=True, exist_ok=True)
    path.write_bytes(pickle.dumps((digest, made := make())))
    return made


def code(*patterns: str) -> list[bytes]:
    return [path.read_bytes() for pattern in patterns for path in sorted(ROOT.glob(pattern))]


def right(term: str, found: Sequence[Match], task: Task = TASK) -> np.ndarray:
    return np.array(
        task.reference.label(term, [detection(one)._replace(score=one.score) for one in found]), bool
    )


def cross_validate(
    model: str, cases: Iterable[Case], task: Task = TASK, fold_of: Callable[[str], int] = fold
) -> list[tuple[Match, float]]:
    """Each match's held-out probability. A rare term's matches count more, as they do in ATWV."""
    cases = [case for case in cases if case.found]
    found = [match for case in cases for match in case.found]
    evidence = {name: np.concatenate([case.evidence[name] for case in cases]) for name in cases[0].evidence}
    truth = np.concatenate([right(case.term, case.found, task) for case in cases])
    counts = [max(1, len(task.reference.occurrences(case.term))) for case in cases]
    weight = np.repeat(np.power(counts, -0.5), [len(case.found) for case in cases])
    folds, chances = np.array([fold_of(match.key.recording) for match in found]), np.zeros(len(found))
    for own in (folds == number for number in np.unique(folds)):
        chances[own] = logistic.probabilities(evidence, regression.fit(evidence, truth, weight * ~own))[own]
    fitted[model] = regression.fit(evidence, truth, weight)
    return list(zip(found, chances.tolist()))


def save() -> None:
    weights.PATH.write_text(json.dumps(weights.shipped() | fitted, indent=1) + "\n")


def with_scores(found: list[list[Match]], scores: Iterable[tuple[Match, float]]) -> list[list[Match]]:
    new = {id(match): score for match, score in scores}
    return [[replace(match, score=new.get(id(match), match.score)) for match in own] for own in found]


def matches(context: SearchContext, texts: Iterable[str]) -> list[list[Match]]:
    wanted = list(map(QueryTerm.parse, texts))
    return [own for at in range(0, len(wanted), 32) for own in search.search(context, wanted[at : at + 32])]


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def head(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")
