"""From a term's chosen matches to the hits that the user sees: sort, cut off, and count the rest."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from stdq.model import NAMED_KEYS, Hit, Hits, Tally
from stdq.passages.batch import numbered
from stdq.query.choosing import Chosen, crowd_scores, crowd_verdicts, match_score, match_verdict
from stdq.query.context import SearchContext
from stdq.query.corrected.wording import as_they_read
from stdq.query.crowd import Crowd
from stdq.query.match import Match
from stdq.query.showing.beside import with_written_context
from stdq.query.showing.long_shots import cut_short
from stdq.query.term import QueryTerm
from stdq.system.links import moment_url


def hits(context: SearchContext, term: QueryTerm, chosen: Chosen) -> Hits:
    options, ((shown, crowd), threshold) = context.options, chosen
    keys = [*(match.key for match in shown), *(crowd.keys if crowd else ())]
    about = context.metadata({key.recording for key in keys})
    described = cache(lambda recording: metadata_fields(about[recording]))
    sampled = cut_short(context, shown)

    ranks = recording_ranks(
        options.sort, {key.recording: about[key.recording].get("date", "") for key in keys}
    )

    def order(match: Match) -> tuple:
        if options.sort == "score":
            return -match_score(options, match), match.key, match.first_slot
        return ranks[match.key.recording], match.start_ms, match.key, match.first_slot

    def hit(match: Match) -> Hit:
        score, fields = match_score(options, match), described(match.key.recording)
        return Hit(
            term=term.text,
            recording=match.key.recording,
            channel=match.key.channel,
            start=match.start_ms / 1000,
            duration=(match.end_ms - match.start_ms) / 1000,
            score=score,
            decision=score >= threshold,
            heard=match.heard,
            method=options.method,
            before=match.before,
            after=match.after,
            source=match.key.source,
            speaker=context.overlay.speakers.name(match.key.recording, match.speaker),
            threshold=threshold,
            explanation=match.explanation if options.explain else {},
            play=match.play_ms and (match.play_ms[0] / 1000, match.play_ms[1] / 1000),
            verdict=match_verdict(options, match),
            link=_link(fields["url"], match),
            sources=tuple(sorted({run.key.source for run in (match, *match.others)})),
            corrected=match.corrected,
            **fields,
        )

    counted = []
    if crowd:
        moments = _in_order(context, crowd, ranks)
        shown = [*shown, *crowd.matches(context, moments[: options.limit])]
        if options.limit:
            cells = _cells(context, crowd, moments[options.limit :])
            counted = [Tally(hit(best), count, expected, False) for best, count, expected in cells]
    shown.sort(key=order, reverse=True)
    shown = as_they_read(context, shown)
    shown = with_written_context(context, shown) if context.contents.listened else shown
    made = [hit(shown.pop()) for _ in range(len(shown))]  # so that no hit is in memory twice

    found = Hits(made[: options.limit], len(made) + sum(tally.hits for tally in counted))
    found.left_out = [*(Tally(one, 1, one.score) for one in made[len(found) :]), *counted]
    found.cut_short = sampled
    return found


def recording_ranks(order: str, dates: Mapping[str, str]) -> dict[str, int]:
    """Each recording's place. By date, those without one come last."""
    names = sorted(dates)
    if order in ("date", "newest"):
        names.sort(key=dates.__getitem__, reverse=order == "newest")
        names.sort(key=lambda name: not dates[name])
    return {name: rank for rank, name in enumerate(names)}


def _in_order(context: SearchContext, crowd: Crowd, ranks: Mapping[str, int]) -> np.ndarray:
    """The moments, as `hits` sorts matches."""
    leaders = crowd.leaders
    transcript, slot, start_ms = (
        crowd.rows[name][leaders] for name in ("transcript", "first_slot", "start_ms")
    )
    if context.options.sort == "score":
        return np.lexsort((slot, transcript, -crowd_scores(context.options, crowd)[leaders]))
    return np.lexsort(
        (slot, transcript, start_ms, np.array([ranks[key.recording] for key in crowd.keys])[transcript])
    )


def _cells(context: SearchContext, crowd: Crowd, moments: np.ndarray) -> Iterator[tuple[Match, int, float]]:
    """Of the moments that count alike: the best without its context, their number and their summed score."""
    if not len(moments):
        return
    leaders, sources = crowd.leaders, sorted({key.source for key in crowd.keys})
    scores, rows = crowd_scores(context.options, crowd)[leaders[moments]], crowd.rows.take(leaders[moments])
    bits = np.array([1 << sources.index(key.source) % 63 for key in crowd.keys])[crowd.rows["transcript"]]
    is_yes = crowd_verdicts(context.options, crowd)[leaders[moments]]
    spelling = numbered([text.rstrip(".,?!") for text in crowd.heard])[1][rows["heard"]]
    alike = np.array(
        [
            rows["transcript"],
            rows["speaker"],
            spelling,
            is_yes,
            np.bitwise_or.reduceat(bits, leaders)[moments],
        ]
    )
    order = np.lexsort((-scores, *alike))
    starts = np.flatnonzero(np.diff(alike[:, order], prepend=-1).any(axis=0))
    members, sizes = crowd.rows_of(moments[order[starts]])
    runs = iter(crowd.outlines(members))
    counts, expected = np.diff(starts, append=len(order)), np.add.reduceat(scores[order], starts)
    for size, count, total in zip(sizes.tolist(), counts.tolist(), expected.tolist()):
        best, *best.others = (next(runs) for _ in range(size))
        yield best, count, total


def _link(url: str, match: Match) -> str:
    return url and moment_url(url, (match.play_ms[0] if match.play_ms else match.start_ms) / 1000)


def metadata_fields(metadata: Mapping[str, str]) -> dict[str, Any]:
    """The fields `title`, `date`, `url` and `metadata`."""
    free = {key: value for key, value in metadata.items() if key not in NAMED_KEYS}
    return {key: metadata.get(key, "") for key in NAMED_KEYS} | {"metadata": free}
