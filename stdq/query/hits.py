"""From a term's scored matches to the hits that the user sees: decide, filter, sort and cut off."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from stdq.model import NAMED_KEYS, Hit, Hits, Seconds
from stdq.query import decide
from stdq.query.beside import with_written_context
from stdq.query.combining import Combination
from stdq.query.context import SearchContext
from stdq.query.filters import Filter
from stdq.query.match import Match
from stdq.query.options import Options
from stdq.query.term import QueryTerm
from stdq.system.links import moment_url

LEAST_SCORE = 1e-6


def hits(
    context: SearchContext,
    term: QueryTerm,
    found: Sequence[Match],
    narrowed: Filter | None = None,
    stated_seconds: Seconds | None = None,
    combination: Combination | None = None,
) -> Hits:
    """`stated_seconds` is the length of the speech by an ECF, which stands for what the filter leaves."""
    options, contents = context.options, context.contents
    chosen = narrowed.chosen(context, found) if narrowed else found
    score = partial(_score, options)
    counted = [match for match in (chosen if stated_seconds else found) if not match.deeper]
    # A sample of the matches is that of a like share of the speech.
    seconds = (stated_seconds or contents.seconds) / max((match.stands_for for match in counted), default=1)
    threshold = round(decide.threshold(list(map(score, counted)), seconds, options, contents.lattices), 6)
    is_probability = options.method == "auto" and options.decision == "default"
    least = 0 if options.all else min(threshold, _yes_score(options)) if is_probability else threshold
    shown = [match for match in chosen if score(match) >= least or (match.literal and match.on_path)]
    shown = list(filter(combination.keeps, shown)) if combination else shown

    if options.sort == "score":
        shown.sort(key=lambda match: (-score(match), match.key, match.first_slot))
    else:
        shown.sort(key=lambda match: (match.key.recording, match.start_ms, match.key, match.first_slot))
    if options.sort == "date":  # those without one come last
        about = context.metadata({match.key.recording for match in shown})
        shown.sort(key=lambda match: about[match.key.recording].get("date", "~"))
    total, shown = round(sum(match.stands_for for match in shown)), shown[: options.limit]
    shown = with_written_context(context, shown) if contents.listened else shown

    about = context.metadata({match.key.recording for match in shown})
    described = {recording: metadata_fields(metadata) for recording, metadata in about.items()}
    made = [
        Hit(
            term=term.text,
            recording=match.key.recording,
            channel=match.key.channel,
            start=match.start_ms / 1000,
            duration=(match.end_ms - match.start_ms) / 1000,
            score=score(match),
            decision=score(match) >= threshold,
            heard=match.heard,
            method=options.method,
            before=match.before,
            after=match.after,
            source=match.key.source,
            speaker=match.speaker,
            threshold=threshold,
            explanation=match.explanation if options.explain else {},
            play=match.play_ms and (match.play_ms[0] / 1000, match.play_ms[1] / 1000),
            verdict=verdict(options, match),
            link=_link(described[match.key.recording]["url"], match),
            sources=tuple(sorted({run.key.source for run in (match, *match.others)})),
            **described[match.key.recording],
        )
        for match in shown
    ]
    return Hits(made, total, any(match.stands_for > 1 for match in found))


def verdict(options: Options, match: Match) -> str:
    return decide.verdict(_score(options, match), match.literal and match.on_path, _yes_score(options))


def _score(options: Options, match: Match) -> float:
    """To six places, in a third of the time that `round(score, 6)` takes."""
    return max(round((match.score - options.penalty) * 1e6) / 1e6, LEAST_SCORE)


def _yes_score(options: Options) -> float:
    return decide.YES_SCORE if options.threshold is None else options.threshold


def _link(url: str, match: Match) -> str:
    return url and moment_url(url, (match.play_ms[0] if match.play_ms else match.start_ms) / 1000)


def metadata_fields(metadata: Mapping[str, str]) -> dict[str, Any]:
    """The fields `title`, `date`, `url` and `metadata`."""
    free = {key: value for key, value in metadata.items() if key not in NAMED_KEYS}
    return {key: metadata.get(key, "") for key in NAMED_KEYS} | {"metadata": free}
