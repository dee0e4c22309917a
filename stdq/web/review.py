"""An owner's review of the names: which to ask about first, and which spellings may belong to one."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from stdq import Archive, group_hits
from stdq.corrections.rewriting import bare, is_something_else
from stdq.language.text.normalise import words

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
    groups: dict[str, Row] = {heard: {} for heard in proposed}  # as a search gives them
    for heard, group in _found(archive, term):
        groups.setdefault(heard, group)
    settled = [one for one in archive.marks() if words(one["term"]) == words(term) and not one["right"]]
    seen = {tuple(words(one["heard"] or "")) for one in (*settled, *archive.corrections()) if not one["at"]}
    asked = []
    for heard in filter(words, groups):
        asked += [heard] * (tuple(words(heard)) not in seen)
        seen.add(tuple(words(heard)))
    rows: list[Row] = []
    for heard, written in zip(asked, archive.search_all(asked, method="exact", limit=1)):
        group, enough = groups[heard], MOSTLY * written.total
        if written and (not group or group["hits"] + group["maybe"] >= enough):
            # Plain words such as `per test` may well be meant as they are.
            is_likely = not group or (group["hits"] >= enough and not heard.islower())
            rows.append({"heard": heard, "count": written.total, "likely": is_likely, "hit": written[0]})
    return sorted(rows, key=lambda row: (not row["likely"], -row["count"]))[:WAYS]


def _found(archive: Archive, term: str) -> Iterator[tuple[str, Row]]:
    """The other spellings among the term's hits that it could replace, each with its group."""
    code, own = archive.info()["language"], words(term)
    for group in group_hits(archive.search(term, limit=1))[: 2 * WAYS]:
        heard = bare(group["spelling"])
        heard = heard if term.endswith("s") else _POSSESSIVE.sub("", heard)
        is_other = _SENTENCE_END.search(heard) or is_something_else(code, words(heard), own)
        if words(heard) != own and not is_other:
            yield heard, group
