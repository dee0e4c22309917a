"""`--rescore`: new scores for a term's candidates, from their audio."""

from collections.abc import Callable, Sequence

import numpy as np

from stdq.audio import dtw, phones, weights
from stdq.audio.rescore import ssm, walk
from stdq.audio.stretches import Audio, Cut, best_first
from stdq.language.language import Language
from stdq.query import logistic
from stdq.query.context import SearchContext
from stdq.query.logistic import Evidence
from stdq.query.match import Match
from stdq.query.runs import Run
from stdq.query.term import QueryTerm

MEASURES: dict[str, Callable[[Sequence[np.ndarray]], np.ndarray]] = {
    "dtw": dtw.distances,
    "ssm": ssm.distances,
}
COMPARED = 50  # candidates of a term, the likeliest; the work grows with the square of this
LONELY = 0.3  # the expected number of other hits at which a comparison with them counts half
EXPLAINED = "distance_to_hits", "phone_fit", "fit_over_heard"


def rescored(
    context: SearchContext, term: QueryTerm, found: list[Match], audio: Audio, measure: str
) -> list[Match]:
    if not (heard := audio.likeliest(found, COMPARED)):
        return found
    rows, cuts = list(heard), list(heard.values())
    if context.options.method != "auto":
        rest = [row for row in best_first(found)[COMPARED:] if audio.has(found[row].run.key)]
        return updated(found, [*rows, *rest], MEASURES[measure]([cut.log_mel for cut in cuts]))
    chances = np.array([found[row].score for row in rows])
    evidence, model = among_candidates(chances, cuts, measure), measure
    if context.language.code == phones.LANGUAGE:
        evidence |= against_term(context.language, term, [found[row].run for row in rows], cuts)
        model += "+phones"
    shown = {name: values for name, values in evidence.items() if name in EXPLAINED}
    new = logistic.probabilities(evidence, weights.shipped()[model])
    return logistic.rescored(found, rows, new, {"score_without_audio": chances, **shown}, "the audio")


def updated(found: Sequence[Match], rows: Sequence[int], distances: np.ndarray) -> list[Match]:
    """The paper's own way, for the paper's methods."""
    scores = np.array([found[row].score for row in rows])
    updates = walk.updates(scores, distances)
    return logistic.rescored(found, rows, scores * updates, {"score_without_audio": scores, "walk": updates})


def among_candidates(chances: np.ndarray, cuts: Sequence[Cut], measure: str) -> Evidence:
    """How like each candidate is to the term's other likely hits."""
    distances = MEASURES[measure]([cut.both for cut in cuts])
    others = chances.sum() - chances
    return {
        "logit": logistic.logit(chances),
        "walk": np.log(len(cuts) * walk.walk(chances, distances) + 0.01),
        "other_hits": others / (others + LONELY),
        "distance_to_hits": distances @ chances / (others + LONELY),
    }


def against_term(language: Language, term: QueryTerm, heard: Sequence[Run], cuts: Sequence[Cut]) -> Evidence:
    """How well the term's phones fit each candidate, and how much better than those of the words heard."""
    ways = list(dict.fromkeys(map(language.pronounce, [term.words, *language.readings(term.words)])))
    gain, mean, worst, stretch = np.array([max(map(cut.fit, ways)) for cut in cuts]).T
    rival = np.array([cut.fit(language.pronounce(run.words)).gain for run, cut in zip(heard, cuts)])
    literal = np.array([run.literal for run in heard], float)
    return {
        "phone_fit": mean,
        "worst_phone": worst,
        "fit_behind_best": mean - mean.max(),
        "fit_gain": gain.clip(-100, 100) / 20,
        "fit_over_heard": (gain - rival).clip(-40, 40) / 20,
        "stretch": stretch,
        "phones": np.full(len(cuts), np.log(min(len(ways[0]), 12))),
        "literal": literal,
        "literal_fit": literal * mean,
    }
