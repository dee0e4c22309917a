"""Tune `auto` to a reference: gather candidates with their truth, and cross-validate over recordings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from stdq.errors import StdqError
from stdq.evaluation.nist import Detection
from stdq.evaluation.report import Report, is_yes
from stdq.evaluation.scoring import Reference
from stdq.evaluation.terms import Term
from stdq.query import decide
from stdq.query.auto import letters, method
from stdq.query.auto.evidence.comparison import Candidates
from stdq.query.auto.judging import LEAST_PROBABILITY
from stdq.query.auto.model import shipped
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.options import Options
from stdq.query.term import QueryTerm
from stdq.tuning import fitting
from stdq.tuning.letters import Letters

FOLDS = 4
LEAST_TERMS = 5
NEVER_SPOKEN_WEIGHT = 1.5  # ATWV does not see these terms' false alarms, but users do
LITERAL_WEIGHT = 0.5  # most right candidates are literal, and those are a YES whatever they score
NO_LETTERS = Letters([], {})


class Sample(NamedTuple):
    """One term's candidates. `places` and `right` have a value for each place."""

    term: Term
    candidates: Candidates
    places: list[Detection]
    right: list[bool | None]  # None where the reference does not reach
    occurrences: int
    letters: Letters = NO_LETTERS


def detection(match: Match) -> Detection:
    run = match.run
    times = run.start_ms / 1000, (run.end_ms - run.start_ms) / 1000
    return Detection(*run.key[:2], *times, match.score, True, decide.verdict(0, run.is_written))


def samples(context: SearchContext, terms: Iterable[Term], reference: Reference) -> list[Sample]:
    gathered = []
    for term in terms:
        parsed = QueryTerm.parse(term.text, context.language.code)
        if weighed := parsed.words and method.weighed(context, parsed):
            shown = weighed.matches(context, range(len(weighed.places)))
            places = list(map(detection, shown))
            right, said = reference.label(term.text, places), reference.occurrences(term.text)
            spelt = Letters(*letters.evidence(context, parsed, [match.run for match in shown]))
            gathered.append(Sample(term, weighed.candidates, places, right, len(said), spelt))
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
        renumbered("pair"),
        renumbered("place"),
        renumbered("term"),
        renumbered("recording"),
        np.concatenate([part.recognisers for part in parts]),
    )
    right = [verdict for sample in gathered for verdict in sample.right]
    # One word heard often teaches less than as many different ones, and ATWV counts rare terms more.
    spelling = heard(candidates)
    weight = np.array([verdict is not None for verdict in right]) * np.bincount(spelling)[spelling] ** -0.3
    weight *= [LITERAL_WEIGHT if is_yes(place) else 1 for sample in gathered for place in sample.places]
    by_term = [one.occurrences**-0.15 if one.occurrences else NEVER_SPOKEN_WEIGHT for one in gathered]
    return candidates, np.array(right, bool), weight * np.array(by_term)[candidates.term]


def stacked_letters(gathered: Sequence[Sample]) -> Letters:
    return Letters.joined([one.letters for one in gathered], [len(one.places) for one in gathered])


def heard(candidates: Candidates) -> np.ndarray:
    """For each place, the number of what its first candidate heard."""
    return candidates.pair[np.diff(candidates.place, prepend=-1) > 0]


def folds(reference: Reference, group: Callable[[str], str] = str) -> dict[str, int]:
    """Each recording's fold. A group of them lies in one fold whole."""
    recordings = {excerpt.recording for excerpt in reference.ecf.excerpts}
    fold = {name: at % FOLDS for at, name in enumerate(sorted(set(map(group, recordings))))}
    return {recording: fold[group(recording)] for recording in recordings}


def fold_of_places(gathered: Sequence[Sample], fold: Mapping[str, int]) -> np.ndarray:
    return np.array([fold.get(place.recording, 0) for sample in gathered for place in sample.places])


def decided(
    gathered: Sequence[Sample], probabilities: np.ndarray, seconds: float, lattices: bool
) -> dict[str, list[Detection]]:
    """The hits that a search with these probabilities would give."""
    detections = {}
    by_term = np.split(probabilities, np.cumsum([len(one.places) for one in gathered]))
    for sample, own in zip(gathered, by_term):
        kept = [pair for pair in zip(sample.places, own.tolist()) if pair[1] >= LEAST_PROBABILITY]
        threshold = decide.threshold([score for _, score in kept], seconds, Options(), lattices)
        detections[sample.term.id] = [
            place._replace(
                score=score, decision=score >= threshold, verdict=decide.verdict(score, is_yes(place))
            )
            for place, score in kept
        ]
    return detections


def tune(
    gathered: Sequence[Sample], terms: Sequence[Term], reference: Reference, lattices: bool
) -> tuple[dict[str, Any], Report, Report]:
    """The shipped weights fitted to the samples, and how both do on recordings that the fit did not see."""
    if sum(any(sample.right) for sample in gathered) < LEAST_TERMS:
        raise StdqError(
            f"Fewer than {LEAST_TERMS} of the terms were found where the reference has them. "
            "Give more terms, and check that the archive, the ECF and the RTTM name the same recordings."
        )
    candidates, right, weight = stacked(gathered)
    fold, start = fold_of_places(gathered, folds(reference)), shipped()
    if len(set(fold[right])) < 2:
        raise StdqError(
            "Tuning is checked on recordings that it did not see. Give a reference for more than one."
        )
    after = before = start.judge(candidates)[0]
    for held_out in set(fold):
        model = fitting.tuned(start, candidates, right, weight * (fold != held_out))
        after = np.where(fold == held_out, model.judge(candidates)[0], after)
    tuned = fitting.tuned(start, candidates, right, weight).stored()
    if (spelt := stacked_letters(gathered)).places:
        tuned["letters"] = spelt.fit(after, right, weight, letters.shipped())
        before = spelt.rescored(before, letters.shipped())
        after = spelt.held_out(after, right, weight, fold, letters.shipped())
    hits = (decided(gathered, one, reference.ecf.seconds, lattices) for one in (before, after))
    old, new = (reference.score(terms, own) for own in hits)
    return tuned, old, new
