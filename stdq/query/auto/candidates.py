"""Which passages `auto` looks at: all that hold the term, and those that share most sounds with it."""

import math
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from stdq.language.language import Language
from stdq.language.phones import PHONES, VOWELS, phone_cost
from stdq.passages.tokens import GRAM, WORD, outline_tokens, trigram_tokens
from stdq.query.context import SearchContext
from stdq.query.methods.clitics import clitic_groups
from stdq.query.methods.exact import groups, phrase, spellings
from stdq.query.term import QueryTerm, Words
from stdq.store.base import Query

PASSAGE_PHONES, FEWEST_PASSAGES, MOST_PASSAGES = 2200, 112, 320
SHORT_PHONES = 10  # a term up to this length is also looked up by trigrams that are near its own
NEAR_COST = 0.3  # of two phones that differ in one feature, such as voice
MAX_PRONUNCIATIONS = 3
MIN_PART, MAX_REGROUPED = 3, 4  # letters in a part of a word; words in a term
MAX_TOKENS = 400  # an engine takes 1,024 clauses


class Ways(NamedTuple):
    """All that follows from a term alone."""

    readings: list[Words]  # how it may be written: its own way, then those such as `q three` for `Q3`
    pronunciations: dict[str, Words]  # how it may sound, each with a reading that gives it
    hints: dict[str, int]  # the tokens that a mishearing may share with it, and how much each counts
    tokens: list[str]  # all whose counts it needs, so that one question to the store gets them


def ways(language: Language, term: QueryTerm) -> Ways:
    return language.cached(_ways, 1 << 7)(term)


def _ways(language: Language, term: QueryTerm) -> Ways:
    others = language.readings(term.words)
    readings = list(dict.fromkeys([*spellings(term), *others]))
    by_sounds: dict[str, Words] = {}
    for words in term.words, *others:
        for sounds in language.pronunciations(words):
            by_sounds.setdefault(sounds, words)
    pronunciations = dict(list(by_sounds.items())[:MAX_PRONUNCIATIONS])
    hints = _hints(language, term, pronunciations)
    written = (WORD + word for words in (*readings, *regroupings(term)) for word in words)
    return Ways(readings, pronunciations, hints, list(dict.fromkeys([*hints, *written])))


def counted(context: SearchContext, term: QueryTerm) -> list[str]:
    return ways(context.language, term).tokens


@lru_cache(1 << 7)
def regroupings(term: QueryTerm) -> list[Words]:
    """The term's letters with one space more or one fewer: a compound split, or two words joined."""
    words = term.words
    if len(words) > MAX_REGROUPED:
        return []
    split = [
        (*words[:at], word[:cut], word[cut:], *words[at + 1 :])
        for at, word in enumerate(words)
        for cut in range(2, len(word) - 1)
    ]
    return split + [
        (*words[: at - 1], words[at - 1] + words[at], *words[at + 1 :]) for at in range(1, len(words))
    ]


def written_regroupings(context: SearchContext, term: QueryTerm) -> list[Words]:
    """Those whose words are all in the archive."""
    counts = context.counts(counted(context, term))
    return [words for words in regroupings(term) if all(counts[WORD + word] for word in words)]


def _hints(language: Language, term: QueryTerm, pronunciations: dict[str, Words]) -> dict[str, int]:
    tokens = [WORD + word for word in term.words]
    for sounds, words in pronunciations.items():
        tokens += [
            *outline_tokens("".join(words), sounds),
            *(token for word in words for token in outline_tokens(word, language.sounds(word))),
            *trigram_tokens(sounds),
        ]
    sounds = language.pronounce(term.words)
    own = trigram_tokens(sounds) if len(sounds) <= SHORT_PHONES else []
    near = [token for trigram in own for token in _near_trigrams(trigram.removeprefix(GRAM))]
    return dict.fromkeys(near[: MAX_TOKENS // 2], 2) | dict.fromkeys(tokens[:MAX_TOKENS], 4)


@lru_cache(maxsize=1 << 12)
def _near_trigrams(trigram: str) -> list[str]:
    """With one phone changed for a like one, or two consonants: `eks` for `egz`."""
    near = []
    for phones in product(*map(_alike, trigram)):
        changed = [new for new, old in zip(phones, trigram) if new != old]
        if len(changed) == 1 or (len(changed) == 2 and set(changed).isdisjoint(VOWELS)):
            near.append(GRAM + "".join(phones))
    return near


@cache
def _alike(phone: str) -> list[str]:
    return [other for other in PHONES if phone_cost(phone, other) <= NEAR_COST] or [phone]


def passage_limit(phones: int) -> int:
    """How many passages that only sound like the term are fetched, for each recogniser of a recording.

    A short term gets more: it has few tokens to be found by, and is quick to align.
    """
    return min(max(PASSAGE_PHONES // max(1, phones), FEWEST_PASSAGES), MOST_PASSAGES)


def query(context: SearchContext, term: QueryTerm) -> Query:
    readings, _, hints, tokens = ways(context.language, term)
    counts, passages = context.counts(tokens), context.contents.passages
    # Rare tokens count more. The weights are whole, so that both stores add them up alike.
    weights = {
        token: 1 + int(worth * math.log(passages / count)) if count < passages else 1
        for token, worth in hints.items()
        if (count := counts[token])
    }
    # Shorter parts are such common words that all their passages would be too many.
    regrouped = [
        words
        for words in written_regroupings(context, term)
        if all(len(word) >= MIN_PART or word in term.words for word in words)
    ]
    literal = [group for words in (*readings, *regrouped) for group in groups(phrase(words))]
    literal += [group for words in readings for group in clitic_groups(context.language, words)]
    best = passage_limit(len(context.language.pronounce(term.words)))
    return Query(groups=literal, weights=weights, best=round(best * context.contents.breadth))
