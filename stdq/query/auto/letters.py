"""The last step of `auto`, where `stdq listen` has been: do the letters fit the term, or what was written?"""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from stdq.errors import StdqError
from stdq.query import logistic
from stdq.query.auto.finding.ways import ways
from stdq.query.auto.model import DAMAGED
from stdq.query.auto.spotting import Windows, listeners, spelt
from stdq.query.context import SearchContext
from stdq.query.logistic import Evidence, Weights
from stdq.query.match import Match
from stdq.query.runs import Run
from stdq.query.term import QueryTerm

WEIGHTS = Path(__file__).with_name("letters.json")
MAX_READINGS = 4
GAIN_NATS = 10  # a difference of costs that is much greater says no more


def rescored(context: SearchContext, term: QueryTerm, judged: list[Match]) -> list[Match]:
    rows, heard = evidence(context, term, [match.run for match in judged])
    if not rows:
        return judged
    before = np.array([judged[row].score for row in rows])
    scores = probabilities(before, heard, context.memo(_weights, context.model))
    if not context.options.explain:
        return logistic.rescored(judged, rows, scores, {})
    shown = {name: heard[name] for name in ("letters_cost", "letters_gain")}
    return logistic.rescored(judged, rows, scores, shown, "the letters of `stdq listen`")


def inputs(before: np.ndarray, heard: Evidence) -> Evidence:
    """`before` are the probabilities without this step."""
    return {"logit": logistic.logit(before)} | heard


def probabilities(before: np.ndarray, heard: Evidence, weights: Weights) -> np.ndarray:
    return logistic.probabilities(inputs(before, heard), weights)


def evidence(context: SearchContext, term: QueryTerm, judged: Sequence[Run]) -> tuple[list[int], Evidence]:
    """The rows of the runs that have letters, and what those say."""
    if not (entries := listeners(context, judged)):
        return [], {}
    language, covered = context.language, [judged[row] for row in entries]
    windows = Windows(context, covered, list(entries.values()))
    readings = dict.fromkeys(spelt(language, words) for words in ways(language, term).readings)
    texts = list(readings)[:MAX_READINGS]
    cost = np.min([windows.costs([text] * len(covered)) for text in texts], axis=0)
    has_words = np.array([judged[row].key != entry.key for row, entry in entries.items()], float)
    written = windows.costs([spelt(language, run.words) for run in covered])
    blur = np.log1p(windows.blur())
    return list(entries), {
        "letters_cost": cost / max(len(texts[0]), 1),
        "letters_gain": has_words * np.tanh((written - cost) / GAIN_NATS),
        "has_words": has_words,  # the word recogniser has a candidate here too
        "blur": blur,
        "blurred_words": has_words * blur,
    }


def _weights(tuned: Mapping[str, Any] | None) -> Weights:
    """The archive's own, if it had letters when it was tuned."""
    if not (tuned and "letters" in tuned):
        return shipped()
    try:
        return {name: float(tuned["letters"][name]) for name in shipped()}
    except (KeyError, TypeError, ValueError) as error:
        raise StdqError(DAMAGED) from error


@cache
def shipped() -> Weights:
    return json.loads(WEIGHTS.read_bytes())
