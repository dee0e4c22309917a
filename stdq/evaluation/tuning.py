"""Tune `auto` to a reference: gather candidates with their truth, and cross-validate over recordings."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from stdq.evaluation.nist import Detection
from stdq.evaluation.scoring import Reference
from stdq.evaluation.terms import Term
from stdq.query import auto, decide
from stdq.query.calibrate import Candidates
from stdq.query.options import Options
from stdq.query.plan import Scope, Wanted
from stdq.query.search import gather

FOLDS = 4


class Sample(NamedTuple):
    """One term's candidates. `places` and `right` have a value for each place."""

    term: Term
    candidates: Candidates
    places: list[Detection]
    right: list[bool | None]  # None where the reference does not reach


def samples(scope: Scope, terms: Iterable[Term], reference: Reference) -> list[Sample]:
    gathered = []
    for term in terms:
        wanted = Wanted.parse(term.text)
        [found] = gather(scope, [auto.candidate_plan(scope, wanted)]) if wanted.words else [[]]
        if clusters := auto.shortlist(scope, wanted, found):
            candidates, runs = auto.weigh(scope, wanted, clusters)
            places = [
                Detection(
                    *shown.key[:2], shown.start / 1000, (shown.end - shown.start) / 1000, shown.score, True
                )
                for shown, *_ in runs
            ]
            gathered.append(Sample(term, candidates, places, reference.label(term.text, places)))
    return gathered


def stacked(gathered: Sequence[Sample]) -> tuple[Candidates, np.ndarray, np.ndarray]:
    """All terms' candidates as one set, with each place's truth and its weight in a fit."""
    parts = [sample.candidates for sample in gathered]

    def renumbered(field: str) -> np.ndarray:
        ids = [getattr(part, field) for part in parts]
        return np.concatenate(
            [own + offset for own, offset in zip(ids, accumulate((i.max() + 1 for i in ids), initial=0))]
        )

    candidates = Candidates(
        np.concatenate([part.features for part in parts]),
        [pair for part in parts for pair in part.pairs],
        *map(renumbered, ("pair", "place", "term", "recording")),
        np.concatenate([part.recognisers for part in parts]),
    )
    right = [verdict for sample in gathered for verdict in sample.right]
    # A word heard a hundred times teaches much less than a hundred different ones, as ATWV sees it too.
    heard = candidates.pair[np.diff(candidates.place, prepend=-1) > 0]
    weight = np.array([verdict is not None for verdict in right]) / np.sqrt(np.bincount(heard)[heard])
    return candidates, np.array(right, bool), weight


def folds(gathered: Sequence[Sample], group: Callable[[str], str] = str) -> np.ndarray:
    """Each place's fold. A recording, or a group of them, lies in one fold whole."""
    names = [group(place.recording) for sample in gathered for place in sample.places]
    fold = {name: at % FOLDS for at, name in enumerate(sorted(set(names)))}
    return np.array([fold[name] for name in names])


def decided(
    gathered: Sequence[Sample], probabilities: np.ndarray, seconds: float
) -> dict[str, list[Detection]]:
    """The hits that a search with these probabilities would give."""
    detections = {}
    for sample, own in zip(
        gathered, np.split(probabilities, np.cumsum([len(one.places) for one in gathered]))
    ):
        kept = [
            (place, score)
            for place, score in zip(sample.places, own.tolist())
            if score >= auto.LEAST_PROBABILITY
        ]
        threshold = decide.threshold(math.fsum(score for _, score in kept), seconds, Options())
        detections[sample.term.id] = [
            place._replace(score=score, decision=score >= threshold) for place, score in kept
        ]
    return detections
