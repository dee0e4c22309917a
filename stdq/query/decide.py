"""Which hits get a YES."""

from stdq.model import NIST_BETA
from stdq.query.options import Options

# Without a floor, a term that nobody said gets its least bad candidate as a YES.
# Without a ceiling, a small archive or a common word gets no YES at all.
FLOOR, CEILING = 0.06, 0.5


def term_threshold(expected_count: float, speech_seconds: float, beta: float = NIST_BETA) -> float:
    """The probability above which a hit raises the term's expected value (Miller et al. 2007)."""
    return beta * expected_count / (speech_seconds + (beta - 1) * expected_count) if expected_count else 0.0


def threshold(expected_count: float, speech_seconds: float, options: Options) -> float:
    if options.threshold is not None:
        return options.threshold
    plain = term_threshold(expected_count, speech_seconds)
    return plain if options.decision == "tst" else min(max(plain, FLOOR), CEILING)
