"""The recordings that are about some terms, best first, each with its best moments."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from stdq.model import NAMED_KEYS, Hit
from stdq.query.about.finding import Found
from stdq.query.about.mentions import Mention
from stdq.query.about.ranking import Ranking
from stdq.query.auto.titles import is_named
from stdq.query.choosing import Chosen, match_verdict
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.showing.hits import hits, recording_ranks
from stdq.query.term import QueryTerm

MOMENTS = 3  # of each recording
APART_MS = 30_000  # between two of those, or a tenth of a short recording


class _Moment(NamedTuple):
    score: float
    found: Found
    mention: Mention


def ranked(context: SearchContext, terms: Sequence[Found]) -> list[dict[str, Any]]:
    """The rows that `Archive.about` describes."""
    options, contents, kept = context.options, context.contents, [own.kept for own in terms]
    names = {name for own in terms for part in (own.whole, own.kept) for name in part.recording}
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
        {name for own in kept for name in own.recording},
        key=lambda name: (-score_of[name] * (options.sort == "score"), order[name]),
    )[: options.limit]

    moments: dict[str, list[_Moment]] = {name: [] for name in listed}
    for own, its_scores in zip(terms, ranking.moment_scores(kept)):
        for mention, name, score in zip(own.kept.every, own.kept.recording, its_scores.round(9).tolist()):
            if name in moments:
                moments[name].append(_Moment(score, own, mention))
    return [
        {
            "recording": name,
            **{key: metadata[name].get(key, "") for key in ("title", "date")},
            "score": score_of[name],
            "hits": list(_best(context, moments[name], min(APART_MS, 100 * seconds[name]))),
            "seconds": seconds[name],
            "mentions": list(_summary(context, moments[name])),
        }
        for name in listed
    ]


def _title_and_rest(name: str, metadata: Mapping[str, str]) -> tuple[str, str]:
    return metadata.get("title", name), " ".join(metadata[key] for key in metadata if key not in NAMED_KEYS)


def _best(context: SearchContext, moments: Sequence[_Moment], apart_ms: float) -> Iterator[Hit]:
    """A term that is not shown yet goes first, if its moment is half as good."""
    left, shown = sorted(moments, key=lambda one: one.mention.match.place()), set[QueryTerm]()
    for _ in range(MOMENTS):
        if not left:
            return
        _, own, (match, *_) = max(left, key=lambda one: one.score / (1 + (one.found.term in shown)))
        shown.add(own.term)
        left = [one for one in left if abs(one.mention.match.start_ms - match.start_ms) > apart_ms]
        yield hits(context, own.term, Chosen(Scored([replace(match, sample=())]), own.threshold))[0]


def _summary(context: SearchContext, moments: Sequence[_Moment]) -> Iterator[dict[str, Any]]:
    for term, own in groupby(moments, lambda one: one.found.term.text):
        counts, starts = {"YES": 0.0, "maybe": 0.0}, []
        for _, _, (match, stands_for, _) in own:
            counts[match_verdict(context.options, match)] += stands_for
            starts.append(match.start_ms / 1000)
        yield {
            "term": term,
            "hits": round(counts["YES"]),
            "maybe": round(counts["maybe"]),
            "starts": sorted(starts),
        }
