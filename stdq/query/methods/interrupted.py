"""A phrase with something inside that is no part of it: a filler, or another speaker's aside.

The aligner of `auto` lets a short word pass in a long term. This finds the rest, on the best path.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

import numpy as np

from stdq.language.language import Language
from stdq.language.readings import numbers
from stdq.language.text.normalise import Words
from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import SPAN, turn_at
from stdq.passages.pauses import ends_sentence
from stdq.passages.tokens import DIALOGUE, WORD
from stdq.passages.vocabulary import SPELLING
from stdq.passages.vocabulary import WORD as WORDS
from stdq.query import phrases
from stdq.query.context import SearchContext
from stdq.query.match import Explanation, Match
from stdq.query.plan import Plan
from stdq.query.runs import as_records
from stdq.query.term import QueryTerm
from stdq.store.base import Query

SIMILARITY = 0.9  # so that the plain phrase ranks first
LONGEST_MS = 4000  # between two words of the phrase


def signs(context: SearchContext) -> list[str]:
    """A passage with such a phrase is filed under one of these."""
    return [DIALOGUE, *(WORD + word for word in context.language.fillers)]


def interrupted(context: SearchContext, term: QueryTerm) -> Plan | None:
    if len(term.words) < 2:
        return None
    ways = [term.words, *context.language.readings(term.words)]
    if not (written := [way for way in ways if 1 < len(way) < SPAN and all(map(context.count, way))]):
        return None
    counts = context.counts(every := signs(context))
    if not (held := tuple(filter(counts.__getitem__, every))):
        return None
    query = Query([(*phrases.group(phrases.phrase(way)), held) for way in written])
    return Plan(query, partial(_matches, written, context.language), SPAN)


def _matches(ways: Sequence[Words], language: Language, batch: PassageBatch) -> list[Match]:
    found = []
    for hypotheses, own in chain.from_iterable(_runs(way, language, batch) for way in ways):
        [run], posterior = as_records(batch, hypotheses[None]), math.prod(batch.posterior[own].tolist())
        explanation: Explanation = {"match": "the term, with a filler or an aside", "posterior": posterior}
        found.append(Match(run._replace(posterior=posterior), SIMILARITY * posterior, explanation))
    return found


def _runs(words: Words, language: Language, batch: PassageBatch) -> Iterator[tuple[np.ndarray, list[int]]]:
    """The hypotheses from the phrase's first word to its last, and its own among them."""
    path, fillers = batch.path, language.fillers
    starts = phrases.runs(batch, phrases.phrase(words[:1]))[0][:, 0]
    starts = starts[batch.likeliest[starts]]
    for first, passage in zip(path.searchsorted(starts).tolist(), batch.passage_of(starts).tolist()):
        ahead = path[first : first + SPAN]
        ahead = ahead[ahead < batch.first_record[passage + 1]]
        heard = batch.vocabulary.texts(WORDS, batch.records["form"][ahead])
        if tuple(heard[: len(words)]) == words or not set(words) <= set(heard):
            continue
        notes = batch.passages[passage].notes
        speakers = [turn_at(notes, slot)[2] for slot in batch.position[ahead].tolist()]
        own = (at for at, speaker in enumerate(speakers) if speaker == speakers[0])
        kept = [at for at in own if heard[at] not in fillers or heard[at] in words][: len(words)]
        if tuple(heard[at] for at in kept) != words or not _runs_on(batch, ahead[kept]):
            continue
        # `July, um, twenty` is not `July 20` if `eighth` comes next.
        if not any(numbers.runs_on(language.code, words[-1], word) for word in heard[kept[-1] + 1 :][:1]):
            yield ahead[: kept[-1] + 1], ahead[kept].tolist()


def _runs_on(batch: PassageBatch, own: np.ndarray) -> bool:
    """Whether these words are close enough, and in one sentence."""
    spellings = batch.vocabulary.texts(SPELLING, batch.records["form"][own[:-1]])
    gaps = batch.start_ms[own[1:]] - batch.end_ms[own[:-1]]
    return bool(gaps.max() <= LONGEST_MS) and not any(map(ends_sentence, spellings))
