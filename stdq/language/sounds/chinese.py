"""How Chinese letters sound in Mandarin, by pypinyin's dictionary (the extra `zh`)."""

from functools import cache
from typing import Any

from stdq.language.sounds.spelling import romanised_sounds

PACKAGES = ("pypinyin",)


def pinyin(text: str) -> list[str]:
    """Each letter's syllable with its tone, as in `tu2`. A letter with several is read by its neighbours."""
    from pypinyin import Style, lazy_pinyin

    unknown: Any = list  # a letter that has no reading stands for itself
    return lazy_pinyin(text, Style.TONE3, errors=unknown, neutral_tone_with_five=True)


def sounds(text: str, dictionary: bool) -> list[str]:
    """The phones of each letter."""
    return list(map(_phones, pinyin(text))) if dictionary else list(text)


def other_sounds(text: str) -> list[str]:
    """The neighbours nearly always settle a letter's reading, so no other is tried."""
    return []


@cache
def _phones(syllable: str) -> str:
    return romanised_sounds(syllable.rstrip("12345"), "zh") if syllable.isascii() else syllable
