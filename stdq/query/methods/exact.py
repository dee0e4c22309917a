"""Words and phrases through any hypothesis of each slot (Kolkhorst, chapter 4)."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, islice, product

import numpy as np

from stdq.language.normalise import MAX_LETTERS
from stdq.passages.batch import Layout, PassageBatch
from stdq.passages.encoding import SPAN
from stdq.passages.tokens import WORD
from stdq.query.context import SearchContext
from stdq.query.match import Match, matches
from stdq.query.plan import Plan
from stdq.query.term import QueryTerm, Words
from stdq.store.base import Query
from stdq.system import compiled

MAX_GROUPS = 200  # of one phrase's word combinations that are worth asking a store for
MAX_BETWEEN = 2  # other words between two of a phrase. More seldom fit into NIST's half second.

# For each place in a phrase, the words that may stand there and their similarity to what was asked.
Phrase = Sequence[Mapping[str, float]]

_runs = compiled.function(
    "phrase_runs", Layout, bytes, np.int64, np.int64, np.float64, int, int, int, np.int64, np.float64, int
)


def exact(context: SearchContext, term: QueryTerm) -> Plan:
    return phrase_plan(context, term, [phrase(words) for words in spellings(term)])


def phrase(words: Sequence[str], similarity: float = 1.0) -> Phrase:
    return [{word: 1.0 if place else similarity} for place, word in enumerate(words)]


def spellings(term: QueryTerm) -> list[Words]:
    """The term's own words. `e-mail` is two words in a transcript, but one among a slot's rivals."""
    forms = (dict.fromkeys([part, ("".join(part)[:MAX_LETTERS],)]) for part in term.parts)
    return [sum(choice, ()) for choice in islice(product(*forms), 16)]


def phrase_plan(context: SearchContext, term: QueryTerm, phrases: Sequence[Phrase]) -> Plan:
    """Find any of the phrases, scored posterior × similarity."""
    own, between = set(spellings(term)), MAX_BETWEEN * context.options.between

    def match(batch: PassageBatch) -> list[Match]:
        found = []
        for choices in phrases:
            paths, scores = runs(batch, choices, between=between)
            for one, score in zip(matches(batch, paths), scores.tolist()):
                similarity = math.prod(choice[word] for choice, word in zip(choices, one.words))
                one.fit, one.posterior = score, score / similarity
                one.literal = one.words in own
                one.explanation = {"posterior": one.posterior, "similarity": similarity}
                found.append(one)
        return found

    in_passage = (SPAN + between) // (1 + between)  # of a phrase's first words, so many are sure to be in one
    asked = dict.fromkeys(group for choices in phrases for group in groups(choices[:in_passage]))
    span = (max(map(len, phrases), default=1) - 1) * (1 + between) + 1
    return Plan(Query(groups=list(asked), ordered=True), match, span)


def groups(choices: Phrase) -> list[Words]:
    """Sequences of tokens, one of which is in every passage where the phrase starts."""
    places = list(choices[:SPAN])
    while len(places) > 1 and math.prod(map(len, places)) > MAX_GROUPS:
        places.remove(max(places, key=len))
    return list(product(*([WORD + word for word in place] for place in places)))


def runs(
    batch: PassageBatch, choices: Phrase, lenient: bool = False, between: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """The likeliest path, as a row of hypotheses, for each first and last one that the phrase joins.

    Also each path's posterior × similarity. `lenient` lets pass the pauses inside a short segment, as
    `pauses` says. Up to `between` other words may stand between two of the phrase, and do not count.
    """
    words = [word.encode() for choice in choices for word in choice]
    ends = np.fromiter(accumulate(map(len, words), initial=0), np.int64)
    first_words = np.fromiter(accumulate(map(len, choices), initial=0), np.int64)
    weights = np.array([weight for choice in choices for weight in choice.values()], float)
    asked = b"".join(words), ends, first_words, weights, len(choices), lenient, between
    room, found = 0, len(batch.passages)
    while found > room:
        room = found
        paths, scores = np.empty((room, len(choices)), np.int64), np.empty(room)
        if (found := _runs(batch.layout, *asked, paths, scores, room)) < 0:
            raise MemoryError
    return paths[:found], scores[:found]
