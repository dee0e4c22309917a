"""Words and phrases through any hypothesis of each slot (Kolkhorst, chapter 4)."""

import math
from collections.abc import Sequence
from itertools import islice, product

from stdq.language.text.normalise import MAX_LETTERS, Words
from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import SPAN
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.phrases import Phrase, group, phrase, runs
from stdq.query.plan import Literal, Plan
from stdq.query.runs import as_records
from stdq.query.term import QueryTerm
from stdq.store.base import Query

MAX_BETWEEN = 2  # other words between two of a phrase. More seldom fit into NIST's half second.


def exact(context: SearchContext, term: QueryTerm) -> Plan:
    return phrase_plan(context, term, [phrase(words) for words in spellings(term)])


def spellings(term: QueryTerm) -> list[Words]:
    """The term's own words. `e-mail` is two words in a transcript, but one among a slot's rivals."""
    forms = (dict.fromkeys([part, ("".join(part)[:MAX_LETTERS],)]) for part in term.parts)
    return [sum(choice, ()) for choice in islice(product(*forms), 16)]


def phrase_plan(
    context: SearchContext, term: QueryTerm, phrases: Sequence[Phrase], are_own: bool = False
) -> Plan:
    """Find any of the phrases, scored posterior × similarity. With `are_own`, each is the term itself."""
    own, between = set(spellings(term)), MAX_BETWEEN * context.options.between

    def match(batch: PassageBatch) -> list[Match]:
        found = []
        for choices in phrases:
            paths, scores = runs(batch, choices, between=between)
            for run, score in zip(as_records(batch, paths), scores.tolist()):
                similarity = math.prod(choice[word] for choice, word in zip(choices, run.words))
                run = run._replace(posterior=score / similarity, literal=are_own or run.words in own)
                found.append(Match(run, score, {"posterior": run.posterior, "similarity": similarity}))
        return found

    in_passage = (SPAN + between) // (1 + between)  # of a phrase's first words, so many are sure to be in one
    asked = list(dict.fromkeys(group(choices[:in_passage]) for choices in phrases if all(choices)))
    span = (max(map(len, phrases), default=1) - 1) * (1 + between) + 1
    if not between and (are_own or all(choices in map(phrase, own) for choices in phrases)):
        return Plan(Query(ordered=True), match, span, literal=Literal(asked, phrases))
    return Plan(Query(asked, ordered=True), match, span)
