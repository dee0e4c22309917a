"""What sounds much like the term, but is no mishearing of it: it plainly means something else."""

from itertools import combinations

from stdq.language.language import Language
from stdq.language.rarity import is_word
from stdq.language.readings import abbreviations, digits, notations, numbers
from stdq.language.rules.facts import facts
from stdq.language.text import normalise, unspaced
from stdq.language.text.normalise import Words
from stdq.query.runs import Run

MIN_PART = 3  # letters in a part of a word


def is_another_thing(language: Language, heard: Words, term: Words) -> bool:
    """A part of the term, a compound that holds the term, or another number, date, time or title."""
    if (numbered := language.cached(_Numbered.of, 1 << 7)(term)) and numbered.is_other(heard):
        return True
    if unspaced.is_part(heard, term) or _is_another_number(language.code, heard, term):
        return True
    if len(term) > 1:
        return _has_another_title(language, heard, term)
    # Where compounds are written apart, as in English, it is the recogniser that made `Scotiabank` one word.
    is_solid = len(heard) == 1 and facts(language.code).get("compounds", {}).get("solid")
    return _is_part(language, "".join(heard), term[0]) or bool(
        is_solid and _is_part(language, term[0], heard[0])
    )


def has_number(code: str, term: Words) -> bool:
    """A date, a time, or a number that tells one thing from another."""
    has_digit = any(map(str.isdecimal, "".join(term)))
    return has_digit or bool(notations.held(code, term) or _digits(code, term))


def is_notation(code: str, term: Words) -> bool:
    """Whether it has a date, a time or a string of digits. Those mean a value, and not some words."""
    return bool(notations.held(code, term)) or digits.is_dictated(code, term)


def follows_another_title(language: Language, run: Run, term: Words) -> bool:
    """A long name fits without its title too, and then the other one stands just before the run."""
    if not language.cached(_titles, 1 << 7)(term):
        return False
    return _has_another_title(
        language, (*normalise.words(run.text.before, language.code)[-1:], *run.words), term
    )


def _has_another_title(language: Language, heard: Words, term: Words) -> bool:
    """In place of one of the term's. `Mr. Lee` is not `Mrs. Lee`, but `Prof. Dr. Lee` is `Dr. Lee`."""
    if not (own := language.cached(_titles, 1 << 7)(term)):
        return False
    other = _titles(language, heard)
    return bool(own - other and other - own)


def _titles(language: Language, words: Words) -> set[Words]:
    return abbreviations.titles(language.code, words)


def _is_part(language: Language, part: str, whole: str) -> bool:
    """Whether the rest of the whole is a word too. If it is not, the part may be the whole cut short."""
    if len(whole) - len(part) < MIN_PART:
        return False
    # With and without a letter that may link the two parts
    rests = [whole[len(part) :], whole[len(part) + 1 :]] if whole.startswith(part) else []
    rests += [whole[: -len(part)], whole[: -len(part) - 1]] if whole.endswith(part) else []
    return any(is_word(language, rest) for rest in rests)


class _Numbered:
    """A term with a date, a time or a number. Its other words may be misheard, but not those."""

    def __init__(self, language: Language, term: Words) -> None:
        self._code, self._ways = language.code, {term, *language.readings(term)}
        self._long_number = digits.long_number(self._code, term)
        # A name such as `MP3` may lose its number, and is left to the model.
        self._allowed = {_digits(self._code, term), *[""] * (len(term) == 1)}
        self._words = {word for way in self._ways for word in way}
        held = notations.held(self._code, term)
        if self._long_number and _is_inside_number(self._code, term, [own for own, _ in held]):
            held = []  # `nine oh two one oh` is one number, and holds no 9:02
        self._notations = {way for _, ways in held for way in ways}
        self._numerals = set(map(self._numerals_of, self._ways))
        self._parts = {way[a:b] for way in self._notations for a, b in combinations(range(len(way) + 1), 2)}

    @classmethod
    def of(cls, language: Language, term: Words) -> "_Numbered | None":
        has_one = notations.held(language.code, term) or _digits(language.code, term)
        return cls(language, term) if has_one else None

    def is_other(self, heard: Words) -> bool:
        if heard in self._ways:
            return False
        if not self._notations:
            return self._has_other_digits(heard)
        if heard in self._parts:
            return True
        if held := notations.held(self._code, heard):
            return any(way not in self._notations for way, _ in held)
        return self._numerals_of(heard) not in self._numerals

    def _has_other_digits(self, heard: Words) -> bool:
        if self._long_number and digits.long_number(self._code, heard) not in ("", self._long_number):
            return True
        # A word that is neither the term's nor a number may be the number misheard, as `tree` is.
        is_plain = all(word in self._words or numbers.is_numeral(self._code, word) for word in heard)
        return is_plain and digits.spelt(self._code, heard) not in self._allowed

    def _numerals_of(self, words: Words) -> str:
        held = (word for word in words if numbers.is_numeral(self._code, word))
        return "".join(word if word.isalpha() else "".join(filter(str.isdecimal, word)) for word in held)


def _is_inside_number(code: str, term: Words, parts: list[Words]) -> bool:
    """Whether the parts are mere digits, and fewer than the term's long number has."""
    return all(
        all(digits.spelt(code, (word,)) for word in part)
        and len(digits.spelt(code, part)) < len(digits.long_number(code, term))
        for part in parts
    )


def _digits(code: str, term: Words) -> str:
    """Those of a term in which they tell one thing from another, as in `flight 93`."""
    if "digits" not in facts(code) or not any(numbers.is_numeral(code, word) for word in term):
        return ""
    spelt = digits.spelt(code, term)
    # `One` is mostly no number, and a lone `fifteen` is often heard as `fifty`.
    is_loose = all(map(str.isalpha, term)) and (
        spelt == "1" or (len(term) == 1 and len(spelt) < digits.FEWEST)
    )
    return "" if is_loose else spelt


def _is_another_number(code: str, heard: Words, term: Words) -> bool:
    if not (len(heard) == 1 and heard[0].isdecimal()):
        return False
    meant = "".join(numbers.in_figures(code, term))
    return meant.isdecimal() and meant != heard[0]
