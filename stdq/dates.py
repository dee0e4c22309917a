"""Dates as people and programs write them, turned into ISO 8601. A year or a month alone stays so."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta

# How a month's name starts in English, German, Dutch, French, Spanish, Italian, Portuguese and Swedish
_MONTHS = "ja|ene|gen fe mar|maa|mrt|mrz ap|av|abr may|mai|mei|mag|maj jun|juin|giu jul|juil|lug au|ao|ago"
_MONTHS += " sep|set oc|ok|ot|out nov dec|dez|dic"
_CLOCK = re.compile(r"(?:T|,? (?:at |um )?)\d{1,2}:\d\d.*")
_DAY_AND_MONTH = re.compile(r"(\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)\.?")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年] ?(\d\d?)(?:[-/.月] ?(\d\d?)[.日]?|月)?|年)?|(\d{4})(\d\d)(\d\d)")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class BadDate(ValueError):
    """Its message says why, and how to write the date instead."""


def day_first(texts: Iterable[str]) -> bool | None:
    """Whether a column's dates such as 03/04/2024 start with the day. None if no date there shows it."""
    found = filter(None, (_DAY_AND_MONTH.fullmatch(_without_clock(text)) for text in texts))
    orders = {int(one[1]) > 12 for one in found if (int(one[1]) > 12) != (int(one[3]) > 12)}
    return orders.pop() if len(orders) == 1 else None


def iso_date(text: str, starts_with_day: bool | None = None) -> str:
    """`starts_with_day` settles a date that could be read in two ways. The time of day is dropped."""
    try:
        year, *rest = parts = _parts(_without_clock(text), starts_with_day)
        date(year, *(*rest, 1, 1)[:2])
    except BadDate:
        raise
    except (ValueError, OverflowError):
        raise BadDate(f'"{text[:60]}" is not a date. Write it as 2024-12-31, 2024-12 or 2024.') from None
    return "-".join(f"{number:0{width}}" for number, width in zip(parts, (4, 2, 2)))


def _without_clock(text: str) -> str:
    return _CLOCK.sub("", " ".join(text[:100].split()))


def _parts(text: str, starts_with_day: bool | None) -> list[int]:
    """The year, then the month and the day as far as they are given."""
    if found := _YEAR_FIRST.fullmatch(text):
        return [int(part) for part in found.groups() if part]
    if found := re.fullmatch(r"(\d\d?)[-/.](\d{4})", text):
        return [int(found[2]), int(found[1])]
    if found := re.fullmatch(r"(\d{5})([.,]\d*)?", text):  # a spreadsheet's count of days
        return list((_SPREADSHEET_EPOCH + timedelta(int(found[1]))).timetuple()[:3])
    if not (found := _DAY_AND_MONTH.fullmatch(text)):
        return _with_month_name(text)
    first, second, year = int(found[1]), int(found[3]), _year(found[4])
    if max(first, second) > 12 or first == second:
        starts_with_day = first > 12
    elif starts_with_day is None and found[2] == ".":  # where dots are written, the day comes first
        starts_with_day = True
    elif starts_with_day is None:
        ways = f"{year}-{first:02}-{second:02} or {year}-{second:02}-{first:02}"
        raise BadDate(f'the date "{text}" is ambiguous: its day and month could be swapped. Write {ways}.')
    return [year, second, first] if starts_with_day else [year, first, second]


def _with_month_name(text: str) -> list[int]:
    words = re.findall(
        "[a-z]{3,}", unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode()
    )
    starts = list(enumerate(_MONTHS.split(), 1))
    # The last, since a weekday such as "mardi" comes before the month.
    *_, month = (number for word in words for number, start in starts if re.match(start, word))
    *day, year = sorted(re.findall(r"\d+", text), key=lambda digits: len(digits) > 2)
    if len(day) > 1 or len(year) not in ((2, 4) if day else (4,)):
        raise ValueError(text)
    return [_year(year), month, *map(int, day)]


def _year(digits: str) -> int:
    """Two digits are the last year that ended in them, since a recording lies in the past."""
    now = date.today().year
    return int(digits) if len(digits) > 2 else now - (now - int(digits)) % 100
