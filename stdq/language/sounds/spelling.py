"""From letters to phones by each language's rules, which are data in `language/rules/`.

A rule reads `letters > phones / before _ after`. The contexts are regular expressions, in which `#` is the
word's edge and a capital is one of the file's `sets`. Each alternative of `before` has a fixed width.
The first rule that fits wins, and a letter that no rule takes stands for itself.

A language's file has the rules for its Latin letters. Another script has one file in `rules/scripts/` for all
languages. There a language's `exceptions` come first, then the `rules`, and then the table of `letters`.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache

from stdq.language.rules.facts import facts, for_language, script_facts, table
from stdq.language.sounds import english
from stdq.language.sounds.phones import PHONES, single
from stdq.language.text import scripts
from stdq.language.text.folding import unaccented

VERSION = 3  # an archive records it: raise it whenever a rule changes

_RULE = re.compile(r"(\S+) > ?([^\s/]*) ?(?:/ ?(\S*?) ?_ ?(\S*))?")
_SAID_BY_NAME = re.compile("[a-z]|[b-df-hj-np-tv-xz]+")
_NO_PHONE = re.compile(f"[^{PHONES}]")
_LATIN = str.maketrans({"c": "k", "q": "k", "x": "ks", "y": "i"})


class Rules:
    """Some rules as one regular expression."""

    def __init__(self, text: str, sets: Mapping[str, str]) -> None:
        expand = str.maketrans(dict(sets))
        by_letter = defaultdict(list)  # so that each letter tries only its own rules
        for rule in filter(None, map(str.strip, re.split("[;\n]", text))):
            parsed = _RULE.fullmatch(rule)
            assert parsed, rule
            letters, phones, before, after = (part or "" for part in parsed.groups())
            behind = "|".join(f"(?<={one}{letters})" for one in before.translate(expand).split("|"))
            after = re.sub(r"\((?!\?)", "(?:", after.translate(expand))  # only the rules may capture
            pattern = letters[1:] + (f"(?={after})" if after else "")
            by_letter[letters[0]].append((pattern + (f"(?:{behind})" if before else ""), phones))
        self._phones = ["", *(phones for rules in by_letter.values() for _, phones in rules)]
        branches = (
            f"{first}(?:{'|'.join(f'{p}()' for p, _ in rules)})" for first, rules in by_letter.items()
        )
        self._pattern = re.compile("|".join(branches))

    def __call__(self, letters: str) -> str:
        phones = self._phones
        return self._pattern.sub(lambda rule: phones[rule.lastindex or 0], f"#{letters}#")[1:-1]


@cache
def script_rules(script: str, code: str) -> Rules:
    data = script_facts(script)
    letters = (f"{letter} > {phones}" for letter, phones in table(data.get("letters", "")).items())
    rules = *for_language(data.get("exceptions", {}), code), data["rules"], *letters
    return Rules("\n".join(rules), data.get("sets", {}))


@cache
def foreign_rules(code: str) -> Rules | None:
    return Rules(facts(code)["foreign"], {}) if "foreign" in facts(code) else None


def romanised_sounds(letters: str, code: str) -> str:
    """The phones of a name from another script that is written in Latin letters."""
    return single("".join(map(script_rules("latin", code), unaccented(letters).split("'"))))  # Xi'an


class Spelling:
    """How a language pronounces a word, in whichever scripts that is written."""

    def __init__(self, code: str) -> None:
        data = facts(code)
        self._code = code
        self._own_letters = data.get("own_letters", "")
        self._irregular = table(data.get("irregular", ""))
        self._names = table(data.get("letter_names", ""))
        self._rules: Callable[[str], str] | None = None
        if code == "en":
            self._rules = network = english.shipped()
            self._irregular = network.exceptions | self._irregular
        elif "rules" in data:
            self._rules = Rules(data["rules"], data.get("sets", {}))

    def __call__(self, word: str) -> str:
        if word.isascii():
            return self._latin(word)
        return single("".join(self._run(script, letters) for script, letters in scripts.runs(word)))

    def _run(self, script: str, letters: str) -> str:
        if script == "latin":
            return self._latin(letters)
        if script == "han":  # only a dictionary knows how these sound
            return letters
        if "rules" in script_facts(script):
            return _NO_PHONE.sub("", script_rules(script, self._code)(scripts.spelt_out(script, letters)))
        return _NO_PHONE.sub("", romanised_sounds(scripts.romanised(letters), self._code))

    def _latin(self, word: str) -> str:
        if word in self._irregular:
            return self._irregular[word]
        letters = unaccented(word, self._own_letters).replace("'", "")
        if letters in self._irregular:
            return self._irregular[letters]
        if self._names and _SAID_BY_NAME.fullmatch(letters):
            return single("".join(self._names[letter] for letter in letters))
        if self._rules:
            return single(self._rules(letters))
        if self._code in scripts.NOT_IN_LATIN:
            return romanised_sounds(word, self._code)
        return single(letters.translate(_LATIN))
