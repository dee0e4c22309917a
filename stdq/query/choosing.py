"""Which of a term's scored matches are hits: the threshold, the filters, and the other terms."""

from typing import NamedTuple

import numpy as np

from stdq.model import Seconds
from stdq.query import decide
from stdq.query.combining import Combination
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.filters import Filter
from stdq.query.literals import LiteralTable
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
    passing = narrowed.chosen(context, found) if narrowed else found
    threshold = _threshold(context, passing if stated_seconds else found, stated_seconds)
    shown = _likely_enough(context.options, passing, threshold)
    return Chosen(combination.chosen(context, shown) if combination else shown, threshold)


def _threshold(context: SearchContext, found: Scored, stated_seconds: Seconds | None) -> float:
    options, contents, (matches, literals) = context.options, context.contents, found
    scores = [match_score(options, match) for match in matches if not match.is_for_filter]
    scores += literal_scores(options, literals)[literals.leaders].tolist() if literals else ()
    return round(decide.threshold(scores, stated_seconds or contents.seconds, options, contents.lattices), 6)


def _likely_enough(options: Options, found: Scored, threshold: float) -> Scored:
    is_probability = options.method == "auto" and options.decision == "default"
    least = 0 if options.all else min(threshold, yes_score(options)) if is_probability else threshold
    matches = [one for one in found.matches if match_score(options, one) >= least or one.run.is_written]
    if literals := found.literals:
        kept = (literal_scores(options, literals) >= least) | literals.rows["is_yes"]
        literals = literals.at_moments(kept[literals.leaders])
    return Scored(matches, literals)


def match_score(options: Options, match: Match) -> float:
    """To six places, in a third of the time that `round(score, 6)` takes."""
    return max(round((match.score - options.penalty) * 1e6) / 1e6, LEAST_SCORE)


def literal_scores(options: Options, literals: LiteralTable) -> np.ndarray:
    """The same, for each row."""
    return np.maximum(np.rint((literals.rows["score"] - options.penalty) * 1e6) / 1e6, LEAST_SCORE)


def match_verdict(options: Options, match: Match) -> str:
    if match.is_overruled:
        return "maybe"
    return decide.verdict(match_score(options, match), match.run.is_written, yes_score(options))


def literal_verdicts(options: Options, literals: LiteralTable) -> np.ndarray:
    """Whether each row is a YES."""
    return literals.rows["is_yes"] | (literal_scores(options, literals) >= yes_score(options))


def yes_score(options: Options) -> float:
    return decide.YES_SCORE if options.threshold is None else options.threshold
