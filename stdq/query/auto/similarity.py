"""How alike the term and the words heard are, and how common each is."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from operator import eq, ne
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel, JaroWinkler, Levenshtein, Postfix, Prefix
from rapidfuzz.fuzz import partial_ratio

from stdq.language.comparing import comparable
from stdq.language.language import Language
from stdq.language.normalise import pieces, words
from stdq.language.numbers import has_figures
from stdq.language.phones import VOWELS, classes, phone_cost
from stdq.language.unspaced import is_unspaced
from stdq.query.auto.confusions import Cores
from stdq.query.auto.rarity import rarity, surprise, zipfs
from stdq.query.context import SearchContext
from stdq.query.term import Words

_NO_VOWELS = str.maketrans("", "", VOWELS)
_CONSONANTS = re.compile(f"[^{VOWELS}]")
_PIECE_MARKS = re.compile(r"(?<=[^\W\d])[_+] \+?| \+")
_phone_cost = lru_cache(1 << 12)(phone_cost)
_similarity = Levenshtein.normalized_similarity


class SimilarityFeatures(NamedTuple):
    """The term against the words heard. The core is what is left without the words that they share."""

    same_words: np.ndarray
    other_reading: np.ndarray  # such as an acronym said by its letters
    same_letters: np.ndarray
    same_sounds: np.ndarray
    letter_similarity: np.ndarray
    sound_similarity: np.ndarray
    class_similarity: np.ndarray
    consonant_similarity: np.ndarray
    letters_in_common: np.ndarray
    jaro_winkler: np.ndarray
    letter_edits: np.ndarray
    term_phones: np.ndarray
    term_words: np.ndarray
    more_words: np.ndarray
    fewer_words: np.ndarray
    more_phones: np.ndarray
    fewer_phones: np.ndarray
    same_start: np.ndarray
    same_end: np.ndarray
    heard_adds_ending: np.ndarray
    heard_lacks_ending: np.ndarray
    only_ending_differs: np.ndarray
    only_start_differs: np.ndarray
    shared_rarity: np.ndarray
    core_phones: np.ndarray
    core_letter_similarity: np.ndarray
    core_sound_similarity: np.ndarray
    core_class_similarity: np.ndarray
    term_frequency: np.ndarray
    term_core_frequency: np.ndarray
    term_core_unknown: np.ndarray
    term_core_rarity: np.ndarray
    heard_frequency: np.ndarray
    heard_core_frequency: np.ndarray
    heard_core_unknown: np.ndarray
    heard_core_rarity: np.ndarray
    term_core_in_archive: np.ndarray
    term_core_never_written: np.ndarray
    term_core_surprise: np.ndarray
    inside_similarity: np.ndarray
    extra_part_frequency: np.ndarray
    missing_part_frequency: np.ndarray
    weakest_word: np.ndarray
    vowel_similarity: np.ndarray
    more_vowels: np.ndarray
    fewer_vowels: np.ndarray
    first_sound_cost: np.ndarray
    last_sound_cost: np.ndarray
    core_sounds_in_common: np.ndarray
    core_words: np.ndarray
    apostrophe_differs: np.ndarray
    heard_figures: np.ndarray
    unspaced: np.ndarray
    no_word_list: np.ndarray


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
    consonants: str
    vowels: str
    log_phones: float
    rarest: float  # the frequencies of its rarest and its commonest word
    commonest: float
    rarity: float
    has_apostrophe: bool
    has_figures: bool


def _wording(language: Language, words: Words) -> _Wording:
    sounds, frequencies, text = language.pronounce(words), zipfs(language, words), "".join(words)
    return _Wording(
        sounds,
        "".join(map(language.spell, words)),
        classes(sounds),
        sounds.translate(_NO_VOWELS),
        _CONSONANTS.sub("", sounds),
        math.log(min(30, len(sounds) or 1)),
        min(frequencies),
        max(frequencies),
        rarity(frequencies),
        "'" in text,
        has_figures(text),
    )


class _Wordings:
    """Many of them, as a column for each field: a tuple of strings, or an array."""

    def __init__(self, wordings: Iterable[_Wording]) -> None:
        self.sounds, self.letters, self.classes, self.consonants, self.vowels, *numbers = zip(*wordings)
        self.log_phones, self.rarest, self.commonest, self.rarity, self.apostrophe, self.figures = np.array(
            numbers
        )


def similarity_features(
    context: SearchContext, compared: Sequence[tuple[Sequence[Words], Words]]
) -> tuple[np.ndarray, np.ndarray, list[Cores]]:
    """For each pair of a term's readings and some words heard: a row of `SimilarityFeatures`, whether the
    words are the term's own, and the two cores."""
    language, wording = context.language, context.language.cached(_wording, 1 << 14)
    own_words, term_words, words = zip(*(_aligned(language, wording, *pair) for pair in compared))
    term_core_words, core_words, shared = zip(*map(_cores, term_words, words))
    term, heard, term_core, core = (
        _Wordings(map(wording, own)) for own in (term_words, words, term_core_words, core_words)
    )
    a, b = term_core.letters, core.letters
    start, end = _each(Prefix.similarity, a, b), _each(Postfix.similarity, a, b)
    a_length, b_length, differ = _each(len, a), _each(len, b), _each(ne, a, b)
    longest = np.maximum(np.maximum(a_length, b_length), 1)
    in_archive = {
        own: min(context.count(piece) for word in own for piece in pieces(word))
        for own in set(term_core_words)
    }
    written = _each(in_archive.__getitem__, term_core_words)
    more_words = _each(len, words) - _each(len, term_words)
    more_phones = _each(len, heard.sounds) - _each(len, term.sounds)
    more_vowels = _each(len, core.vowels) - _each(len, term_core.vowels)
    features = SimilarityFeatures(
        same_words=_each(eq, term_words, words),
        other_reading=_each(
            lambda one, own: one != own and not has_figures("".join(one + own)), term_words, own_words
        ),
        same_letters=_each(eq, term.letters, heard.letters),
        same_sounds=_each(eq, term.sounds, heard.sounds),
        letter_similarity=_each(_similarity, term.letters, heard.letters),
        sound_similarity=_each(_similarity, term.sounds, heard.sounds),
        class_similarity=_each(_similarity, term.classes, heard.classes),
        consonant_similarity=_each(_similarity, term.consonants, heard.consonants),
        letters_in_common=_each(Indel.normalized_similarity, term.letters, heard.letters),
        jaro_winkler=_each(JaroWinkler.similarity, term.letters, heard.letters),
        letter_edits=np.log1p(np.minimum(_each(Levenshtein.distance, a, b), 12)),
        term_phones=term.log_phones,
        term_words=_up_to(4, _each(len, term_words)),
        more_words=_up_to(3, more_words),
        fewer_words=_up_to(3, -more_words),
        more_phones=_up_to(5, more_phones),
        fewer_phones=_up_to(5, -more_phones),
        same_start=start / longest,
        same_end=end / longest,
        heard_adds_ending=differ * (start == a_length),
        heard_lacks_ending=differ * (start == b_length),
        only_ending_differs=differ * (start >= np.maximum(3, longest - 3)),
        only_start_differs=differ * (end >= np.maximum(3, longest - 3)),
        shared_rarity=np.array([wording(own).rarity if own else 0 for own in shared]),
        core_phones=term_core.log_phones,
        core_letter_similarity=_each(_similarity, a, b),
        core_sound_similarity=_each(_similarity, term_core.sounds, core.sounds),
        core_class_similarity=_each(_similarity, term_core.classes, core.classes),
        term_frequency=term.rarest,
        term_core_frequency=term_core.rarest,
        term_core_unknown=term_core.rarest == 0,
        term_core_rarity=term_core.rarity,
        heard_frequency=core.commonest,
        heard_core_frequency=core.rarest,
        heard_core_unknown=core.rarest == 0,
        heard_core_rarity=core.rarity,
        term_core_in_archive=np.log1p(_up_to(100, written)),
        term_core_never_written=written == 0,
        term_core_surprise=surprise(written, term_core.rarest, context.contents.seconds),
        inside_similarity=_each(partial_ratio, term_core.sounds, core.sounds) / 100,
        extra_part_frequency=_rest_frequencies(language, b, a, a_length == np.maximum(start, end)),
        missing_part_frequency=_rest_frequencies(language, a, b, b_length == np.maximum(start, end)),
        weakest_word=_each(partial(_weakest_word, language), term_words, heard.sounds) / 100,
        vowel_similarity=_each(_similarity, term_core.vowels, core.vowels),
        more_vowels=_up_to(3, more_vowels),
        fewer_vowels=_up_to(3, -more_vowels),
        first_sound_cost=np.array(
            [_phone_cost(one[:1], other[:1]) for one, other in zip(term_core.sounds, core.sounds)]
        ),
        last_sound_cost=np.array(
            [_phone_cost(one[-1:], other[-1:]) for one, other in zip(term_core.sounds, core.sounds)]
        ),
        core_sounds_in_common=_each(Indel.normalized_similarity, term_core.sounds, core.sounds),
        core_words=_up_to(4, _each(len, core_words)),
        apostrophe_differs=term.apostrophe != heard.apostrophe,
        heard_figures=core.figures,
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


def _weakest_word(language: Language, term: Words, sounds: str) -> float:
    return min([partial_ratio(language.sounds(word), sounds) for word in term])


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
