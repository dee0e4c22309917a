"""From letters to phones by each language's rules, which are data in `rules/`.

A rule reads `letters > phones / before _ after`. The contexts are regular expressions, in which `#` is the
word's edge and a capital is one of the file's `sets`. Each alternative of `before` has a fixed width.
The first rule that fits wins, and a letter that no rule takes stands for itself.
"""

import re
import tomllib
import unicodedata
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from stdq.language.phones import single, table

VERSION = 1  # an archive records it: raise it whenever a rule changes

_FOLDER = Path(__file__).with_name("rules")
_RULE = re.compile(r"(\S+) > ?([^\s/]*) ?(?:/ ?(\S*?) ?_ ?(\S*))?")
_SAID_BY_NAME = re.compile("[a-z]|[b-df-hj-np-tv-xz]+")
_UNDECOMPOSED = {"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i", "ħ": "h"}
_LATIN = str.maketrans({"c": "k", "q": "k", "x": "ks", "y": "i"})


@cache
def facts(code: str) -> dict[str, Any]:
    """A language's data file. Empty for a language that has none."""
    path = _FOLDER / f"{code}.toml"
    return tomllib.loads(path.read_text("utf-8")) if path.is_file() else {}


def interfixes(code: str) -> list[str]:
    """What the language puts between the parts of a compound."""
    return facts(code).get("compounds", {}).get("interfixes", [])


def _plain(letter: str) -> str:
    if "ァ" <= letter <= "ヶ":  # katakana and hiragana spell the same sounds
        return chr(ord(letter) - 0x60)
    base = unicodedata.normalize("NFD", letter)[0]
    if base.isascii():
        return base
    return "" if "\u0300" <= letter <= "\u036f" else _UNDECOMPOSED.get(letter, letter)


def unaccented(word: str, keep: str = "") -> str:
    return word if word.isascii() else "".join(c if c in keep else _plain(c) for c in word)


class Spelling:
    """All of a language's rules as one regular expression."""

    def __init__(self, code: str) -> None:
        data = facts(code)
        self._own_letters = data.get("own_letters", "")
        self._irregular = table(data.get("irregular", ""))
        self._names = table(data.get("letter_names", ""))
        sets = str.maketrans(data.get("sets", {}))
        by_letter = defaultdict(list)  # so that each letter tries only its own rules
        for line in data.get("rules", "").splitlines():
            for rule in filter(None, map(str.strip, line.split(";"))):
                parsed = _RULE.fullmatch(rule)
                assert parsed, rule
                letters, phones, before, after = (part or "" for part in parsed.groups())
                behind = "|".join(f"(?<={one}{letters})" for one in before.translate(sets).split("|"))
                after = re.sub(r"\((?!\?)", "(?:", after.translate(sets))  # only the rules may capture
                pattern = letters[1:] + (f"(?={after})" if after else "")
                by_letter[letters[0]].append((pattern + (f"(?:{behind})" if before else ""), phones))
        self._phones = ["", *(phones for rules in by_letter.values() for _, phones in rules)]
        branches = (
            f"{first}(?:{'|'.join(f'{p}()' for p, _ in rules)})" for first, rules in by_letter.items()
        )
        self._pattern = re.compile("|".join(branches)) if by_letter else None

    def __call__(self, word: str) -> str:
        if word in self._irregular:
            return self._irregular[word]
        letters = unaccented(word, self._own_letters).replace("'", "")
        if letters in self._irregular:
            return self._irregular[letters]
        if self._names and _SAID_BY_NAME.fullmatch(letters):
            return single("".join(self._names[letter] for letter in letters))
        if self._pattern is None:
            return single(letters.translate(_LATIN))
        phones = self._phones
        return single(self._pattern.sub(lambda rule: phones[rule.lastindex or 0], f"#{letters}#")[1:-1])
