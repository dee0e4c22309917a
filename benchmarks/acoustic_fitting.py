"""Fit and cross-validate the models of stdq/acoustic/weights.json, and keep what is slow to make."""

import hashlib
import pickle
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks.acoustic_phones import FOLDS, KEPT, fold, frames, held_out
from benchmarks.tasks import ROOT, TASKS
from stdq.acoustic import phones
from stdq.acoustic.audio import BLOCK, Audio
from stdq.acoustic.logistic import Evidence
from stdq.evaluation.nist import Detection
from stdq.query import search
from stdq.query.match import Match
from stdq.query.plan import Scope, Wanted

TASK = TASKS[-1]
RIDGE = 0.3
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
    path.write_bytes(pickle.dumps((digest, made := make())))
    return made


def code(*patterns: str) -> list[bytes]:
    return [path.read_bytes() for pattern in patterns for path in sorted(ROOT.glob(pattern))]


def right(term: str, found: Sequence[Match]) -> np.ndarray:
    places = [
        Detection(*one.key[:2], one.start / 1000, (one.end - one.start) / 1000, one.score, True)
        for one in found
    ]
    return np.array(TASK.reference.label(term, places), bool)


def regress(inputs: np.ndarray, truth: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Logistic regression by Newton's method."""
    values = np.zeros(inputs.shape[1])
    for _ in range(15):
        chance = 1 / (1 + np.exp(-(inputs @ values).clip(-30, 30)))
        slope = inputs.T @ (weight * (chance - truth)) + RIDGE * values
        curve = (inputs.T * weight * chance * (1 - chance)) @ inputs + RIDGE * np.eye(len(values))
        values -= np.linalg.solve(curve, slope)
    return values


def cross_validate(model: str, cases: Iterable[Case]) -> list[tuple[Match, float]]:
    """Each match's held-out probability. A rare term's matches count more, as they do in ATWV."""
    cases = [case for case in cases if case.found]
    names, found = list(cases[0].evidence), [match for case in cases for match in case.found]
    columns = [np.concatenate([case.evidence[name] for case in cases]) for name in names]
    inputs = np.column_stack([*columns, np.ones(len(found))])
    truth = np.concatenate([right(case.term, case.found) for case in cases])
    counts = [max(1, len(TASK.reference.occurrences(case.term))) for case in cases]
    weight = np.repeat(np.power(counts, -0.5), [len(case.found) for case in cases])
    folds, odds = np.array([fold(match.key.recording) for match in found]), np.zeros(len(found))
    for own in (folds == number for number in range(FOLDS)):
        odds[own] = inputs[own] @ regress(inputs[~own], truth[~own], weight[~own])
    fitted[model] = dict(zip([*names, "intercept"], regress(inputs, truth, weight).round(4).tolist()))
    return list(zip(found, (1 / (1 + np.exp(-odds))).tolist()))


def with_scores(found: list[list[Match]], scores: Iterable[tuple[Match, float]]) -> list[list[Match]]:
    new = {id(match): score for match, score in scores}
    return [[replace(match, score=new.get(id(match), match.score)) for match in own] for own in found]


def matches(scope: Scope, texts: Iterable[str]) -> list[list[Match]]:
    wanted = list(map(Wanted.parse, texts))
    return [own for at in range(0, len(wanted), 32) for own in search.search(scope, wanted[at : at + 32])]


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def head(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")
