"""How Japanese sounds: kana by rule, and kanji by Sudachi's dictionary (the extra `ja`).

Length makes another word in Japanese, so a long vowel or consonant is written twice.
"""

import re
import threading
from functools import cache
from typing import Any

from rapidfuzz.distance import Postfix, Prefix

from stdq.language.sounds.phones import VOWELS
from stdq.language.sounds.spelling import romanised_sounds
from stdq.language.text import scripts

PACKAGES = "sudachipy", "sudachidict_core"
MAX_LETTERS = 4000  # that Sudachi reads at once

_KATAKANA = {point: point + 0x60 for point in range(ord("ぁ"), ord("ゖ") + 1)}
_KANA = re.compile("[ァ-ヺー]+")
_lock = threading.Lock()  # a tokenizer serves one thread at a time


def sounds(text: str, dictionary: bool) -> list[str]:
    """The phones of each letter. Those of a word in kanji are shared out evenly among its letters."""
    if not dictionary:
        return _kana_sounds(text.translate(_KATAKANA))
    kana = [share for written, reading in _words(text) for share in _shares(written, reading)]
    said = iter(_kana_sounds("".join(kana)))
    return ["".join(next(said) for _ in share) for share in kana]


def other_sounds(text: str) -> list[str]:
    """All that the dictionary lists for this word: 日本 is both nihon and nippon."""
    with _lock:
        readings = sorted({entry.reading_form() for entry in _dictionary().lookup(text)})
    return ["".join(_kana_sounds(reading)) for reading in readings if _KANA.fullmatch(reading)]


@cache
def _dictionary() -> Any:
    from sudachipy import Dictionary

    return Dictionary(dict="core")


@cache
def _tokenizer() -> Any:
    return _dictionary().tokenizer()


def _words(text: str) -> list[tuple[str, str]]:
    """The words of a text, each as it is written and as it is read, with all kana as katakana."""
    with _lock:
        return [
            (word.surface().translate(_KATAKANA), word.reading_form())
            for at in range(0, len(text), MAX_LETTERS)
            for word in _tokenizer().tokenize(text[at : at + MAX_LETTERS])
        ]


def _shares(written: str, reading: str) -> list[str]:
    """Which kana of the reading belong to each letter. Kana at the word's edges stand for themselves."""
    if _KANA.fullmatch(written) or not _KANA.fullmatch(reading) or len(reading) < len(written):
        return list(written)
    start, end = Prefix.similarity(written, reading), Postfix.similarity(written, reading)
    letters, kana = len(written) - start - end, reading[start : len(reading) - end]
    middle = [kana[at * len(kana) // letters : (at + 1) * len(kana) // letters] for at in range(letters)]
    return [*written[:start], *middle, *written[len(written) - end :]]


def _kana_sounds(text: str) -> list[str]:
    """At least one phone for each katakana. Other letters stay as they are."""
    said = list(map(_alone, text))
    for at, letter in enumerate(text):
        before = said[at - 1] if at else ""
        last = before[-1:] if before[-1:] in VOWELS else ""
        if letter == "ー" or (last, letter) in (("o", "ウ"), ("e", "イ")):  # a long vowel
            said[at] = last or said[at]
        elif letter in "ャュョァィゥェォ" and last and len(before) > 1:  # it takes the place of that vowel
            said[at - 1] = before[:-1]
            said[at] = said[at][-1] if before[0] in "SCJ" else said[at]
        elif letter == "ッ" and _KANA.match(text, at + 1):  # a long consonant
            said[at] = said[at + 1][0]
    return said


@cache
def _alone(letter: str) -> str:
    if not _KANA.match(letter):
        return letter
    special = {"ー": "@", "ッ": "t", "ヲ": "o", "ヂ": "Ji", "ヅ": "zu"}
    return special.get(letter) or romanised_sounds(scripts.romanised(letter), "ja") or letter
