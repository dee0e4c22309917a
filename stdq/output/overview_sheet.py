"""The rows of the worksheet that is for reading: a summary for each term, and then the hits."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from stdq.evaluation.terms import Term
from stdq.links import media_url, moment_url
from stdq.model import Hit, tallies
from stdq.output.groups import group_hits
from stdq.output.text import clock

TITLE = "Overview"
WIDTHS = {"Term": 22, "Verdict": 10, "Recording": 34, "Date": 11, "Time": 10, "Sentence": 80, "Listen": 16}
WIDTHS |= {"Speaker": 16, "Score": 7}
SUMMARY = "summary"
SPELLINGS = 5  # that a summary names


def summary(term: Term, hits: Sequence[Hit], columns: Sequence[str]) -> list[Any]:
    counts = Counter[str]()
    for tally in tallies(hits):
        counts[tally.best.verdict] += tally.hits
    recordings = len({tally.best.recording for tally in tallies(hits)})
    groups = group_hits(hits)
    ways = ", ".join(f"{one['spelling']} ×{one['hits'] + one['maybe']:,}" for one in groups[:SPELLINGS])
    text = f"{counts['YES']:,} YES and {counts['maybe']:,} maybe, in {recordings:,} recording"
    text += "s" * (recordings != 1) + f". Heard as {ways}{', and more' * (len(groups) > SPELLINGS)}."
    blank = "", "", ""
    return [term.text, SUMMARY, *blank, text if groups else "No hits.", *blank, *map(term.cell, columns)]


def hit_row(term: Term, hit: Hit, columns: Sequence[str]) -> list[Any]:
    sentence = f"{hit.before} [{hit.corrected or hit.heard}] {hit.after}".strip()
    place = hit.title or hit.recording, hit.date, clock(hit.start)
    own = sentence, _link(hit), hit.speaker, round(hit.score, 2)
    return [term.text, hit.verdict, *place, *own, *map(term.cell, columns)]


def _link(hit: Hit) -> str:
    """To the moment: on the recording's own page if that can, or else in its audio."""
    if hit.link not in ("", hit.url):
        return hit.link
    return moment_url(media_url(hit.metadata), hit.play[0] if hit.play else hit.start) or hit.link
