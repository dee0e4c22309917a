"""Digits and symbols as they are spoken, and back."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice, product
from typing import Any

from stdq.language.rules.facts import facts, table
from stdq.language.text import normalise
from stdq.language.text.normalise import Words

CURRENCIES = "$€£¥"
_TOKEN = re.compile(r"\d+(?:[.,:]\d+)*|[&%#@+$€£¥§°]|[^\d&%#@+$€£¥§°]+")
_WRITTEN = re.compile(r"[\d&%#@+$€£¥§°]")
_MAX_DIGITS = 12  # a longer number is read digit by digit
_MAX_WAYS = 4


def has_figures(word: str) -> bool:
    """Whether the word holds a digit or a symbol."""
    return not word.isalpha() and _WRITTEN.search(word) is not None


def tokens(word: str) -> list[str]:
    """Its runs of letters, its numbers and its symbols."""
    return [token for token in _TOKEN.findall(word) if token != "'"]


@cache
def _engine(code: str) -> Any:
    from unicode_rbnf import RbnfEngine

    try:
        return RbnfEngine.for_language(code)
    except ValueError:
        return None


def _say(code: str, number: int, rules: str = "numbering") -> str:
    """By the Unicode CLDR's rules. A language without them keeps the digits."""
    from unicode_rbnf.engine import RbnfError

    if engine := _engine(code):
        try:
            return engine.format_number(number, ruleset_names=[f"spellout-{rules}"]).text
        except (RbnfError, ArithmeticError, RecursionError):
            pass
    return str(number) if rules == "numbering" else _say(code, number)


def _digit_by_digit(code: str, digits: str) -> str:
    return " ".join(_say(code, int(digit)) for digit in digits)


def _whole(code: str, digits: str, may_be_year: bool = False) -> list[str]:
    if len(digits) > _MAX_DIGITS or (len(digits) > 1 and int(digits[0]) == 0):
        return [_digit_by_digit(code, digits)]
    number = int(digits)
    ways = [_say(code, number)]
    if may_be_year and 1100 <= number < 2100:
        ways.insert(0, _say(code, number, "numbering-year"))
    if number > 100:
        ways.append(_say(code, number, "numbering-verbose"))  # one hundred and one
    if code == "en" and 100 < number < 10_000 and number % 100 >= 10:  # seven thirty seven
        ways.append(f"{_say(code, number // 100)} {_say(code, number % 100)}")
    if short := facts(code).get("optional_one"):  # a hundred, hundert
        ways += [re.sub(short[0], short[1], way) for way in ways]
    return ways


def _number(code: str, token: str) -> list[str]:
    if token.isdecimal():
        return _whole(code, token, may_be_year=True)
    mark, point = facts(code).get("decimal", (".", ""))
    thousands = "," if mark == "." else "."
    if re.fullmatch(rf"\d{{1,3}}([{thousands}]\d{{3}})+([{mark}]\d+)?", token):
        token = token.replace(thousands, "")
    first, *others = re.split("[.,:]", token)
    if not others:
        return _whole(code, first)
    in_groups = " ".join(_whole(code, group)[0] for group in (first, *others) if group != "00")
    if ":" in token or len(others) > 1:
        return [in_groups or _say(code, 0)]
    return [f"{_whole(code, first)[0]} {point} {_digit_by_digit(code, others[0])}", in_groups]


def _amount(code: str, currency: str, token: str) -> list[str]:
    """The currency is written first and said last: two dollars forty."""
    names = facts(code)["symbols"][currency]
    if cents := re.fullmatch(r"(\d+)[.,](\d\d)", token):
        name = names[-1] if cents[1] == "1" else names[0]
        units, rest = _whole(code, cents[1])[0], _say(code, int(cents[2])) if int(cents[2]) else ""
        return [f"{units} {name} {rest}", f"{units} {rest}", f"{_number(code, token)[0]} {names[0]}"]
    ways = _whole(code, token) if token.isdecimal() else _number(code, token)
    return [f"{way} {names[-1] if token == '1' else names[0]}" for way in ways] + ways[:1]


def spoken(code: str, word: str) -> list[Words]:
    """The ways to say a word with digits or symbols, the commonest first."""
    data = facts(code)
    symbols = data.get("symbols", {})
    choices: list[list[str]] = []
    rest = tokens(word)
    while rest:
        token = rest.pop(0)
        following = rest[0] if rest else ""
        if token in CURRENCIES and token in symbols and following[:1].isdecimal():
            choices.append(_amount(code, token, rest.pop(0)))
        elif token.isdecimal() and len(token) <= _MAX_DIGITS and following in data.get("ordinal_endings", ()):
            choices.append([_say(code, int(token), "ordinal")])
            rest.pop(0)
        elif code == "en" and token.isdecimal() and token.endswith("0") and following in ("s", "'s"):
            choices.append([re.sub("y$", "ie", way) + "s" for way in _number(code, token)])
            rest.pop(0)
        elif token[0].isdecimal():
            choices.append(_number(code, token))
        else:
            choices.append(symbols.get(token, [token])[: 1 if token in CURRENCIES else None])
    ways = islice(product(*map(dict.fromkeys, choices)), _MAX_WAYS)
    return list(dict.fromkeys(tuple(normalise.words(" ".join(way), code)) or (word,) for way in ways))


def ordinal(code: str, number: int) -> Words:
    return tuple(normalise.words(_say(code, number, "ordinal"), code))


def ordinal_figures(code: str, number: int) -> list[str]:
    """Such as `28th`. Where an ordinal is written with a full stop, there is none."""
    said = "".join(ordinal(code, number))
    return [f"{number}{ending}" for ending in facts(code).get("ordinal_endings", ()) if said.endswith(ending)]


@cache
def names(code: str, number: int) -> list[str]:
    """Its usual name, and those that it has in a time or a string of digits, as `oh` is for 0."""
    others = facts(code).get("digits", {}).get("names", {}).get(str(number), [])
    return [" ".join(normalise.words(_say(code, number), code)), *others]


def is_numeral(code: str, word: str) -> bool:
    """Whether it has a digit, or may be a number's name. This loads none of the CLDR's rules."""
    if not word.isalpha():
        return any(map(str.isdecimal, word))
    if "numerals" not in facts(code):
        return False
    pattern, values = _numerals(code)
    found = pattern.findall(word)
    return word == "".join(found) and any(values[part] not in ("0", ".") for part in found)


def runs_on(code: str, word: str, following: str) -> bool:
    """Whether a number goes on in the next word, as `twenty` does in `twenty eighth`."""
    values = _numerals(code)[1] if "numerals" in facts(code) else {}
    tens, units = values.get(word, ""), values.get(following, "")
    return bool(re.fullmatch("[2-9]0 [1-9]", f"{tens} {units}"))


def goes_on(code: str, words: Words, following: Words, in_pairs: bool = False) -> bool:
    """Whether one number lies across the two, as in `two hundred` and `and five`.

    `in_pairs` takes two numbers for one if a year is said so, as in `twenty` and `nineteen`.
    """
    if runs_on(code, words[-1], following[0]):
        return True
    values = _numerals(code)[1] if "numerals" in facts(code) else {}
    if words[-1] not in values or following[0] not in values:
        return False
    edge = (*words[-2:], following[0]) if values[words[-1]] == "0" else (words[-1], following[0])
    if not (in_pairs or any(values.get(word, "").startswith(("x", ".")) for word in edge)):
        return False
    apart = len(in_figures(code, words)) + len(in_figures(code, following))
    return len(in_figures(code, words + following)) < apart


def _cardinal(code: str, number: int) -> list[str]:
    """No words at all if the language has no rules for numbers."""
    return [word for word in normalise.words(_say(code, number), code) if not word.isdecimal()]


@cache
def scales(code: str) -> dict[str, int]:
    """Each form of the words from a thousand up, with its value, as the CLDR's rules use them."""
    found: dict[str, int] = {}
    for size in (10**exponent for exponent in range(3, 13)):
        smaller = tuple(found)
        for times in 1, 2, 3, 5:
            *others, last = re.split("[ \u200b]", _say(code, times * size))
            name = last if others else last.removeprefix(_say(code, times))  # dreitausend
            scale = " ".join(normalise.words(name, code))
            if (others or name != last or times == 1) and not (scale.isdecimal() or scale.endswith(smaller)):
                found[scale] = size
    return found


def _cldr_numerals(code: str) -> dict[str, str]:
    """What `numerals` lists in a language's file, for a language that has no such list."""
    values = {}
    for number in *range(100), *range(100, 1000, 100):
        words = _cardinal(code, number)
        if len(words) == 1:
            values[words[0]] = str(number)
        elif words and number in (20, 200):  # two tens, two hundreds
            values[words[-1]] = f"x{number // 2}"
        else:
            values |= {word: "0" for word in words if word not in values}  # such as "and"
    return values | {word: f"x{size}" for word, size in scales(code).items()}


@cache
def _numerals(code: str) -> tuple[re.Pattern[str], dict[str, str]]:
    values = table(facts(code).get("numerals", "")) or _cldr_numerals(code)
    return re.compile("|".join(sorted(values, key=len, reverse=True)) or "(?!)"), values


def _value(steps: Sequence[str]) -> int:
    total = group = 0
    for step in steps:
        if not step.startswith("x"):
            group += int(step)
        elif (factor := int(step[1:])) < 1000:
            group += (group % 100 if factor == 100 else group % 10) * (factor - 1) or factor
        else:
            total, group = total + (group or 1) * factor, 0
    return total + group


def _guesses(steps: list[str], letters: str) -> Iterator[str]:
    if "." in steps:
        cut = steps.index(".")
        if "." not in steps[cut + 1 :]:
            yield f"{_value(steps[:cut])}.{''.join(str(_value([step])) for step in steps[cut + 1 :])}"
        return
    yield str(_value(steps))
    yield f"{_value(steps)}{letters[-2:]}"  # 21st
    for cut in range(1, len(steps)):  # nineteen eighty four
        yield f"{_value(steps[:cut])}{_value(steps[cut:]):02}"


def _figure(code: str, words: Sequence[str]) -> str | None:
    """The number that these words spell. Each guess is checked by spelling it out again."""
    pattern, values = _numerals(code)
    numerals, letters = pattern.findall(" ".join(words)), "".join(words)
    if "".join(numerals) != letters:
        return None
    for guess in _guesses([values[numeral] for numeral in numerals], letters):
        if any("".join(way) == letters for way in spoken(code, guess)):
            return guess.replace(".", facts(code).get("decimal", ".")[0])
    return None


def in_figures(code: str, words: Sequence[str]) -> Words:
    """The same words, with each longest run that spells a number put in digits."""
    pattern, _ = _numerals(code)
    written, start = [], 0
    while start < len(words):
        end = start
        while end < min(len(words), start + 12) and not pattern.sub("", words[end]):
            end += 1
        runs = ((stop, _figure(code, words[start:stop])) for stop in range(end, start, -1))
        start, word = next(((stop, figure) for stop, figure in runs if figure), (start + 1, words[start]))
        written.append(word)
    return tuple(written)
