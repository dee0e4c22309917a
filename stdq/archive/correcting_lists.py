"""Correcting every sure hit of a term list."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from stdq.archive.changes import Edits, edited
from stdq.archive.correcting import checked, tidy
from stdq.archive.corrections import LISTING
from stdq.archive.searching import SEARCH_TERMS
from stdq.corrections import best_path, places, records
from stdq.corrections.best_path import BestPath
from stdq.corrections.overlay import Change
from stdq.corrections.records import Correction
from stdq.corrections.rewriting import ENDINGS, bare, edges, is_handle, is_something_else, without_clitics
from stdq.errors import StdqError, UsageError
from stdq.language.language import Language
from stdq.language.readings.capitals import MAX_INITIALS, has_inner_capital
from stdq.language.text.normalise import Words, words
from stdq.model import Key, Progress, tracked
from stdq.passages.encoding import display
from stdq.query import search
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.term import QueryTerm

THRESHOLD = 0.5
RARE_ZIPF = 3.0  # a commoner word is not always the name, so it keeps the capitals that it has


class Claim(NamedTuple):
    """A term's hit in one transcript."""

    score: float
    term: str
    first_slot: int
    last_slot: int


def edits(
    context: SearchContext,
    texts: Sequence[str],
    spellings: Mapping[str, str],
    threshold: float | None,
    forget: bool,
    progress: Progress | None,
) -> Edits:
    """For the arguments of `Archive.correct_all`."""
    if forget:
        return _forgotten(context, [*texts, *spellings.values()])
    if not 0 < (threshold := THRESHOLD if threshold is None else threshold) <= 1:
        raise UsageError("The threshold is a probability: give a number above 0, and up to 1.")
    terms = [QueryTerm.parse(tidy(text)) for text in dict.fromkeys(texts) if words(text)]
    claims, everywhere = defaultdict[Key, list[Claim]](list), list[Correction]()
    for term, found in tracked(_searched(context, terms), progress, len(terms)):
        everywhere += _capitals(context.language, term, found)
        for match in (one for one in found.matches if one.score >= threshold):
            best_by_source = {run.key: run for run in reversed(match.runs)}
            for run in best_by_source.values():
                claims[run.key].append(Claim(match.score, term.text, run.first_slot, run.last_slot))
    everywhere += (checked(term, heard) for heard, term in spellings.items() if words(heard))

    by_hand = {name for name, one in context.overlay.corrections.items() if one.score is None}
    new = (one._replace(score=1.0) for one in everywhere if one.name not in by_hand)
    made: dict[str, Correction | None] = {one.name: one for one in new}
    context = edited(context, made)
    listed = {code: {term.in_language(code).words for term in terms} for code in context.contents.languages}
    entries = [context.entry(key) for key in claims if not context.is_letters(key)]
    for path in best_path.whole(context.store, entries):
        made |= _granted(context, path, claims[path.entry.key], listed[path.entry.language])
    return made


def _forgotten(context: SearchContext, terms: Sequence[str]) -> Edits:
    """What lists did for these terms. What a person corrected one by one stays."""
    overlay, own = context.overlay, {tuple(words(term)) for term in terms}
    listed = ((name, one.term) for name, one in overlay.corrections.items() if one.score is not None)
    if not (names := [name for name, term in listed if overlay.words(term, "") in own]):
        raise StdqError(f"No term list has corrected any of these terms. {LISTING}")
    return dict.fromkeys(names)


def _searched(context: SearchContext, terms: Sequence[QueryTerm]) -> Iterator[tuple[QueryTerm, Scored]]:
    """With the marks, but as the recogniser wrote it."""
    for some in (terms[at : at + SEARCH_TERMS] for at in range(0, len(terms), SEARCH_TERMS)):
        for term, found in zip(some, search.scored(context, some)):
            yield term, search.marked(context, term, found)


def _capitals(language: Language, term: QueryTerm, found: Scored) -> list[Correction]:
    """A correction for a term that is written with other capitals, if the list's are likely to be meant."""
    text, is_rare = term.text, min(map(language.zipf, term.words)) < RARE_ZIPF
    if text.isupper():
        is_meant = is_rare and len(text) <= MAX_INITIALS
    else:
        is_meant = not text.islower() and (is_rare or any(map(has_inner_capital, text.split())))
    written = [match.run.text.heard for match in found.matches if match.run.on_path]
    written += found.literals.heard if found.literals else ()
    others = (one for one in map(bare, set(written)) if one != text and one.casefold() == text.casefold())
    return [Correction(text, text.lower())] if is_meant and any(others) else []


def _granted(
    context: SearchContext, path: BestPath, claims: Sequence[Claim], listed: Collection[Words]
) -> dict[str, Correction | None]:
    """Where claims overlap, the likelier wins. What a person has corrected stays."""
    overlay, language = context.overlay, context.languages(path.entry.language)
    holders = {at: one for one in overlay.applied(path).changes for at in range(one.first, one.stop)}
    names = {one: name for name, one in overlay.places(path.entry).items()}
    made: dict[str, Correction | None] = {}
    for score, term, first_slot, last_slot in sorted(claims, key=lambda claim: (-claim.score, claim)):
        first, stop = bisect_left(path.slots, first_slot), bisect_right(path.slots, last_slot)
        if not (heard := _misheard(language, path, first, stop, term, listed)):
            continue
        place = places.place_of(path, first, stop)
        new = Change(first, stop, Correction(term, heard, place, round(score, 6)))
        rivals = {holders[at] for at in range(first, stop) if at in holders}
        if all(_gives_way(rival, new) for rival in rivals):
            made |= dict.fromkeys(names[one.correction] for one in rivals if one.correction in names)
            made[names.setdefault(new.correction, new.correction.name)] = new.correction
            holders = {at: one for at, one in holders.items() if one not in rivals} if rivals else holders
            holders.update(dict.fromkeys(range(first, stop), new))
    return made


def _gives_way(old: Change, new: Change) -> bool:
    """To a likelier term, or to a longer one that holds it."""
    if old.correction.place and old.correction.score is None:
        return False
    own, other = (f" {' '.join(words(one.correction.term))} " for one in (old, new))
    if own != other and own in other and new.first <= old.first and old.stop <= new.stop:
        return True
    return old.correction.score is not None and old.correction.score < (new.correction.score or 0)


def _misheard(
    language: Language, path: BestPath, first: int, stop: int, term: str, listed: Collection[Words]
) -> str:
    """What the term replaces there. It is "" if the words should stay as they are."""
    written = path.written[first:stop]
    if not 0 < len(written) <= records.MOST_WORDS or not path.is_phrase(first, stop) or is_handle(written[0]):
        return ""
    if any(len(word) > 2 and set(tail) & set(".?!") for _, word, tail in map(edges, written[:-1])):
        return ""
    heard, own = without_clitics(language, written), words(term, language.code)
    if tuple(words(heard, language.code)) in listed or tuple(path.words[first:stop]) in listed:
        return ""
    if own[-1].endswith(("s", *ENDINGS)):  # which a possessive may stand for
        heard = bare(display(written))
    return "" if is_something_else(language.code, words(heard, language.code), own) else heard
