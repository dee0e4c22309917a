"""From a term's chosen matches to the hits that the user sees: sort, cut off, and count the rest."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from stdq.links import moment_url
from stdq.model import NAMED_KEYS, Hit, Hits, Tally
from stdq.passages.batch import numbered
from stdq.query.choosing import Chosen, literal_scores, literal_verdicts, match_score, match_verdict
from stdq.query.context import SearchContext
from stdq.query.corrected.wording import as_they_read
from stdq.query.literals import LiteralTable
from stdq.query.match import Match
from stdq.query.options import Options
from stdq.query.showing.long_shots import cut_short
from stdq.query.showing.written_context import with_written_context
from stdq.query.term import QueryTerm


def hits(context: SearchContext, term: QueryTerm, chosen: Chosen) -> Hits:
    options, ((shown, literals), threshold) = context.options, chosen
    metadata = context.metadata(names := chosen.shown.recordings())
    ranks = recording_ranks(options.sort, {name: metadata[name].get("date", "") for name in names})
    hit = partial(_hit, context, term, threshold, cache(lambda name: metadata_fields(metadata[name])))
    sampled, counted = cut_short(context, shown), []
    if literals:
        moments = _in_order(context, literals, ranks)
        shown = [*shown, *literals.matches(context, moments[: options.limit])]
        if options.limit:
            cells = _cells(context, literals, moments[options.limit :])
            counted = [Tally(hit(best), count, expected, False) for best, count, expected in cells]
    shown.sort(key=partial(_order, options, ranks), reverse=True)
    shown = as_they_read(context, shown)
    shown = with_written_context(context, shown) if context.contents.listened else shown
    made = [hit(shown.pop()) for _ in range(len(shown))]  # so that no hit is in memory twice

    found = Hits(made[: options.limit], len(made) + sum(tally.hits for tally in counted))
    found.left_out = [*(Tally(one, 1, one.score) for one in made[len(found) :]), *counted]
    found.cut_short = sampled
    return found


def _hit(
    context: SearchContext, term: QueryTerm, threshold: float, described: Callable[[str], dict], match: Match
) -> Hit:
    options, run, text = context.options, match.run, match.run.text
    score, fields = match_score(options, match), described(run.key.recording)
    played_ms = text.play_ms[0] if text.play_ms else run.start_ms
    return Hit(
        term=term.text,
        recording=run.key.recording,
        channel=run.key.channel,
        start=run.start_ms / 1000,
        duration=(run.end_ms - run.start_ms) / 1000,
        score=score,
        decision=score >= threshold,
        heard=text.heard,
        method=options.method,
        before=text.before,
        after=text.after,
        source=run.key.source,
        speaker=context.overlay.speakers.name(run.key.recording, text.speaker),
        threshold=threshold,
        explanation=dict(match.explanation) if options.explain else {},
        play=text.play_ms and (text.play_ms[0] / 1000, text.play_ms[1] / 1000),
        verdict=match_verdict(options, match),
        link=fields["url"] and moment_url(fields["url"], played_ms / 1000),
        sources=tuple(sorted({one.key.source for one in match.runs})),
        corrected=text.corrected,
        **fields,
    )


def _order(options: Options, ranks: Mapping[str, int], match: Match) -> tuple:
    run = match.run
    if options.sort == "score":
        return -match_score(options, match), run.key, run.first_slot
    return ranks[run.key.recording], run.start_ms, run.key, run.first_slot


def recording_ranks(order: str, dates: Mapping[str, str]) -> dict[str, int]:
    """Each recording's place. By date, those without one come last."""
    names = sorted(dates)
    if order in ("date", "newest"):
        names.sort(key=dates.__getitem__, reverse=order == "newest")
        names.sort(key=lambda name: not dates[name])
    return {name: rank for rank, name in enumerate(names)}


def _in_order(context: SearchContext, literals: LiteralTable, ranks: Mapping[str, int]) -> np.ndarray:
    """The moments, as `_order` sorts matches."""
    leaders = literals.leaders
    transcript, slot = literals.rows["transcript"][leaders], literals.rows["first_slot"][leaders]
    if context.options.sort == "score":
        return np.lexsort((slot, transcript, -literal_scores(context.options, literals)[leaders]))
    rank = np.array([ranks[key.recording] for key in literals.keys])[transcript]
    return np.lexsort((slot, transcript, literals.rows["start_ms"][leaders], rank))


def _cells(
    context: SearchContext, literals: LiteralTable, moments: np.ndarray
) -> Iterator[tuple[Match, int, float]]:
    """Of the moments that count alike: the best without its context, their number and their summed score."""
    if not len(moments):
        return
    options, sources = context.options, sorted({key.source for key in literals.keys})
    leaders = literals.leaders[moments]
    scores, is_yes = literal_scores(options, literals)[leaders], literal_verdicts(options, literals)[leaders]
    bits = np.array([1 << sources.index(key.source) % 63 for key in literals.keys])
    heard_by = np.bitwise_or.reduceat(bits[literals.rows["transcript"]], literals.leaders)[moments]
    rows = literals.rows.take(leaders)
    spelling = numbered([text.rstrip(".,?!") for text in literals.heard])[1][rows["heard"]]
    alike = np.array([rows["transcript"], rows["speaker"], spelling, is_yes, heard_by])
    order = np.lexsort((-scores, *alike))
    starts = np.flatnonzero(np.diff(alike[:, order], prepend=-1).any(axis=0))
    counts, expected = np.diff(starts, append=len(order)), np.add.reduceat(scores[order], starts)
    yield from zip(literals.outlines(moments[order[starts]]), counts.tolist(), expected.tolist())


def metadata_fields(metadata: Mapping[str, str]) -> dict[str, Any]:
    """The fields `title`, `date`, `url` and `metadata`."""
    free = {key: value for key, value in metadata.items() if key not in NAMED_KEYS}
    return {key: metadata.get(key, "") for key in NAMED_KEYS} | {"metadata": free}
