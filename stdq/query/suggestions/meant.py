"""For a term that is hardly written: a near spelling that is common."""

from typing import Any

from rapidfuzz import process
from rapidfuzz.distance import OSA

from stdq.language.rarity import surprise
from stdq.language.text.folding import unaccented
from stdq.language.words.stems import are_forms_of_one
from stdq.passages.encoding import SPAN
from stdq.passages.tokens import WORD
from stdq.query import phrases
from stdq.query.auto.finding import spellings
from stdq.query.context import SearchContext
from stdq.query.suggestions.usage import sampled, usual
from stdq.query.term import QueryTerm
from stdq.query.written import times_written

RARE = 10  # passages
COMMON, RATIO = 3, 20  # the other spelling is in so many passages, and in so many times the term's
# A word that is so common in the language is no slip, unless the other is this archive's own.
KNOWN_ZIPF, OWN_SURPRISE = 3.0, 3.0
SOUNDALIKE, NEAR_WORDS = 0.85, 10
SAMPLE = 16


def meant(context: SearchContext, term: QueryTerm) -> dict[str, Any] | None:
    if not 0 < len(term.words) <= SPAN:
        return None
    context.counts([WORD + word for word in term.words])
    words = tuple(_commoner(context, word) or word for word in term.words)
    if words == term.words or (count := times_written(context, [words])[words]) < COMMON - (len(words) > 1):
        return None
    [places] = sampled(context, [phrases.phrase(words)], [count], SAMPLE)
    return {"term": usual((run.text.heard for run in places), " ".join(words)), "count": count}


def _commoner(context: SearchContext, word: str) -> str | None:
    if (own := context.count(word)) > RARE or len(word) < 3 or not word.isalpha():
        return None
    language, edits = context.language, 1 + (len(word) > 5)
    by_letters = process.extract(
        word, context.vocabulary.words, scorer=OSA.distance, score_cutoff=edits, limit=None
    )
    by_sounds = spellings.nearest(context, word, (language.sounds(word),), NEAR_WORDS)
    distances = {other: 2 for other, nearness in by_sounds.items() if nearness >= SOUNDALIKE}
    distances |= {other: distance for other, distance, _ in by_letters}
    distances |= {other: 1 for other in by_sounds if language.sounds(other) == language.sounds(word)}
    context.counts([WORD + other for other in distances])

    def may_be_meant(other: str) -> bool:
        count = context.count(other)
        if count < max(COMMON, RATIO * own) or other == unaccented(word):  # accents are no slip
            return False
        if language.zipf(word) < KNOWN_ZIPF:
            return True
        if are_forms_of_one(language.code, word, other):
            return False
        is_own = surprise(count, language.zipf(other), context.contents.seconds) > OWN_SURPRISE
        return distances[other] == 1 and bool(is_own)

    others = filter(may_be_meant, distances)
    return min(others, key=lambda other: (distances[other], -context.count(other), other), default=None)
