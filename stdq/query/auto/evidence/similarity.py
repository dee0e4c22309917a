"""How alike the term and the words heard are, and how common each is."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from operator import eq, ne
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein, Postfix, Prefix

from stdq.language.comparing import comparable
from stdq.language.language import Language
from stdq.language.rarity import rarity, zipfs
from stdq.language.readings.numbers import has_figures
from stdq.language.sounds.phones import VOWELS, classes, phone_cost
from stdq.language.text.normalise import Words, words
from stdq.language.text.unspaced import is_unspaced
from stdq.language.words.stems import are_forms_of_one
from stdq.query.auto.evidence.confusions import Cores

_NO_VOWELS = str.maketrans("", "", VOWELS)
_DIGITS = re.compile(r"\d")
_PIECE_MARKS = re.compile(r"(?<=[^\W\d])[_+] \+?| \+")
_phone_cost = lru_cache(1 << 12)(phone_cost)
_similarity = Levenshtein.normalized_similarity


class SimilarityFeatures(NamedTuple):
    """The term against the words heard. The core is what is left without the words that they share."""

    same_words: np.ndarray
    other_reading: np.ndarray
    same_letters: np.ndarray
    same_sounds: np.ndarray
    letter_similarity: np.ndarray
    sound_similarity: np.ndarray
    letter_edits: np.ndarray
    term_phones: np.ndarray
    term_words: np.ndarray
    more_words: np.ndarray
    more_phones: np.ndarray
    fewer_phones: np.ndarray
    same_start: np.ndarray
    heard_adds_ending: np.ndarray
    heard_lacks_ending: np.ndarray
    only_ending_differs: np.ndarray
    only_start_differs: np.ndarray
    shared_rarity: np.ndarray
    core_phones: np.ndarray
    core_letter_similarity: np.ndarray
    core_class_similarity: np.ndarray
    term_core_frequency: np.ndarray
    heard_frequency: np.ndarray
    heard_core_frequency: np.ndarray
    heard_core_rarity: np.ndarray
    extra_part_frequency: np.ndarray
    more_vowels: np.ndarray
    fewer_vowels: np.ndarray
    first_sound_cost: np.ndarray
    last_sound_cost: np.ndarray
    apostrophe_differs: np.ndarray
    unspaced: np.ndarray
    no_word_list: np.ndarray
    second_reading: np.ndarray
    same_stem: np.ndarray
    plural: np.ndarray
    holds_term: np.ndarray
    other_digits: np.ndarray


@lru_cache(maxsize=1 << 12)
def whole_words(heard: str, units: Words, code: str) -> Words:
    """Sub-word pieces, or a run of phone units, are judged as the one word that they make."""
    if any(word.startswith("/") for word in units):
        return tuple(" ".join(units).replace("/ /", "_").split())
    if "▁" in heard:
        heard = heard.replace(" ", "").replace("▁", " ")
    return tuple(words(_PIECE_MARKS.sub("", heard), code)) or units


class _Wording(NamedTuple):
    """All that the evidence needs of some words. It is worked out once, and serves every term."""

    sounds: str
    letters: str
    classes: str
    vowels: int
    log_phones: float
    rarest: float  # the frequencies of its rarest and its commonest word
    commonest: float
    rarity: float
    has_apostrophe: bool


def _wording(language: Language, words: Words, is_foreign: bool = False) -> _Wording:
    sounds = "".join(map(language.second_sounds, words)) if is_foreign else language.pronounce(words)
    frequencies, text = zipfs(language, words), "".join(words)
    return _Wording(
        sounds,
        "".join(map(language.spell, words)),
        classes(sounds),
        len(sounds) - len(sounds.translate(_NO_VOWELS)),
        math.log(min(30, len(sounds) or 1)),
        min(frequencies),
        max(frequencies),
        rarity(frequencies),
        "'" in text,
    )


class _Wordings:
    """Many of them, as a column for each field: a tuple of strings, or an array."""

    def __init__(self, wordings: Iterable[_Wording]) -> None:
        self.sounds, self.letters, self.classes, *rest = zip(*wordings)
        numbers = np.array(rest)
        self.vowels, self.log_phones, self.rarest, self.commonest, self.rarity, self.apostrophe = numbers


def similarity_features(
    language: Language, compared: Sequence[tuple[Sequence[Words], Words]]
) -> tuple[np.ndarray, np.ndarray, list[Cores]]:
    """For each pair of a term's readings and some words heard: a row of `SimilarityFeatures`, whether the
    words are the term's own, and the two cores."""
    wording = language.cached(_wording, 1 << 14)
    own_words, term_words, words = zip(*(_aligned(language, wording, *pair) for pair in compared))
    term_core_words, core_words, shared = zip(*map(_cores, term_words, words))
    heard, core = _Wordings(map(wording, words)), _Wordings(map(wording, core_words))
    is_foreign = list(map(partial(_is_heard_as_foreign, language, wording), term_core_words, core.sounds))
    term, term_core = (
        _Wordings(wording(one, True) if is_so else wording(one) for one, is_so in zip(own, is_foreign))
        for own in (term_words, term_core_words)
    )
    a, b = term_core.letters, core.letters
    start, end = _each(Prefix.similarity, a, b), _each(Postfix.similarity, a, b)
    a_length, b_length, differ = _each(len, a), _each(len, b), _each(ne, a, b)
    longest = np.maximum(np.maximum(a_length, b_length), 1)
    more_words = _each(len, words) - _each(len, term_words)
    more_phones = _each(len, heard.sounds) - _each(len, term.sounds)
    more_vowels = core.vowels - term_core.vowels
    is_plural = differ * _each(lambda one, other: one.removesuffix("s") == other.removesuffix("s"), a, b)
    features = SimilarityFeatures(
        same_words=_each(eq, term_words, words),
        other_reading=_each(
            lambda one, own: one != own and not has_figures("".join(one + own)), term_words, own_words
        ),
        same_letters=_each(eq, term.letters, heard.letters),
        same_sounds=_each(eq, term.sounds, heard.sounds),
        letter_similarity=_each(_similarity, term.letters, heard.letters),
        sound_similarity=_each(_similarity, term.sounds, heard.sounds),
        letter_edits=np.log1p(np.minimum(_each(Levenshtein.distance, a, b), 12)),
        term_phones=term.log_phones,
        term_words=_up_to(4, _each(len, term_words)),
        more_words=_up_to(3, more_words),
        more_phones=_up_to(5, more_phones),
        fewer_phones=_up_to(5, -more_phones),
        same_start=start / longest,
        heard_adds_ending=differ * (start == a_length),
        heard_lacks_ending=differ * (start == b_length),
        only_ending_differs=differ * (start >= np.maximum(3, longest - 3)),
        only_start_differs=differ * (end >= np.maximum(3, longest - 3)),
        shared_rarity=np.array([wording(own).rarity if own else 0 for own in shared]),
        core_phones=term_core.log_phones,
        core_letter_similarity=_each(_similarity, a, b),
        core_class_similarity=_each(_similarity, term_core.classes, core.classes),
        term_core_frequency=term_core.rarest,
        heard_frequency=core.commonest,
        heard_core_frequency=core.rarest,
        heard_core_rarity=core.rarity,
        extra_part_frequency=_rest_frequencies(language, b, a, a_length == np.maximum(start, end)),
        more_vowels=_up_to(3, more_vowels),
        fewer_vowels=_up_to(3, -more_vowels),
        first_sound_cost=np.array(
            [_phone_cost(one[:1], other[:1]) for one, other in zip(term_core.sounds, core.sounds)]
        ),
        last_sound_cost=np.array(
            [_phone_cost(one[-1:], other[-1:]) for one, other in zip(term_core.sounds, core.sounds)]
        ),
        apostrophe_differs=term.apostrophe != heard.apostrophe,
        second_reading=np.array(is_foreign),
        same_stem=_each(partial(_are_other_forms, language.code), term_core_words, core_words),
        plural=is_plural,
        holds_term=differ * _each(str.__contains__, b, a) * (1 - is_plural),
        other_digits=_each(_have_other_digits, term_core_words, core_words),
        unspaced=np.array([is_unspaced(own[0]) for own in term_core_words]),
        no_word_list=np.full(len(words), not language.has_frequencies),
    )
    return np.array(features).T, features.same_words > 0, list(zip(term_core.sounds, core.sounds, a, b))


def _each(function: Callable[..., float], *columns: Sequence) -> np.ndarray:
    return np.fromiter(map(function, *columns), float, len(columns[0]))


def _aligned(
    language: Language, wording: Callable[[Words], _Wording], readings: Sequence[Words], heard: Words
) -> tuple[Words, Words, Words]:
    """As they are compared: the term's own words, its nearest reading, and the words heard."""
    readings, heard = comparable(language, readings, heard)
    if heard in readings or len(readings) == 1:
        nearest = heard if heard in readings else readings[0]
    else:
        sounds = wording(heard).sounds
        nearest = max(readings, key=lambda words: _similarity(wording(words).sounds, sounds))
    if any(word.startswith("/") for word in heard) and wording(heard).sounds == wording(nearest).sounds:
        heard = nearest  # phone units have no spelling that could differ
    return readings[0], nearest, heard


def _is_heard_as_foreign(
    language: Language, wording: Callable[..., _Wording], term: Words, heard: str
) -> bool:
    if not language.has_second_sounds:
        return False
    first, second = wording(term).sounds, wording(term, True).sounds
    return first != second and _similarity(second, heard) > _similarity(first, heard)


def _are_other_forms(code: str, term: Words, heard: Words) -> bool:
    if len(term) != len(heard) or term == heard:
        return False
    return all(are_forms_of_one(code, *pair) for pair in zip(term, heard))


def _have_other_digits(term: Words, heard: Words) -> bool:
    if term[0].isalpha() and len(term) == 1:
        return False
    own, other = (_DIGITS.findall("".join(words)) for words in (term, heard))
    return bool(own and other and own != other)


def _cores(term: Words, heard: Words) -> tuple[Words, Words, Words]:
    """The two without the words that they share at their edges, and those words. No core is empty."""
    if term[0] != heard[0] and term[-1] != heard[-1]:
        return term, heard, ()
    before = Prefix.similarity(term, heard)
    after = Postfix.similarity(term[before:], heard[before:])
    if before + after >= min(len(term), len(heard)):
        return term, heard, ()
    end = len(term) - after
    return term[before:end], heard[before : len(heard) - after], term[:before] + term[end:]


def _up_to(most: int, counts: np.ndarray) -> np.ndarray:
    return np.minimum(np.maximum(counts, 0), most)


def _rest_frequencies(
    language: Language, wholes: Sequence[str], parts: Sequence[str], is_edge: np.ndarray
) -> np.ndarray:
    """Where the whole begins or ends with the part: how common the rest is as a word, like `bank`."""
    found = np.zeros(len(wholes))
    for at in is_edge.nonzero()[0].tolist():
        whole, part = wholes[at], parts[at]
        rest = whole.removeprefix(part) if whole.startswith(part) else whole.removesuffix(part)
        if 3 <= len(rest) < len(whole):
            [found[at]] = zipfs(language, (rest,))
    return found
