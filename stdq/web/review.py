"""An owner's review of the names: which to ask about first, and which spellings may belong to one."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from stdq import Archive, group_hits
from stdq.corrections.rewriting import bare, is_something_else
from stdq.language.normalise import words

WAYS = 12  # that are offered for one name
# A correction holds wherever its spelling is written, so the term must have most of those places.
MOSTLY = 0.5
_POSSESSIVE, _SENTENCE_END = re.compile(r"['’]s$"), re.compile(r"\w{3}[.?!] ")

Row = dict[str, Any]


def in_order(names: Sequence[Row], corrections: Sequence[Row]) -> list[Row]:
    """The one that may mend most comes first. One that has been answered comes after all others."""
    answered = {tuple(words(one["term"])) for one in corrections if one["heard"] and not one["at"]}
    return sorted(names, key=lambda one: (tuple(words(one["name"])) in answered, -one["doubtful"]))


def ways(archive: Archive, term: str, proposed: Iterable[str]) -> list[Row]:
    """The `proposed` spellings and those that a search finds, each with its `count` and a `hit` to hear.

    Those that are `likely` are ticked at first.
    """
    code, own = archive.info()["language"], words(term)
    corrected = {
        tuple(words(one["heard"])) for one in archive.corrections() if one["heard"] and not one["at"]
    }
    wrong = {
        tuple(words(one["heard"]))
        for one in archive.marks()
        if words(one["term"]) == own and not (one["at"] or one["right"])
    }
    found: dict[tuple, tuple[str, Row]] = {tuple(words(heard)): (heard, {}) for heard in proposed}
    for group in group_hits(archive.search(term, limit=1))[: 2 * WAYS]:
        heard = (
            bare(group["spelling"]) if term.endswith("s") else _POSSESSIVE.sub("", bare(group["spelling"]))
        )
        if (
            words(heard) != own
            and not _SENTENCE_END.search(heard)
            and not is_something_else(code, words(heard), own)
        ):
            found.setdefault(tuple(words(heard)), (heard, group))
    asked = [pair for spelling, pair in found.items() if spelling and spelling not in corrected | wrong]
    rows: list[Row] = []
    for (heard, group), written in zip(
        asked, archive.search_all([heard for heard, _ in asked], method="exact", limit=1)
    ):
        if written and (not group or group["hits"] + group["maybe"] >= MOSTLY * written.total):
            # Plain words such as `per test` may well be meant as they are.
            is_likely = not group or (group["hits"] >= MOSTLY * written.total and not heard.islower())
            rows.append({"heard": heard, "count": written.total, "likely": is_likely, "hit": written[0]})
    return sorted(rows, key=lambda row: (not row["likely"], -row["count"]))[:WAYS]
