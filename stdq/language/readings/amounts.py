"""The ways to write an amount: `$3 million`, `$3,000,000` and `three million dollars` are the same."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from stdq.language.readings import numbers
from stdq.language.readings.numbers import CURRENCIES
from stdq.language.rules.facts import facts
from stdq.language.text import normalise
from stdq.language.text.normalise import Words

SMALLEST = 1000  # a smaller number has no scale and no groups of digits
_NUMBER = r"(?<![\d.,:])(?:\d{1,3}(?: \d{3})+(?!\d)|\d+(?:[.,]\d+)*)"


class Amount(NamedTuple):
    value: int
    currency: str  # its symbol, or empty


def readings(code: str, figures: Words) -> Iterator[Words]:
    """The words with their amounts written in each other way. Their numbers must be in digits."""
    for before, amount, after in _amounts(code, figures):
        yield from (tuple(normalise.words(before + way + after, code)) for way in _ways(code, amount))


def is_money(code: str, figures: Words) -> bool:
    """Whether the words hold an amount with a currency."""
    return any(amount.currency for _, amount, _ in _amounts(code, figures))


def _amounts(code: str, figures: Words) -> Iterator[tuple[str, Amount, str]]:
    """Each amount, with the text before and after it."""
    text = " ".join(figures)
    for found in _pattern(code).finditer(text) if re.search(r"\d", text) else ():
        if amount := _amount(code, found):
            yield text[: found.start()], amount, text[found.end() :]


def _any_of(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True))) or "(?!)"


@cache
def _currency_names(code: str) -> dict[str, str]:
    """Each name, as the archive files it, with its symbol."""
    symbols = facts(code).get("symbols", {})
    named = ((name, symbol) for symbol in CURRENCIES for name in (symbol, *symbols.get(symbol, ())))
    return {" ".join(normalise.words(name, code)): symbol for name, symbol in named}


def _scales(code: str) -> dict[str, int]:
    return numbers.scales(code) | facts(code).get("amounts", {}).get("short", {})


@cache
def _pattern(code: str) -> re.Pattern[str]:
    data = facts(code).get("amounts", {})
    half, of = _any_of([data["half"]] if "half" in data else []), _any_of(data.get("of", ()))
    return re.compile(
        rf"(?<!\S)(?:(?P<symbol>[{CURRENCIES}]) ?)?(?P<number>{_NUMBER})(?P<half> {half})?"
        rf"(?P<scales>(?: ?(?:{_any_of(_scales(code))})(?![^\s{CURRENCIES}]))*)"
        rf"(?: ?(?:(?:{of}) ?)?(?P<name>{_any_of(_currency_names(code))}))?(?!\S)"
    )


def _amount(code: str, found: re.Match[str]) -> Amount | None:
    currency = found["symbol"] or _currency_names(code).get(found["name"], "")
    scales = re.findall(_any_of(_scales(code)), found["scales"])
    if not currency and any(len(scale) == 1 and scale.isascii() for scale in scales):
        return None  # 3M is a name, and 3 m a length
    if (value := _value(code, found["number"], bool(scales))) is None:
        return None
    value += Decimal("0.5") if found["half"] else 0
    for scale in scales:
        value *= _scales(code)[scale]
    is_year = not currency and not scales and found["number"].isdecimal() and value < 2100 and value != 1000
    if is_year or value % 1 or value < SMALLEST:
        return None
    return Amount(int(value), currency)


def _value(code: str, number: str, scaled: bool) -> Decimal | None:
    """None for what is no amount, such as a date or a telephone number."""
    mark = facts(code).get("decimal", [""])[0]
    if len(number) > 20 or re.match(r"0\d", number):
        return None
    if grouped := re.fullmatch(r"[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*", number):
        is_fraction = number.count(grouped[1]) == 1 and (grouped[1] == mark if mark else scaled)
        if grouped[1] == " " or not is_fraction:
            return Decimal(number.replace(grouped[1], ""))
    return Decimal(number.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", number) else None


def _ways(code: str, amount: Amount) -> Iterator[str]:
    """The commonest first. An amount without a currency is also found behind a currency's symbol."""
    value, currency = amount
    scaled, whole = list(_scaled(code, value)), _in_digits(code, value)
    digits = [*(" ".join(pair) for pair in scaled), *whole]
    said = [" ".join(way) for way in numbers.spoken(code, str(value))[:2]]
    for number, scale in scaled:
        said.append(f"{' '.join(numbers.spoken(code, number)[0])} {scale}")
        half = facts(code).get("amounts", {}).get("half")
        if half and number.endswith(".5"):
            said.append(f"{' '.join(numbers.spoken(code, number[:-2])[0])} {half} {scale}")
    digits += [number + scale for number, scale in scaled if code == "ko"]  # 300만 is one word
    if not currency:
        yield from (*digits, *said)
        yield from (symbol + number for symbol in "$€£" for number in digits[:2] if scaled)
        return
    data = facts(code).get("amounts", {})
    names = facts(code).get("symbols", {}).get(currency, [])[:1]
    for of in data.get("of", ()):  # trois millions de dollars
        names += [f"{of} {names[0]}".replace("' ", "'")] if names else []
    yield from (f"{number} {name}" for number in (*said, *digits) for name in names)
    yield from (currency + number for number in digits)
    yield from (f"{number}{space}{currency}" for number in digits for space in (" ", ""))
    for number, scale in scaled[:1]:
        for short in (short for short, size in data.get("short", {}).items() if size == _scales(code)[scale]):
            yield f"{currency}{number}{short}"
            yield from (f"{number} {short} {name}" for name in (*names, currency))


def _marks(code: str) -> str:
    """The language's decimal mark, or both if it is not known."""
    return facts(code).get("decimal", [".,"])[0]


def _in_digits(code: str, value: int) -> list[str]:
    separators = ["," if mark == "." else "." for mark in _marks(code)]
    return [*(f"{value:,}".replace(",", separator) for separator in (*separators, " ")), str(value)]


def _scaled(code: str, value: int) -> Iterator[tuple[str, str]]:
    """As a short number and each form of the largest scale word that fits: 2.5 and million."""
    scales = numbers.scales(code)
    size = max((size for size in scales.values() if size <= value), default=0)
    if size and value % max(size // 1000, SMALLEST) == 0:
        number = f"{Decimal(value) / size:f}"
        forms = [scale for scale in reversed(scales) if scales[scale] == size]
        numbers_written = dict.fromkeys(number.replace(".", mark) for mark in _marks(code))
        yield from ((written, scale) for written in numbers_written for scale in forms)
