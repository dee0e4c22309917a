"""Roman numerals after a word: `Phase II` is `phase 2` and `phase two`."""

import re
from collections.abc import Callable, Iterator

from stdq.language.readings import numbers
from stdq.language.rules.facts import facts
from stdq.language.text.normalise import Words

# On the Zipf scale. Nothing is numbered by a function word, and some numerals are one: English I, Czech v.
FUNCTION_WORD, COMMON_WORD = 6.0, 5.0

_UNITS = "", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"
_TENS = "", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx"
_NUMERALS = {
    str(number): _TENS[number // 10] + _UNITS[number % 10] for number in range(1, 90) if number != 50
}
_VALUES = {numeral: number for number, numeral in _NUMERALS.items()}


def readings(code: str, figures: Words, zipf: Callable[[str], float]) -> Iterator[Words]:
    """The words with one numeral written in another way. Their other numbers must be in digits."""
    data = facts(code).get("roman", {})
    article = data.get("article")  # before a monarch's number
    for at, word in enumerate(figures[1:], 1):
        before, after = figures[:at], figures[at + 1 :]
        ordinal = re.fullmatch(r"(\d+)[a-z]{2}", word) if at > 1 and before[-1] == article else None
        if ordinal:
            before, word = before[:-1], ordinal[1]
        numeral = word if word in _VALUES else _NUMERALS.get(word)
        if not numeral or not before[-1].isalpha():
            continue
        if before[-1] not in data.get("numbered", "").split():
            ambiguous, frequency = zipf(numeral) >= FUNCTION_WORD, zipf(before[-1])
            sure = frequency < COMMON_WORD and (ordinal or (word == numeral and not after))
            if frequency >= FUNCTION_WORD or (ambiguous and not sure):
                continue
        if word != numeral:
            yield (*before, numeral, *after)
            continue
        number = _VALUES[numeral]
        yield (*before, *numbers.spoken(code, number)[0], *after)
        yield (*before, number, *after)
        if article:
            yield (*before, article, *numbers.ordinal(code, int(number)), *after)
