"""The ways in which a term may be written and said, whatever the archive holds."""

from functools import cache, lru_cache
from typing import NamedTuple

from stdq.language.language import Language
from stdq.language.sounds.phones import PHONES, VOWELS, classes, phone_cost
from stdq.language.text.normalise import Words
from stdq.passages.tokens import WORD, trigram_tokens
from stdq.query.auto.finding import typed
from stdq.query.methods import exact
from stdq.query.term import QueryTerm

MAX_PRONUNCIATIONS = 3
SHORT_PHONES, NEAR_WORTH = 10, 0.5  # a term up to this length is also looked up by trigrams near its own
NEAR_COST = 0.3  # of two phones that differ in one feature, such as voice
MAX_REGROUPED = 4  # words in a term
MAX_TRIGRAMS = 400  # an engine takes 1,024 clauses


class Ways(NamedTuple):
    """All that follows from a term alone."""

    readings: list[Words]  # how it may be written: its own way, then those such as `q three` for `Q3`
    pronunciations: tuple[str, ...]  # how it may sound
    trigrams: dict[str, float]  # as tokens, each with how much it counts
    tokens: list[str]  # those, and the words of its readings and regroupings


def ways(language: Language, term: QueryTerm) -> Ways:
    return language.cached(_ways, 1 << 7)(term)


def _ways(language: Language, term: QueryTerm) -> Ways:
    others = [*typed.by_capitals(language, term), *language.readings(term.words)]
    sounds = [way for words in (term.words, *others) for way in language.pronunciations(words)]
    first, second = ("".join(map(way, term.words)) for way in (language.sounds, language.second_sounds))
    if _consonants(first) != _consonants(second):  # other vowels alone are found anyway
        sounds.append(second)
    pronunciations = tuple(dict.fromkeys(sounds))[:MAX_PRONUNCIATIONS]
    own = [token for way in pronunciations for token in trigram_tokens(way)][: MAX_TRIGRAMS // 2]
    short = trigram_tokens(pronunciations[0]) if len(pronunciations[0]) <= SHORT_PHONES else []
    near = [token for trigram in short for token in _near_trigrams(trigram)][: MAX_TRIGRAMS // 2]
    trigrams = dict.fromkeys(near, NEAR_WORTH) | dict.fromkeys(own, 1.0)
    readings = list(dict.fromkeys([*exact.spellings(term), *others]))
    written = (WORD + word for words in (*readings, *regroupings(term)) for word in words)
    return Ways(readings, pronunciations, trigrams, [*trigrams, *written])


def _consonants(sounds: str) -> list[str]:
    return [phone for phone in classes(sounds) if phone not in VOWELS]


@lru_cache(maxsize=1 << 12)
def _near_trigrams(token: str) -> list[str]:
    """With one phone changed for a like one."""
    return [token[:at] + other + token[at + 1 :] for at in (1, 2, 3) for other in _alike(token[at])]


@cache
def _alike(phone: str) -> list[str]:
    return [other for other in PHONES if 0 < phone_cost(phone, other) <= NEAR_COST]


@lru_cache(1 << 7)
def regroupings(term: QueryTerm) -> list[Words]:
    """The term's letters with one space more or one fewer: a compound split, or two words joined."""
    words = term.words
    if len(words) > MAX_REGROUPED:
        return []
    cuts = ((at, word, cut) for at, word in enumerate(words) for cut in range(2, len(word) - 1))
    split = [(*words[:at], word[:cut], word[cut:], *words[at + 1 :]) for at, word, cut in cuts]
    joined = [(*words[: at - 1], words[at - 1] + words[at], *words[at + 1 :]) for at in range(1, len(words))]
    return split + joined
