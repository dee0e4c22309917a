"""Whether two words in different scripts are the same name, such as `Moskva` and `Москва`.

Their phones are compared loosely, since each script leaves out or merges sounds that another writes.
"""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from stdq.language.language import Language
from stdq.language.rules.facts import for_language, script_facts
from stdq.language.sounds.phones import VOWELS, single
from stdq.language.sounds.spelling import romanised_sounds
from stdq.language.text import scripts

MIN_PHONES = 3
MIN_KANA_PHONES = 6  # fewer are in many a run of endings and particles

# Romanisation does not keep these apart, in any script.
_LOOSE = str.maketrans(
    {"A": "e", "E": "e", "Q": "e", "I": "ai", "W": "au", "Y": "oi", "j": "i", "T": "t", "N": "n", "Z": "J"}
)
_ALIKE = "xh", "vw", "uw", "uy"
_ONE_KANA = re.compile("[ぁ-ゑんー]+|[ァ-ヺー]+")  # a word is in one of the two, and を is never in it
# Ekaterinburg is Yekaterinburg, the i of Xiaomi only softens the X, and ng is one sound or two.
_UNSTEADY = re.compile("i(?=e)|(?<=[SCJ])i(?=[aou])|(?<=n)g")


def transliterates(language: Language, term: Sequence[str], heard: Sequence[str]) -> bool:
    """Whether the words heard are the term in another script. Words that both have do not count."""
    if "".join([*term, *heard]).isascii():
        return False
    sides = [[word for word in own if word not in other] for own, other in ((term, heard), (heard, term))]
    term_scripts, heard_scripts = (scripts.of("".join(side)) for side in sides)
    if not term_scripts or not heard_scripts:
        return False
    if language.code == "ja" and term_scripts | heard_scripts <= {"han", "kana"}:
        if term_scripts == {"kana"}:
            return language.pronounce(sides[0]) in language.pronunciations(sides[1])
        kana = language.pronounce(sides[1]) if _ONE_KANA.fullmatch("".join(sides[1])) else ""
        return len(kana) >= MIN_KANA_PHONES and kana in language.pronunciations(sides[0])
    if term_scripts & heard_scripts:
        return False
    if heard_scripts == {"latin"}:
        sides.reverse()
    script = min(scripts.of("".join(sides[1])))
    ways = language.pronunciations(sides[0])
    if (letters := "".join(sides[0])).isascii():  # in an English archive too
        ways.append(romanised_sounds(letters, language.code))
        if letters.endswith("a"):  # English blurs it, but Moskva is not Москве
            ways = [re.sub("@$", "a", way) for way in ways]
    others = language.pronunciations(sides[1])
    if len(sides[1]) == 1:  # it may carry a clitic
        others += [language.sounds(host) for host in language.hosts(sides[1][0]) if len(host) > 1]
    return any(_agree(one, other, script, language.code) for one in ways for other in others)


def _agree(one: str, other: str, script: str, code: str) -> bool:
    """Compare some phones with those of a word in `script`."""
    one, other = _loose(one), _loose(other)
    if min(len(one), len(other)) < MIN_PHONES:
        return False
    alike, optional, added = _habits(script, code)

    @lru_cache(None)
    def agree(a: int, b: int) -> bool:
        """Whether the phones from these places on do."""
        first, second = one[a : a + 1], other[b : b + 1]
        if first and second and (first == second or first + second in alike) and agree(a + 1, b + 1):
            return True
        if (first in optional and agree(a + 1, b)) or (second in added and agree(a, b + 1)):
            return True
        return not first and not second

    return agree(0, 0)


def _loose(sounds: str) -> str:
    return single(_UNSTEADY.sub("", single(sounds.translate(_LOOSE))))


@cache
def _habits(script: str, code: str) -> tuple[set[str], set[str], set[str]]:
    """The pairs of phones that a script writes alike, those that it leaves out, and those that it adds."""
    data = script_facts(script)
    own = [data.get("alike", ""), *for_language(data.get("alike_in", {}), code)]
    groups = [*_ALIKE, *" ".join(own).split()]
    groups += ["@" + vowel for vowel in "aeou"]
    optional, added = set("@" + data.get("left_out", "")), set(data.get("added_vowels", ""))
    if data.get("unwritten_vowels"):  # a letter for a vowel stands for several, if it is written at all
        groups += ["ae", "ie", "uo", "@i"]
        optional |= set(VOWELS)
    return {a + b for group in groups for a in group for b in group}, optional, added
