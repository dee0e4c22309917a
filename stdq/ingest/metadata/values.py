"""Metadata as an archive keeps it: keys in lower case, one line of text for each, dates in ISO 8601."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from stdq.dates import BadDate, iso_date
from stdq.errors import StdqError
from stdq.files.sheets import tidy

MAX_KEY, MAX_VALUE = 100, 1_000_000  # letters. Long show notes have some ten thousand.


class Row(NamedTuple):
    """What a file says of one recording."""

    names: list[str]  # names, paths, URLs or titles that may stand for the recording, the surest first
    values: dict[str, str]


def text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(filter(None, map(text, value)))
    plain = "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    return tidy(plain.encode(errors="replace").decode().replace("\0", " "))


def cleaned(given: Mapping[Any, Any], place: str, starts_with_day: bool | None = None) -> dict[str, str]:
    """`place` starts an error's message."""
    values = {text(key).casefold(): text(value) for key, value in given.items() if text(key)}
    for key, value in values.items():
        if len(key) > MAX_KEY or len(value) > MAX_VALUE:
            limits = f"A key may have {MAX_KEY} characters, and a value {MAX_VALUE:,}."
            raise StdqError(f'{place}: the metadata "{key[:40]}" is too long. {limits}')
    try:
        return values | ({"date": iso_date(values["date"], starts_with_day)} if values.get("date") else {})
    except BadDate as error:
        raise StdqError(f"{place}: {error}") from None
