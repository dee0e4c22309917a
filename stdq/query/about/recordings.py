"""The recordings that are about some terms, best first, each with its best moments."""

from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from stdq.model import NAMED_KEYS, Hit
from stdq.query.about.finding import Found
from stdq.query.about.ranking import Ranking
from stdq.query.auto.evidence.titles import is_named
from stdq.query.choosing import Chosen
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.showing.hits import hits, recording_ranks

MOMENTS = 3  # of each recording
APART_MS = 30_000  # between two of those, or a tenth of a short recording


class _Mentioned(NamedTuple):
    """One term's mentions in one recording, in the order of their places."""

    found: Found
    rows: np.ndarray  # among those that the filters keep
    scores: np.ndarray  # as moments


def ranked(context: SearchContext, terms: Sequence[Found]) -> list[dict[str, Any]]:
    """The rows that `Archive.about` describes."""
    options, contents, kept = context.options, context.contents, [own.kept for own in terms]
    names = {name for own in terms for part in (own.whole, own.kept) for name in part.recordings()}
    entries, metadata = context.entries(names), context.metadata(names)
    seconds = {name: max((entry.seconds for entry in entries[name]), default=0.0) for name in names}
    mean = max(contents.seconds, 1) / max(contents.recordings, 1)
    lengths = {name: own / mean for name, own in seconds.items()}
    ranking = Ranking([own.whole for own in terms], lengths, contents.recordings)

    texts = [_title_and_rest(name, metadata[name]) for name in ranking.names]
    named = [[[is_named(own.spellings, text) for text in pair] for pair in texts] for own in terms]
    scores = ranking.scores(kept, np.reshape(named, (len(terms), len(texts), 2))).round(6).tolist()
    score_of = dict(zip(ranking.names, scores))
    order = recording_ranks(options.sort, {name: metadata[name].get("date", "") for name in names})
    listed = sorted(
        {name for own in kept for name in own.recordings()},
        key=lambda name: (-score_of[name] * (options.sort == "score"), order[name]),
    )[: options.limit]

    by_term = [_by_recording(own, scores, listed) for own, scores in zip(terms, ranking.moment_scores(kept))]
    mentioned = {name: [one for one in own if len(one.rows)] for name, *own in zip(listed, *by_term)}
    best = {name: _best(mentioned[name], min(APART_MS, 100 * seconds[name])) for name in listed}
    shown = list(chain.from_iterable(best.values()))
    hit_of = {own.term: _hits(context, own, [row for of, row in shown if of is own]) for own in terms}
    return [
        {
            "recording": name,
            **{key: metadata[name].get(key, "") for key in ("title", "date")},
            "score": score_of[name],
            "hits": [hit_of[own.term][row] for own, row in best[name]],
            "seconds": seconds[name],
            "mentions": list(map(_summary, mentioned[name])),
        }
        for name in listed
    ]


def _title_and_rest(name: str, metadata: Mapping[str, str]) -> tuple[str, str]:
    return metadata.get("title", name), " ".join(metadata[key] for key in metadata if key not in NAMED_KEYS)


def _by_recording(found: Found, scores: np.ndarray, names: Sequence[str]) -> list[_Mentioned]:
    recording, rows = found.kept.numbered({name: at for at, name in enumerate(names)}), found.kept.rows
    own = np.flatnonzero(recording >= 0)
    own = own[np.lexsort((rows["first_slot"][own], rows["transcript"][own], recording[own]))]
    edges = recording[own].searchsorted(np.arange(len(names) + 1))
    return [_Mentioned(found, own[a:b], scores[own[a:b]].round(9)) for a, b in pairwise(edges)]


def _best(terms: Sequence[_Mentioned], apart_ms: float) -> list[tuple[Found, int]]:
    """Each as its term and row. A term that is not shown yet goes first, if its moment is half as good."""
    term = np.arange(len(terms)).repeat([len(own.rows) for own in terms])
    rows, scores = np.concatenate([own.rows for own in terms]), np.concatenate([own.scores for own in terms])
    start_ms = np.concatenate([own.found.kept.rows["start_ms"][own.rows] for own in terms])
    left, is_shown, best = np.arange(len(rows)), np.zeros(len(terms), bool), list[tuple[Found, int]]()
    while len(left) and len(best) < MOMENTS:
        at = left[(scores[left] / (1 + is_shown[term[left]])).argmax()]
        best.append((terms[term[at]].found, int(rows[at])))
        is_shown[term[at]], left = True, left[abs(start_ms[left] - start_ms[at]) > apart_ms]
    return best


def _hits(context: SearchContext, found: Found, rows: Sequence[int]) -> dict[int, Hit]:
    def hit(match: Match) -> Hit:
        return hits(context, found.term, Chosen(Scored([match._replace(sample=())]), found.threshold))[0]

    return {row: hit(match) for row, match in found.kept.matches(context, np.array(rows, int))}


def _summary(own: _Mentioned) -> dict[str, Any]:
    rows = own.found.kept.rows[own.rows]
    sure, starts = int(rows["is_yes"].sum()), np.sort(rows["start_ms"]) / 1000
    return {"term": own.found.term.text, "hits": sure, "maybe": len(rows) - sure, "starts": starts.tolist()}
