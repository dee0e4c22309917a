"""Which passages `auto` looks at: all that hold the term, and those that share most sounds with it."""

import math

from stdq.query.exact import groups, phrase, spellings
from stdq.query.plan import Scope, Wanted, Words
from stdq.store.base import WORD, Query
from stdq.store.tokens import skeleton_token, trigram_tokens

BEST_PASSAGES = 100  # for each recogniser of a recording
MAX_PRONUNCIATIONS = 3
MAX_TOKENS = 400  # an engine takes 1,024 clauses


def readings(scope: Scope, term: Wanted) -> list[Words]:
    """The ways to write the term: its own, then those such as `q three` for `Q3`."""
    return list(dict.fromkeys([*spellings(term), *scope.language.readings(term.words)]))


def pronunciations(scope: Scope, term: Wanted) -> dict[str, Words]:
    """The different ways in which the term sounds, each with a reading that gives it."""
    ways: dict[str, Words] = {}
    for words in term.words, *scope.language.readings(term.words):
        ways.setdefault("".join(map(scope.language.sounds, words)), words)
    return dict(list(ways.items())[:MAX_PRONUNCIATIONS])


def counted(scope: Scope, term: Wanted) -> list[str]:
    """The tokens that hint at the term."""
    tokens = [WORD + word for word in term.words]
    for sounds, words in pronunciations(scope, term).items():
        tokens += [
            *map(skeleton_token, {sounds, *map(scope.language.sounds, words)}),
            *trigram_tokens(sounds),
        ]
    return sorted(set(tokens[:MAX_TOKENS]))


def query(scope: Scope, term: Wanted) -> Query:
    tokens = counted(scope, term)
    counts = scope.counts(tokens)
    # Rare tokens count more. The weights are whole, so that both stores add them up alike.
    weights = {
        token: 1 + int(4 * math.log(max(1, scope.passages / counts[token])))
        for token in tokens
        if counts[token]
    }
    literal = [group for words in readings(scope, term) for group in groups(phrase(words))]
    return Query(groups=literal, weights=weights, best=BEST_PASSAGES * scope.most_sources)
