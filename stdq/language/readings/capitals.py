"""What a word's capitals say of how it is spoken: `PayJoin` is two words, and `PyPI` ends in letters."""

import re

from stdq.language.text.normalise import Words, words

MAX_INITIALS = 5  # a longer run of capitals is a word
_PIECE = re.compile("[A-Z]{2,}(?=s$)|[A-Z]+(?![a-z])|[A-Z]?[^A-Z]+")


def has_inner_capital(written: str) -> bool:
    return written[1:] != written[1:].lower()


def spoken(written: str, code: str) -> Words:
    """One written word, normalised and cut where its capitals say so."""
    pieces = _PIECE.findall(written) if has_inner_capital(written) and written.isascii() else [written]
    spelt = (
        " ".join(one) if one.isupper() and len(one) <= MAX_INITIALS and one.isalpha() else one
        for one in pieces
    )
    return tuple(words(" ".join(spelt), code))
