"""Which of a term's scored matches are hits: the threshold, the filters, and the other terms."""

from typing import NamedTuple

import numpy as np

from stdq.model import Seconds
from stdq.query import decide
from stdq.query.combining import Combination
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.crowd import Crowd
from stdq.query.filters import Filter
from stdq.query.match import Match
from stdq.query.options import Options

LEAST_SCORE = 1e-6


class Chosen(NamedTuple):
    shown: Scored
    threshold: float


def choose(
    context: SearchContext,
    found: Scored,
    narrowed: Filter | None = None,
    stated_seconds: Seconds | None = None,
    combination: Combination | None = None,
) -> Chosen:
    """`stated_seconds` is the length of the speech by an ECF, which stands for what the filter leaves."""
    options, contents = context.options, context.contents
    matches, crowd = passing = narrowed.chosen(context, found) if narrowed else found
    counted = passing if stated_seconds else found
    scores = [match_score(options, match) for match in counted.matches if not match.deeper]
    scores += crowd_scores(options, counted.crowd)[counted.crowd.leaders].tolist() if counted.crowd else ()
    threshold = round(
        decide.threshold(scores, stated_seconds or contents.seconds, options, contents.lattices), 6
    )
    is_probability = options.method == "auto" and options.decision == "default"
    least = 0 if options.all else min(threshold, yes_score(options)) if is_probability else threshold

    matches = [one for one in matches if match_score(options, one) >= least or (one.literal and one.on_path)]
    if crowd:
        kept = (crowd_scores(options, crowd) >= least) | crowd.rows["is_yes"]
        if combination:
            kept &= np.array([combination.may_keep(key.recording) for key in crowd.keys])[
                crowd.rows["transcript"]
            ]
        crowd = crowd.only(crowd.rows_of(np.flatnonzero(kept[crowd.leaders]))[0])
    if combination:
        matches = list(filter(combination.keeps, matches))
        if crowd and options.terms("near"):
            matches, crowd = [*matches, *filter(combination.keeps, crowd.matches(context))], None
    return Chosen(Scored(matches, crowd), threshold)


def match_score(options: Options, match: Match) -> float:
    """To six places, in a third of the time that `round(score, 6)` takes."""
    return max(round((match.score - options.penalty) * 1e6) / 1e6, LEAST_SCORE)


def crowd_scores(options: Options, crowd: Crowd) -> np.ndarray:
    """The same, for each row."""
    return np.maximum(np.rint((crowd.rows["score"] - options.penalty) * 1e6) / 1e6, LEAST_SCORE)


def match_verdict(options: Options, match: Match) -> str:
    if match.is_overruled:
        return "maybe"
    return decide.verdict(match_score(options, match), match.literal and match.on_path, yes_score(options))


def crowd_verdicts(options: Options, crowd: Crowd) -> np.ndarray:
    """Whether each row is a YES."""
    return crowd.rows["is_yes"] | (crowd_scores(options, crowd) >= yes_score(options))


def yes_score(options: Options) -> float:
    return decide.YES_SCORE if options.threshold is None else options.threshold
