"""A search at a glance: its hits in order, the filters that would narrow them, and what was heard."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from stdq import Hit, group_hits
from stdq.language.text.normalise import words
from stdq.model import Tally
from stdq.query.showing.hits import recording_ranks

VALUES = 30  # of one filter
VALUE_LETTERS = 60  # a longer value is a description
SPELLINGS = 12  # of one term


def listed(by_term: Sequence[Sequence[Hit]], order: str) -> list[Hit]:
    """All terms' hits in one list, YES before maybe. The page names a hit by its place in this list."""
    hits = sorted(chain(*by_term), key=lambda hit: -hit.score if order == "score" else 0)
    if order != "score":
        ranks = recording_ranks(order, {hit.recording: hit.date for hit in hits})
        hits.sort(key=lambda hit: (ranks[hit.recording], hit.start))
    return sorted(hits, key=lambda hit: hit.verdict != "YES")


def filters(counted: Sequence[Tally]) -> list[dict[str, Any]]:
    """Each filter's commonest values, with their counts and the URL's parameters that choose them."""
    counts: dict[str, dict[tuple, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for hit, count, *_ in counted:
        for name, *value in _choices(hit):
            counts[name][tuple(value)][hit.verdict] += count
    shown, total = [], sum(tally.hits for tally in counted)
    for name, values in counts.items():
        ranked = sorted(values, key=lambda value: (-values[value]["YES"], -values[value]["maybe"], value))
        rows = [
            {"label": label, "sets": sets, "hits": own["YES"], "maybe": own["maybe"]}
            for label, sets in (sorted(ranked[:VALUES]) if name == "Year" else ranked[:VALUES])
            for own in [values[label, sets]]
        ]
        if len(rows) > 1 or rows[0]["hits"] + rows[0]["maybe"] < total:  # else it would change nothing
            shown.append({"name": name, "values": rows})
    return shown


def _choices(hit: Hit) -> Iterator[tuple[str, str, tuple[tuple[str, str], ...]]]:
    if year := hit.date[:4]:
        yield "Year", year, (("since", year), ("until", year))
    if hit.speaker:
        yield "Speaker", hit.speaker, (("speaker", hit.speaker),)
    for key, value in hit.metadata.items():
        if len(value) <= VALUE_LETTERS and "://" not in value and "=" not in key and key != "id":
            yield f"{key.capitalize()} ", value, (("where", f"{key}={value}"),)  # apart from "Speaker"
    yield from (("Source", source, (("source", source),)) for source in hit.sources)
    yield "Recording", hit.title or hit.recording, (("recording", hit.recording),)


def months(by_term: Sequence[Sequence[Hit]]) -> list[list[dict[str, Any]]]:
    """For each term. A recording that is dated only by its year is in no month."""
    groups = (group_hits(hits, by="month") for hits in by_term)
    fields = "month", "hits", "maybe"
    return [[{name: one[name] for name in fields} for one in own if len(one["month"]) == 7] for own in groups]


def spellings(
    term: str, own: Sequence[Hit], every: Sequence[Hit], marks: Sequence[dict[str, Any]]
) -> list[dict[str, Any]]:
    """The other things that were heard for a term and are not settled yet, each with its best hit's rank."""
    settled = [words(term), *(words(mark["heard"]) for mark in marks if not mark["at"])]
    settled += (words(hit.heard) for hit in every if hit.term == term and hit.corrected)
    ranks = {(hit.recording, hit.start): rank for rank, hit in enumerate(every) if hit.term == term}
    return [
        {"term": term, "heard": one["spelling"], "count": one["hits"] + one["maybe"], "rank": ranks[place]}
        for one in group_hits(own, by="spelling")
        if words(one["spelling"]) not in settled and (place := (one["recording"], one["start"])) in ranks
    ][:SPELLINGS]
