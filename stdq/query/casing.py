"""Keeping the matches that are written with the term's capitals (`--match-case`)."""

import numpy as np

from stdq.language.text.folding import unaccented
from stdq.query.common import Scored
from stdq.query.match import Match
from stdq.query.term import QueryTerm


def cased_like(term: QueryTerm, found: Scored) -> Scored:
    """Where several recognisers wrote the same words, one that has the capitals is enough."""

    def passes(match: Match) -> bool:
        same = (run for run in match.runs if run.words == match.run.words)
        return any(has_case_of(term.text, run.text.heard) for run in same)

    if literals := found.literals:
        by_text = np.array([has_case_of(term.text, text) for text in literals.heard], bool)
        rows = by_text[literals.rows["heard"]]
        literals = literals.only(np.isin(literals.rows["moment"], literals.rows["moment"][rows]))
    return Scored(list(filter(passes, found.matches)), literals)


def has_case_of(term: str, heard: str) -> bool:
    """Letter by letter where it begins with the term's. A mishearing needs only the same kind of capitals."""
    own, other = _letters(term), _letters(heard)
    if not (own and other):
        return True
    if other.casefold().startswith(own.casefold()):
        return other.startswith(own)
    return (own.isupper(), own[0].isupper()) == (other.isupper(), other[0].isupper())


def _letters(text: str) -> str:
    """Those that have a case, without their accents."""
    plain = ((unaccented(letter.lower()), letter.isupper()) for letter in text if letter != letter.swapcase())
    return "".join(letter.upper() if is_upper else letter for letter, is_upper in plain)
