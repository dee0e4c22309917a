"""How alike the term and the words heard are, and how common each is."""

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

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
_similarity = Levenshtein.normalized_similarity


class SimilarityFeatures(NamedTuple):
    """The term against the words heard. The core is what is left without the words that they share."""

    same_words: float
    other_reading: float  # such as an acronym said by its letters
    same_letters: float
    same_sounds: float
    letter_similarity: float
    sound_similarity: float
    class_similarity: float
    consonant_similarity: float
    letters_in_common: float
    jaro_winkler: float
    letter_edits: float
    term_phones: float
    term_words: float
    more_words: float
    fewer_words: float
    more_phones: float
    fewer_phones: float
    same_start: float
    same_end: float
    heard_adds_ending: float
    heard_lacks_ending: float
    only_ending_differs: float
    only_start_differs: float
    shared_rarity: float
    core_phones: float
    core_letter_similarity: float
    core_sound_similarity: float
    core_class_similarity: float
    term_frequency: float
    term_core_frequency: float
    term_core_unknown: float
    term_core_rarity: float
    heard_frequency: float
    heard_core_frequency: float
    heard_core_unknown: float
    heard_core_rarity: float
    term_core_in_archive: float
    term_core_never_written: float
    term_core_surprise: float
    inside_similarity: float
    extra_part_frequency: float
    missing_part_frequency: float
    weakest_word: float
    vowel_similarity: float
    more_vowels: float
    fewer_vowels: float
    first_sound_cost: float
    last_sound_cost: float
    core_sounds_in_common: float
    core_words: float
    apostrophe_differs: float
    heard_figures: float
    unspaced: float
    no_word_list: float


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
    has_phone_units: bool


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
        "/" in text and any(word.startswith("/") for word in words),
    )


class Similarities:
    """Compares one term with each wording that was heard."""

    def __init__(self, context: SearchContext, readings: Sequence[Words]) -> None:
        self._context, self._language, self._readings = context, context.language, readings
        self._wording: Callable[[Words], _Wording] = context.language.cached(_wording, 1 << 13)
        self._uses: dict[Words, tuple[int, float]] = {}

    def __call__(self, words: Words) -> tuple[SimilarityFeatures, Cores]:
        """Against the term's nearest reading. Also returns the two cores."""
        language = self._language
        readings, words = comparable(language, self._readings, words)
        term_words = self._nearest(readings, words)
        term, heard = self._wording(term_words), self._wording(words)
        if heard.has_phone_units and heard.sounds == term.sounds:
            words, heard = term_words, term  # phone units have no spelling that could differ
        term_core_words, core_words, shared = _cores(term_words, words)
        term_core, core = (
            (self._wording(term_core_words), self._wording(core_words)) if shared else (term, heard)
        )
        a, b = term_core.letters, core.letters
        start, end, longest = Prefix.similarity(a, b), Postfix.similarity(a, b), max(len(a), len(b), 1)
        written, surprising = self._in_archive(term_core_words)
        more_words, more_phones = len(words) - len(term_words), len(heard.sounds) - len(term.sounds)
        more_vowels = len(core.vowels) - len(term_core.vowels)
        features = SimilarityFeatures(
            same_words=term_words == words,
            other_reading=term_words != readings[0] and not has_figures("".join(term_words + readings[0])),
            same_letters=term.letters == heard.letters,
            same_sounds=term.sounds == heard.sounds,
            letter_similarity=_similarity(term.letters, heard.letters),
            sound_similarity=_similarity(term.sounds, heard.sounds),
            class_similarity=_similarity(term.classes, heard.classes),
            consonant_similarity=_similarity(term.consonants, heard.consonants),
            letters_in_common=Indel.normalized_similarity(term.letters, heard.letters),
            jaro_winkler=JaroWinkler.similarity(term.letters, heard.letters),
            letter_edits=math.log1p(Levenshtein.distance(a, b, score_cutoff=11)),
            term_phones=term.log_phones,
            term_words=_up_to(4, len(term_words)),
            more_words=_up_to(3, more_words),
            fewer_words=_up_to(3, -more_words),
            more_phones=_up_to(5, more_phones),
            fewer_phones=_up_to(5, -more_phones),
            same_start=start / longest,
            same_end=end / longest,
            heard_adds_ending=a != b and start == len(a),
            heard_lacks_ending=a != b and start == len(b),
            only_ending_differs=a != b and start >= 3 and start >= longest - 3,
            only_start_differs=a != b and end >= 3 and end >= longest - 3,
            shared_rarity=self._wording(shared).rarity if shared else 0,
            core_phones=term_core.log_phones,
            core_letter_similarity=_similarity(a, b),
            core_sound_similarity=_similarity(term_core.sounds, core.sounds),
            core_class_similarity=_similarity(term_core.classes, core.classes),
            term_frequency=term.rarest,
            term_core_frequency=term_core.rarest,
            term_core_unknown=not term_core.rarest,
            term_core_rarity=term_core.rarity,
            heard_frequency=core.commonest,
            heard_core_frequency=core.rarest,
            heard_core_unknown=not core.rarest,
            heard_core_rarity=core.rarity,
            term_core_in_archive=math.log1p(_up_to(100, written)),
            term_core_never_written=not written,
            term_core_surprise=surprising,
            inside_similarity=partial_ratio(term_core.sounds, core.sounds) / 100,
            extra_part_frequency=_rest_frequency(language, b, a) if len(a) in (start, end) else 0,
            missing_part_frequency=_rest_frequency(language, a, b) if len(b) in (start, end) else 0,
            weakest_word=min([partial_ratio(language.sounds(word), heard.sounds) for word in term_words])
            / 100,
            vowel_similarity=_similarity(term_core.vowels, core.vowels),
            more_vowels=_up_to(3, more_vowels),
            fewer_vowels=_up_to(3, -more_vowels),
            first_sound_cost=phone_cost(term_core.sounds[:1], core.sounds[:1]),
            last_sound_cost=phone_cost(term_core.sounds[-1:], core.sounds[-1:]),
            core_sounds_in_common=Indel.normalized_similarity(term_core.sounds, core.sounds),
            core_words=_up_to(4, len(core_words)),
            apostrophe_differs=term.has_apostrophe != heard.has_apostrophe,
            heard_figures=core.has_figures,
            unspaced=is_unspaced(term_core_words[0]),
            no_word_list=not language.has_frequencies,
        )
        return features, (term_core.sounds, core.sounds, a, b)

    def _nearest(self, readings: Sequence[Words], heard: Words) -> Words:
        if heard in readings or len(readings) == 1:
            return heard if heard in readings else readings[0]
        sounds = self._wording(heard).sounds
        return max(readings, key=lambda words: _similarity(self._wording(words).sounds, sounds))

    def _in_archive(self, words: Words) -> tuple[int, float]:
        """How many passages hold the rarest of these words, and how surprising that is."""
        if words not in self._uses:
            written = min(self._context.count(piece) for word in words for piece in pieces(word))
            zipf = self._wording(words).rarest
            self._uses[words] = written, float(surprise(written, zipf, self._context.contents.seconds))
        return self._uses[words]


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


def _up_to(most: int, count: int) -> int:
    return 0 if count < 0 else count if count < most else most


def _rest_frequency(language: Language, whole: str, part: str) -> float:
    """If the whole begins or ends with the part: how common the rest is as a word, like `bank`."""
    rest = whole.removeprefix(part) if whole.startswith(part) else whole.removesuffix(part)
    return zipfs(language, (rest,))[0] if 3 <= len(rest) < len(whole) else 0
