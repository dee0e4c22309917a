"""A term's matches as the corrections want them."""

from collections.abc import Iterator, Sequence

import numpy as np

from stdq.corrections.overlay import Change, Corrected
from stdq.corrections.rewriting import hosts
from stdq.passages.encoding import display
from stdq.query import common, marks
from stdq.query.casing import has_case_of
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.corrected.stretches import Texts, passages_of, texts_round
from stdq.query.corrected.wording import as_they_read, reworded
from stdq.query.match import Match
from stdq.query.runs import Run, Text
from stdq.query.term import QueryTerm

OVERRULED = 0.05  # the most that a place scores which was corrected to something else


def applied(context: SearchContext, names: Sequence[QueryTerm], found: Scored) -> Scored:
    """`names` are the term and its aliases."""
    if not context.overlay.corrections:
        return found
    said, changed = list[Match](), list[Run]()
    for own in context.by_language():
        for term in (name.in_language(own.language.code) for name in names if name.words):
            bearing = _bearing_on(own, term)
            for text in texts_round(own, passages_of(own, bearing)):
                for change in (one for one in text.changes if one.correction[:2] in bearing):
                    said += _said_at(own, term, text, change)
                    changed += [_run(text, change.first, change.stop)] if found.literals else ()
    if context.options.method == "auto":  # the others tell what the recogniser wrote
        found = _overruled(context, names, found, changed)
    # A place that is marked wrong goes before a correction of its spelling.
    wrong = [mark for mark in marks.of(context, names[0]) if mark.recording and not mark.right]
    said = [
        one for one in said if one.score == marks.PLACE or all(mark.shared(one.run) <= 0.5 for mark in wrong)
    ]
    return common.merged(context, [found, Scored(said)]) if said else found


def _bearing_on(context: SearchContext, term: QueryTerm) -> set[Texts]:
    """The corrections that put one of the term's words in, or take one out."""
    overlay, code, options = context.overlay, context.language.code, context.options
    start = term.words[-1] if options.is_prefix(term.text) else None

    def bears(texts: Texts) -> bool:
        new, old = (overlay.words(text, code) for text in texts)
        differing = set(new) ^ set(old) if len(new) == len(old) else {*new, *old}
        differing = differing or (set(new) if new != old or options.match_case else set())
        every = (host for word in differing for host in hosts(context.language, word))
        return any(word in term.words or (start and word.startswith(start)) for word in every)

    return set(filter(bears, overlay.by_texts))


def _said_at(context: SearchContext, term: QueryTerm, text: Corrected, change: Change) -> Iterator[Match]:
    """The places where the text reads the term, and this change has a part in that."""
    score, what = (
        (marks.PLACE, "this place") if change.correction.place else (marks.SPELLING, "this spelling")
    )
    for first, stop in _runs_near(context, term, text, change):
        is_inside = change.first <= first and stop <= change.stop
        if is_inside or (first < change.stop and change.first < stop and text.path.is_phrase(first, stop)):
            match = Match(_run(text, first, stop), score, {"corrected": what})
            match = reworded(match, text, first, stop)
            reads = match.run.text.corrected or match.run.text.heard
            if not context.options.match_case or has_case_of(term.text, reads):
                yield match


def _runs_near(
    context: SearchContext, term: QueryTerm, text: Corrected, change: Change
) -> Iterator[tuple[int, int]]:
    language, size, is_prefix = context.language, len(term.words), context.options.is_prefix(term.text)
    near = range(*text.widened(max(change.first - size, 0), min(change.stop + size, len(text.texts))))
    words = [(word, at) for at in near for word in context.overlay.words(text.texts[at], language.code)]
    for run in (words[at : at + size] for at in range(len(words) - size + 1)):
        *leading, last = (own in hosts(language, word) for own, (word, _) in zip(term.words, run))
        if all(leading) and (last or (is_prefix and run[-1][0].startswith(term.words[-1]))):
            yield text.widened(run[0][1], run[-1][1] + 1)


def _run(text: Corrected, first: int, stop: int) -> Run:
    """As a literal one, without its context."""
    path = text.path
    return Run(
        key=path.entry.key,
        first_slot=path.slots[first],
        last_slot=path.slots[stop - 1],
        start_ms=path.start_ms[first],
        end_ms=max(path.end_ms[first:stop]),
        posterior=float(np.prod(path.batch.posterior[path.records[first:stop]])),
        words=tuple(path.words[first:stop]),
        text=Text(
            display(path.written[first:stop]), speaker=path.speaker(first), play_ms=path.play_ms(first, stop)
        ),
        literal=True,
    )


def _overruled(
    context: SearchContext, names: Sequence[QueryTerm], found: Scored, changed: Sequence[Run]
) -> Scored:
    """A place that was corrected to something else is no YES. The table may have those in `changed`."""
    matches, literals = found
    if literals and (touching := literals.touching(changed)).any():
        matches, literals = [*matches, *literals.only(touching).matches(context)], literals.only(~touching)
    own = ["".join(name.words) for name in names]

    def judged(match: Match) -> Match:
        if not (corrected := match.run.text.corrected):
            return match
        new, old = ("".join(context.overlay.words(text, "")) for text in (corrected, match.run.text.heard))
        if new == old or any(one in new for one in own):
            return match
        reason = {"corrected_to": corrected}
        return match._replace(score=min(match.score, OVERRULED), is_overruled=True, explanation=reason)

    return Scored(list(map(judged, as_they_read(context, matches, with_context=False))), literals)
