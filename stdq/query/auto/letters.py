"""The last step of `auto`, where `stdq listen` has been: do the letters fit the term, or what was written?"""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from stdq.query import logistic
from stdq.query.auto import candidates
from stdq.query.auto.spotting import Windows, listener, spelt
from stdq.query.context import SearchContext
from stdq.query.logistic import Evidence, Weights
from stdq.query.match import Match
from stdq.query.term import QueryTerm

WEIGHTS = Path(__file__).with_name("letters.json")
MAX_READINGS = 4
GAIN_NATS = 10  # a difference of costs that is much greater says no more


def rescore(context: SearchContext, term: QueryTerm, judged: Sequence[Match]) -> None:
    covered, heard = evidence(context, term, judged)
    if covered:
        shown = (
            {name: heard[name] for name in ("letters_cost", "letters_gain")}
            if context.options.explain
            else {}
        )
        logistic.assign(
            covered,
            logistic.probabilities(heard, shipped()),
            shown,
            "the letters of `stdq listen`" * bool(shown),
        )


def evidence(
    context: SearchContext, term: QueryTerm, judged: Sequence[Match]
) -> tuple[list[Match], Evidence]:
    """The matches that have letters, and what those say."""
    language = context.language
    if not (pairs := [(match, entry) for match in judged if (entry := listener(context, match))]):
        return [], {}
    covered, listeners = map(list, zip(*pairs))
    windows = Windows(context, covered, listeners)
    ways = dict.fromkeys(spelt(language, words) for words in candidates.ways(language, term).readings)
    texts = list(ways)[:MAX_READINGS]
    cost = np.min([windows.costs([text] * len(covered)) for text in texts], axis=0)
    has_words = np.array([match.key != entry.key for match, entry in pairs], float)
    written = windows.costs([spelt(language, match.words) for match in covered])
    blur = np.log1p(windows.blur())
    return covered, {
        "logit": logistic.logit(np.array([match.score for match in covered])),
        "letters_cost": cost / max(len(texts[0]), 1),
        "letters_gain": has_words * np.tanh((written - cost) / GAIN_NATS),
        "has_words": has_words,  # the word recogniser has a candidate here too
        "blur": blur,
        "blurred_words": has_words * blur,
    }


@cache
def shipped() -> Weights:
    return json.loads(WEIGHTS.read_bytes())
