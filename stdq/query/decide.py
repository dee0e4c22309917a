"""Which hits get a true `decision`, as ATWV wants it, and which a person is shown as YES."""

import math
from collections.abc import Sequence

from stdq.model import NIST_BETA
from stdq.query.options import Options

# Without a ceiling, a small archive or a common word gets no YES at all.
CEILING = 0.5
# Without a floor, a term that nobody said gets its least bad candidate as a YES. So a term's first YES
# must do as well as if the term were expected a few times. Once it has one, the floor is low.
FIRST_COUNT, FIRST_FLOORS = 2.5, (0.06, 0.13)
LATTICE_FLOORS = 0.06, 0.25  # a lattice has a bad candidate for nearly every term
FLOOR = 0.005
YES_SCORE = 0.4  # from which a hit is a YES for a person. ATWV's threshold also takes long shots.


def verdict(score: float, literal_on_path: bool, least: float = YES_SCORE) -> str:
    return "YES" if score >= least or literal_on_path else "maybe"


def term_threshold(expected_count: float, speech_seconds: float, beta: float = NIST_BETA) -> float:
    """The probability above which a hit raises the term's expected value (Miller et al. 2007)."""
    return beta * expected_count / (speech_seconds + (beta - 1) * expected_count) if expected_count else 0.0


def threshold(
    scores: Sequence[float], speech_seconds: float, options: Options, lattices: bool = False
) -> float:
    if options.threshold is not None:
        return options.threshold
    plain = term_threshold(math.fsum(scores), speech_seconds)
    if options.decision == "tst":
        return plain
    first = _clamped(
        term_threshold(FIRST_COUNT, speech_seconds), *(LATTICE_FLOORS if lattices else FIRST_FLOORS)
    )
    return _clamped(plain, FLOOR if max(scores, default=0) >= first else first, CEILING)


def _clamped(value: float, floor: float, ceiling: float) -> float:
    return min(max(value, floor), ceiling)
