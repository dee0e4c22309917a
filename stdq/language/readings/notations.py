"""The ways to write a date or a time of day: `July 28th` is `28 July`, and `4:30` is `half past four`.

A language's rules give them as templates. No term is parsed: the dates and times that its numbers could stand
for are written out in every way, and the longest way that the term holds is the one that it means.

| Field | Is |
|---|---|
| `d`, `m`, `y`, `h`, `mm` | The day, month, year, hour and minute in digits |
| `yy`, `late` | The year's last two digits, and a day that is too high to be a month |
| `day`, `month`, `mth` | Their names, and the month as an ordinal |
| `dth`, `nth` | The day as an ordinal: in digits, or in either way |
| `year`, `hour`, `minute` | In digits or in words. `next` is the hour after. |
| `padded` | The minute, with a zero before one under ten |

A time that is `bare` may be another number, as `3.10` may, so such a term finds no idiom.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import combinations, product
from typing import NamedTuple

from stdq.language.readings import numbers
from stdq.language.rules.facts import facts
from stdq.language.text import normalise
from stdq.language.text.normalise import Words

_FIELD = re.compile(r"\{(\w+)\}")


class Notation(NamedTuple):
    """A term that holds one of `typed` is also searched for with each of `found` in its place."""

    typed: Sequence[Words]
    found: Sequence[Words]


def readings(code: str, words: Words) -> Iterator[Words]:
    """The words with their date, or their time, written in each other way."""
    for way, others in held(code, words):
        at = next(at for at in range(len(words)) if words[at : at + len(way)] == way)
        yield from ((*words[:at], *other, *words[at + len(way) :]) for other in others)


@lru_cache(1 << 10)
def held(code: str, words: Words) -> list[tuple[Words, Sequence[Words]]]:
    """The words' date and their time, if they have any: as it is written there, and all the ways."""
    if "dates" not in facts(code) or not (seen := _numbers_in(code, words)):
        return []
    return [*_longest(words, _dates(code, words, seen)), *_longest(words, _times(code, seen))]


@lru_cache(1 << 12)
def on_dial(code: str, words: Words) -> frozenset[tuple[int, int]]:
    """The hour up to 11 and the minute, if the words are a time and nothing more."""
    if "clock" not in facts(code):
        return frozenset()
    if not all(word in _clock_words(code) or numbers.is_numeral(code, word) for word in words):
        return frozenset()
    times = _hours_and_minutes(code, _numbers_in(code, words))
    return frozenset((hour % 12, minute) for hour, minute in times if words in _typed(code, hour, minute))


def is_full_hour(code: str, words: Words) -> bool:
    return "clock" in facts(code) and any(re.fullmatch(r"\d\d?:00", word) for word in words)


def _longest(words: Words, notations: Iterable[Notation]) -> list[tuple[Words, Sequence[Words]]]:
    parts = {words[a:b] for a, b in combinations(range(len(words) + 1), 2)}
    fitting = [(way, one.found) for one in notations for way in one.typed if way in parts]
    longest = max((len(way) for way, _ in fitting), default=0)
    return [(way, found) for way, found in fitting if len(way) == longest]


def _numbers_in(code: str, words: Words) -> set[int]:
    """Those of one or two digits that the words may hold, in digits or by name."""
    text = " ".join(words)
    in_digits = {int(digits) for digits in re.findall(r"(?<!\d)\d\d?(?!\d)", text)}
    spelt = filter(str.isalpha, words)
    if not any(word in _months(code) or numbers.is_numeral(code, word) for word in spelt):
        return in_digits
    named = (n for n in range(60) for name in (*numbers.names(code, n), *_ordinals(code, n)) if name in text)
    return in_digits.union(named)


def _filled(code: str, templates: Iterable[str], fields: Mapping[str, Sequence[str]]) -> list[Words]:
    """With every choice for each field. A number in braces stands for its digits and its names."""
    ways = []
    for template in templates:
        parts = _FIELD.split(template)  # text and fields in turn
        choices = (
            [part] if at % 2 == 0 else _either(code, int(part)) if part.isdecimal() else fields[part]
            for at, part in enumerate(parts)
        )
        ways += [tuple(normalise.words("".join(choice), code)) for choice in product(*choices)]
    return list(dict.fromkeys(ways))


def _either(code: str, number: int) -> list[str]:
    return [str(number), *numbers.names(code, number)]


@cache
def _ordinals(code: str, number: int) -> list[str]:
    endings = facts(code)["dates"].get("ordinal_forms", [""])
    return [" ".join(numbers.ordinal(code, number)) + ending for ending in endings]


@cache
def _months(code: str) -> set[str]:
    return set(facts(code)["dates"]["months"].replace(",", " ").split())


def _dates(code: str, words: Words, seen: set[int]) -> Iterator[Notation]:
    months = [names.split(",") for names in facts(code)["dates"]["months"].split()]
    years = _years(" ".join(numbers.in_figures(code, words)))
    for month, names in enumerate(months, 1):
        if month in seen or any(name in words for name in names):
            for day, year in product(sorted(seen & {*range(1, 32)}), ["", *years]):
                ways = _date(code, day, month, names, year)
                yield Notation(ways, ways)


def _years(text: str) -> list[str]:
    if short := re.search(r"(?<![\d.])(?<!\d )\d\d?([ .])\d\d?\1(\d\d)(?![ .]?\d)", text):  # 12/31/99
        return [century + short[2] for century in ("19", "20")]
    return re.findall(r"(?<!\d)[12]\d{3}(?!\d)", text)[:1]


def _date(code: str, day: int, month: int, names: Sequence[str], year: str) -> list[Words]:
    data = facts(code)["dates"]
    fields = {
        "d": [str(day), f"{day:02}"][: 1 + (day < 10)],
        "m": [str(month), f"{month:02}"][: 1 + (month < 10)],
        "late": [str(day)] * (day > 12),
        "day": numbers.names(code, day),
        "dth": numbers.ordinal_figures(code, day),
        "nth": [*numbers.ordinal_figures(code, day), *_ordinals(code, day)],
        "month": names,
        "mth": _ordinals(code, month),
        "y": [year],
        "yy": [year[2:]],
        "year": [year, *(" ".join(way) for way in numbers.spoken(code, year)[:2])] if year else [],
    }
    if not year:
        return _filled(code, data["ways"], fields)
    return _filled(code, [*data["with_year"], *(f"{way} {{year}}" for way in data["ways"])], fields)


def _times(code: str, seen: set[int]) -> Iterator[Notation]:
    for hour, minute in _hours_and_minutes(code, seen) if "clock" in facts(code) else ():
        yield from _time(code, hour, minute)


def _hours_and_minutes(code: str, seen: set[int]) -> Iterable[tuple[int, int]]:
    # "Half past four" holds no 30, and "quarter to five" no 4.
    hours = {(n + shift) % 24 for n in seen if n <= 24 for shift in (0, -1, 12, 11)}
    minutes = {0, *seen, *map(int, facts(code)["clock"]["idioms"])}
    return product(sorted(hours), sorted(minutes & {*range(60)}))


@cache
def _typed(code: str, hour: int, minute: int) -> set[Words]:
    return {way for one in _time(code, hour, minute) for way in one.typed}


@cache
def _clock_words(code: str) -> set[str]:
    """Those that a time may have besides its numbers."""
    times = product((1, 14), (0, 2, *map(int, facts(code)["clock"]["idioms"])))
    return {word for time in times for way in _typed(code, *time) for word in way}


@cache
def _time(code: str, hour: int, minute: int) -> list[Notation]:
    data, dial = facts(code)["clock"], (hour - 1) % 12 + 1

    def filled(templates: Iterable[str], shown: int) -> list[Words]:
        zeros, names = numbers.names(code, 0), numbers.names(code, minute)
        padded = [f"{zero} {name}" for zero in zeros for name in names] if minute < 10 else names
        fields = {
            "h": [str(shown), f"{shown:02}"],
            "mm": [f"{minute:02}"],
            "hour": _either(code, shown),
            "next": _either(code, shown % 12 + 1),
            "minute": _either(code, minute) if minute else [],
            "padded": [f"{minute:02}", *padded] if minute else [],
        }
        return _filled(code, templates, fields)

    plain = [*data["ways"], *data["full_hour"] * (not minute)]
    own = filled(plain, hour)
    bare, idioms = filled(data["bare"], hour), filled(data["idioms"].get(str(minute), []), dial)
    on_dial = filled([*plain, *data["bare"], *["{hour}"] * (not minute)], dial)
    halves = [tuple(half.split()) for half in data.get("halves", [[], []])[hour >= 12]]
    in_digits = [way for way, *rest in on_dial if not rest and way[0].isdecimal()]
    marked: list[Words] = [(way + half,) for way in in_digits for half, *rest in halves if not rest]  # 4:30pm
    marked += [(*way, *half) for half in halves for way in (*on_dial, *idioms)]
    # `4:30 am` must not find every `4:30`, but `16:30` is sure to be `4:30 pm`.
    is_sure = hour > 12
    pairs = [way for way in bare if len(way) > 1 and hour <= 12]  # `nineteen thirty` is rather a year
    return [
        Notation(bare, [*own, *bare]),
        Notation([*own, *idioms, *pairs], [*own, *bare, *idioms, *marked * is_sure]),
        Notation(marked, [*[*own, *bare, *idioms] * is_sure, *marked]),
    ]
