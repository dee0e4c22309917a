"""The archive's words that have the same stem as one. That needs no dictionary, which is slow to load."""

from stdq.language.words.stems import stem
from stdq.passages.tokens import WORD, unlauted
from stdq.query.context import SearchContext

FEWEST_LETTERS = 3
_UMLAUTS = dict(zip("aou", "äöü"))


def same_stem(context: SearchContext, word: str) -> list[str]:
    """The commonest first."""
    code = context.language.code
    if not word.isalpha() or len(word) < FEWEST_LETTERS:
        return []
    own = stem(code, word)
    start = word[: max(FEWEST_LETTERS, len(own) - 1)]  # `deploy` has the stem `deploi`
    plain = unlauted(start)
    umlauted = (plain[:at] + _UMLAUTS.get(one, one) + plain[at + 1 :] for at, one in enumerate(plain))
    starts = {one for one in (start, plain, *umlauted) if stem(code, one + word[len(start) :]) == own}
    others = set[str]().union(*map(context.vocabulary.beginning_with, starts))
    forms = [one for one in others if one != word and stem(code, one) == own]
    context.counts([WORD + one for one in forms])
    return sorted(filter(context.count, forms), key=lambda one: (-context.count(one), one))
