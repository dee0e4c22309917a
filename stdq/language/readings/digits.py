"""A number that is said digit by digit, as a telephone's or a flight's is: `555-0142`."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import chain, combinations, groupby, pairwise, product
from typing import NamedTuple

from stdq.language.readings import numbers
from stdq.language.rules.facts import facts
from stdq.language.text.normalise import Words

FEWEST, MOST = 3, 16  # digits
CODE_LETTERS = 3  # so few before a number may be written together with it, as in `BA249`
DICTATED = 4  # among so many groups, `eight hundred` is one of them, and no start of 805
REGROUPED = 5  # a number with fewer digits is not written in groups. `10 20` is two numbers.


class _Number(NamedTuple):
    before: Words
    groups: tuple[str, ...]  # of its digits, if it was typed in some
    after: Words


def readings(code: str, words: Words, figures: Words) -> Iterator[Words]:
    """The words with their first such number written in each other way. `figures` has it in digits."""
    if not (number := _first(code, words) or _first(code, figures)):
        return
    before, groups, after = number
    if before and len(before[-1]) <= CODE_LETTERS:
        yield (*before[:-1], before[-1] + "".join(groups), *after)
    yield from ((*before, *way.split(), *after) for way in _ways(code, groups))


def long_number(code: str, words: Words) -> str:
    """The digits of their first such number, if it has so many that it is likely to be one."""
    digits = "".join(number.groups) if (number := _first(code, words)) else ""
    return digits if len(digits) >= REGROUPED else ""


def are_single(code: str, words: Words) -> bool:
    """Whether they are several digits that are said one by one."""
    return len(words) >= FEWEST and _single(code).issuperset(words)


@cache
def _single(code: str) -> frozenset[str]:
    if "digits" not in facts(code):
        return frozenset()
    names = (name for digit in range(10) for name in (str(digit), *numbers.names(code, digit)))
    return frozenset([*names, *facts(code)["digits"]["times"].values()])


def is_dictated(code: str, words: Words) -> bool:
    """Whether they hold a number that is said digit by digit."""
    if not any(numbers.is_numeral(code, word) for word in words):
        return False
    return any(are_single(code, words[at : at + FEWEST]) for at in range(len(words)))


def spelt(code: str, words: Words) -> str:
    """The digits of all their numbers, whether those are said whole or digit by digit."""
    one_by_one = "".join(digits for digits, _ in _in_digits(code, words))
    whole = "".join(filter(str.isdecimal, "".join(numbers.in_figures(code, words))))
    return max(whole, one_by_one, key=len)


def _first(code: str, words: Words) -> _Number | None:
    if "digits" not in facts(code) or not any(numbers.is_numeral(code, word) for word in words):
        return None
    parts, end = tuple(part for word in words for part in _parts(word)), 0
    for _, run in groupby(_in_digits(code, parts), lambda pair: bool(pair[0])):
        groups, sizes = zip(*run)
        start, end, digits = end, end + sum(sizes), "".join(groups)
        is_one = len(groups) == 1 or len(digits) >= REGROUPED or all(len(set(one)) == 1 for one in groups)
        if FEWEST <= len(digits) <= MOST and is_one:
            is_grouped = all(map(str.isdecimal, parts[start:end])) and len(groups) <= 4
            return _Number(parts[:start], groups if is_grouped else (digits,), parts[end:])
    return None


def _parts(word: str) -> list[str]:
    """`ba2490` and `555.014.2233` are in parts. A decimal, an amount and an ordinal are not."""
    if re.fullmatch(r"\d{2,4}(\.\d{2,4})*\.\d{4}|\d\d(\.\d\d){3,}", word):
        return word.split(".")
    return numbers.tokens(word) if re.fullmatch(r"[a-z]+\d{3,}", word) else [word]


@cache
def _values(code: str) -> dict[str, str]:
    """Each way to say a digit, a run of like ones or a pair."""
    groups = *map(str, range(100)), *(str(n) * times for n in range(10) for times in (2, 3))
    return {way: digits for digits in groups for way in _said_as_one(code, digits)}


@cache
def _round_values(code: str) -> dict[str, str]:
    round_ones = (digit * size for size in (100, 1000) for digit in range(1, 10))
    return {numbers.names(code, number)[0]: str(number) for number in round_ones}


def _said_as_one(code: str, digits: str) -> list[str]:
    times = facts(code)["digits"]["times"].get(str(len(digits))) if len(set(digits)) == 1 else None
    repeated = [f"{times} {name}" for name in numbers.names(code, int(digits[0]))] if times else []
    is_number = len(digits) == 1 or (len(digits) == 2 and digits[0] != "0")
    return [*repeated, *(numbers.names(code, int(digits)) if is_number else ())]


def _in_digits(code: str, words: Words) -> list[tuple[str, int]]:
    """For each number its digits, for each other word none, and how many words that takes."""
    if all(map(str.isdecimal, words)):
        return list(_read(words, {}))
    with_round = list(_read(words, _values(code) | _round_values(code)))
    runs = groupby(with_round, lambda pair: bool(pair[0]))
    is_dictated = any(is_number and len(list(run)) >= DICTATED for is_number, run in runs)
    return with_round if is_dictated else list(_read(words, _values(code)))


def _read(words: Words, values: dict[str, str]) -> Iterator[tuple[str, int]]:
    at = 0
    while at < len(words):
        two, word = " ".join(words[at : at + 2]), words[at]
        size = 2 if " " in two and two in values else 1
        yield values[two] if size == 2 else word if word.isdecimal() else values.get(word, ""), size
        at += size


def _ways(code: str, groups: tuple[str, ...]) -> Iterator[str]:
    """The commonest first."""
    digits = "".join(groups)
    yield from (digits, " ".join(digits))
    yield from _digit_by_digit(code, digits)
    if len(digits) < REGROUPED:
        yield from map(" ".join, numbers.spoken(code, digits))
        return
    for cuts in (cuts for count in (1, 2, 3) for cuts in combinations(range(1, len(digits)), count)):
        first, *rest = (digits[a:b] for a, b in pairwise([0, *cuts, len(digits)]))
        if len(first) <= 5 and all(3 <= len(one) <= 4 + 3 * (len(rest) == 1) for one in rest):
            yield " ".join([first, *rest])
    if len(groups) == 1:  # the last four are most often a group, and those before them are in threes
        groups = tuple(filter(None, (digits[:-10], digits[-10:-7], digits[-7:-4], digits[-4:])))
    yield ".".join(groups)
    said = [_said(code, one) for one in groups]
    yield from _usual_first(said)
    yield from _usual_first([[one, *ways] for one, ways in zip(groups, said)])


def _usual_first(choices: list[list[str]]) -> Iterator[str]:
    """Only so many readings are kept, and those must not all differ in the last group alone."""
    for ranks in sorted(product(*(range(len(ways)) for ways in choices)), key=sum):
        yield " ".join(ways[rank] for ways, rank in zip(choices, ranks))


def _digit_by_digit(code: str, digits: str) -> list[str]:
    """With one name for each digit throughout, and with `double` and `triple` or without."""
    times, distinct, ways = facts(code)["digits"]["times"], sorted(set(digits)), list[str]()
    runs = [(digit, len(list(run))) for digit, run in groupby(digits)]
    for chosen in product(*(numbers.names(code, int(digit)) for digit in distinct)):
        name = dict(zip(distinct, chosen))
        short = ([times[str(n)], name[digit]] if str(n) in times else [name[digit]] * n for digit, n in runs)
        ways += " ".join(map(name.__getitem__, digits)), " ".join(chain.from_iterable(short))
    return list(dict.fromkeys(ways))


def _said(code: str, group: str) -> list[str]:
    """Digit by digit, in pairs, or as the round number that it is."""

    def as_number(digits: str) -> list[str]:
        return _digit_by_digit(code, digits) if digits[0] == "0" else numbers.names(code, int(digits))[:1]

    pairs = (group[max(end - 2, 0) : end] for end in range(2 - len(group) % 2, len(group) + 1, 2))
    in_pairs = map(" ".join, product(*map(as_number, pairs)))
    whole = as_number(group) if group.endswith("00") else []
    return list(dict.fromkeys([*whole, *_digit_by_digit(code, group), *in_pairs]))
