"""A term's hits counted by what was heard, by recording or by month."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from stdq.errors import choice
from stdq.language.text.normalise import PUNCTUATION, words
from stdq.model import Hit, tallies

_spelling = lru_cache(1 << 10)(lambda heard: " ".join(words(heard)))
GROUPINGS: dict[str, Callable[[Hit], str]] = {
    "spelling": lambda hit: _spelling(hit.heard),
    "recording": lambda hit: hit.recording,
    "month": lambda hit: hit.date[:7],
}
_OF_BEST = "score", "recording", "start", "title", "date", "link"


def group_fields(by: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(("term", by, "hits", "maybe", "recordings", *_OF_BEST)))


def group_hits(hits: Iterable[Hit], *, by: str = "spelling") -> list[dict[str, Any]]:
    """Count one term's hits in groups.

    Args:
        hits: From a search. If that had a `limit`, the hits beyond it count too.
        by: "spelling" (what was heard, whatever its case), "recording" or "month".

    Returns:
        For each group: the `term`, the group's name under the key `by`, the number of YES `hits`, of `maybe`
        and of `recordings`, and the `score`, `recording`, `start`, `title`, `date` and `link` of its best
        hit. Months come in their order, with "" for hits without a date. Other groups come with the most
        hits first.

    Raises:
        StdqError: There is no such grouping.
    """
    name_of, members = GROUPINGS[choice("grouping", by, GROUPINGS)], defaultdict(list)
    for tally in tallies(hits):
        members[name_of(tally.best)].append(tally)
    groups: list[dict[str, Any]] = []
    for name, own in sorted(members.items(), key=lambda item: (not item[0], item[0])):
        if by == "spelling":  # as it was most often written
            written = Counter[str]()
            for tally in own:
                written[tally.best.heard.strip(PUNCTUATION)] += tally.hits
            name = min(written, key=lambda text: (-written[text], text))
        best = min((tally.best for tally in own), key=lambda hit: (-hit.score, hit.recording, hit.start))
        recordings = len({tally.best.recording for tally in own})
        sure, maybe = (sum(one.hits for one in own if one.best.verdict == kind) for kind in ("YES", "maybe"))
        counts = {"hits": sure, "maybe": maybe, "recordings": recordings}
        of_best = {field: getattr(best, field) for field in _OF_BEST}
        groups.append({"term": best.term, by: name, **counts, **of_best})
    if by != "month":
        groups.sort(key=lambda group: (-group["hits"], -group["maybe"], -group["score"]))
    return groups
