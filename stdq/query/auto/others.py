"""What sounds much like the term, but is no mishearing of it: it plainly means something else."""

from stdq.language import numbers, unspaced
from stdq.language.language import Language
from stdq.language.spelling import facts
from stdq.query.auto.rarity import is_word
from stdq.query.term import Words

MIN_PART = 3  # letters in a part of a word


def is_another_thing(language: Language, heard: Words, term: Words) -> bool:
    """A part of the term, a compound that holds the term, or another number."""
    if unspaced.is_part(heard, term) or _is_another_number(language.code, heard, term):
        return True
    if len(term) > 1:
        return False
    # Where compounds are written apart, as in English, it is the recogniser that made `Scotiabank` one word.
    is_solid = len(heard) == 1 and facts(language.code).get("compounds", {}).get("solid")
    return _is_part(language, "".join(heard), term[0]) or bool(
        is_solid and _is_part(language, term[0], heard[0])
    )


def _is_part(language: Language, part: str, whole: str) -> bool:
    """Whether the rest of the whole is a word too. If it is not, the part may be the whole cut short."""
    if len(whole) - len(part) < MIN_PART:
        return False
    # With and without a letter that may link the two parts
    rests = [whole[len(part) :], whole[len(part) + 1 :]] if whole.startswith(part) else []
    rests += [whole[: -len(part)], whole[: -len(part) - 1]] if whole.endswith(part) else []
    return any(is_word(language, rest) for rest in rests)


def _is_another_number(code: str, heard: Words, term: Words) -> bool:
    if not (len(heard) == 1 and heard[0].isdecimal()):
        return False
    meant = "".join(numbers.in_figures(code, term))
    return meant.isdecimal() and meant != heard[0]
