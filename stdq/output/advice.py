"""What `Archive.suggest` gives, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

SHOWN_FORMS = 4


def sentences(suggested: Mapping[str, Any]) -> Iterator[str]:
    if meant := suggested["meant"]:
        yield f"Did you mean {meant['term']} ({_times(meant['count'])})?"
    if forms := suggested["forms"]:
        listed = ", ".join(one["term"] for one in forms[:SHOWN_FORMS]) + ", …" * (len(forms) > SHOWN_FORMS)
        count = _times(sum(one["count"] for one in forms))
        yield f"Other forms were said {count} ({listed}). --inflect finds them too."


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
