"""Which script a word is in, and its letters in the form that the script's rules expect."""

import re
import unicodedata
from functools import cache
from itertools import groupby

from stdq.language.text.folding import INDIC, INDIC_BLOCK

# The languages that are written in another script. Latin letters in them are romanised names or English.
NOT_IN_LATIN = frozenset(
    re.findall(
        r"\w+",
        "am ar as ba be bg bn ckb el fa gu he hi hy ja ka kk km kn ko ky lo mk ml mn mr my ne or pa ps ru sa"
        " sd si ta te tg th tt ug uk ur yi yue zh",
    )
)

_ALIASES = {"cjk": "han", "ideographic": "han", "hiragana": "kana", "katakana": "kana", "modifier": ""}
_CARRIES_A_VOWEL = re.compile("[क-ह](?![ा-्])")


@cache
def _script(letter: str) -> str:
    """Empty for digits, signs and accents, which go with any script."""
    if ord(letter) in INDIC:
        return "indic"
    name = re.split("[ -]", unicodedata.name(letter, "CJK").lower())[0]  # the newest letters are all Han
    is_letter = letter == "〇" or (unicodedata.category(letter)[0] in "LM" and name != "combining")
    return _ALIASES.get(name, name) if is_letter else ""


def runs(word: str) -> list[tuple[str, str]]:
    """The word cut where its script changes, as pairs of a script and its letters."""
    script, named = "latin", []
    for letter in word:
        script = _script(letter) or script
        named.append((script, letter))
    return [(script, "".join(letter for _, letter in run)) for script, run in groupby(named, lambda x: x[0])]


def of(text: str) -> set[str]:
    """The scripts that a text's letters are in."""
    return set(map(_script, text)) - {""}


def spelt_out(script: str, letters: str) -> str:
    """Korean syllables as their jamo. Indic scripts as Devanagari, with each consonant's vowel written."""
    if script == "hangul":
        return "".join(map(_jamo, unicodedata.normalize("NFD", letters)))
    if script == "indic":
        same = (chr(INDIC.start + ord(c) % INDIC_BLOCK) if ord(c) in INDIC else c for c in letters)
        return _CARRIES_A_VOWEL.sub(r"\g<0>अ", "".join(same))
    return letters


@cache
def _jamo(letter: str) -> str:
    """The same letter at the start and at the end of a syllable."""
    try:
        return unicodedata.lookup(re.sub(r"\w+SEONG", "LETTER", unicodedata.name(letter, "")))
    except KeyError:
        return letter


def romanised(letters: str) -> str:
    from anyascii import anyascii

    return re.sub("[^a-z0-9]", "", anyascii(letters).lower())
