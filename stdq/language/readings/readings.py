"""Other ways in which a recogniser may have written the same speech, such as `q three` for `q3`."""

import re
from collections.abc import Callable, Iterable, Iterator

from stdq.language.readings import abbreviations, accents, amounts, clitics, digits, notations, numbers, roman
from stdq.language.rules.facts import facts
from stdq.language.text.normalise import Words

MAX_READINGS, MAX_AMOUNTS, MAX_NOTATIONS = 6, 48, 192
# Case is lost, so any short word may be an acronym, unless it is this common (Zipf, by its length).
_ORDINARY = {2: 5.5, 3: 4.7, 4: 3.0}
_LETTER = r"(?<!\S)[a-z]"


def readings(code: str, words: Words, zipf: Callable[[str], float]) -> list[Words]:
    ways = _ways(code, words, zipf)
    if any(numbers.is_numeral(code, word) for word in words):  # `Fifth Avenue` is `5th Ave.`
        _, *abbreviated = abbreviations.readings(code, words)
        ways += [way for one in abbreviated for way in _ways(code, one, zipf)][:MAX_AMOUNTS]
    return [way for way in dict.fromkeys(ways) if way != words]


def _ways(code: str, words: Words, zipf: Callable[[str], float]) -> list[Words]:
    def others(ways: Iterable[Words], most: int) -> list[Words]:
        return [way for way in dict.fromkeys(ways) if way and way != words][:most]

    figures = numbers.in_figures(code, words)
    # Read word by word, `$3 million` would be "three dollars million", and `4:00` any "four".
    is_whole = amounts.is_money(code, figures) or notations.is_full_hour(code, words)
    by_word = () if is_whole else _readings(code, words, figures, zipf)
    return [
        *others([accents.restored(code, words, zipf)], 1),
        *others(roman.readings(code, figures, zipf), MAX_READINGS),
        *others(by_word, MAX_READINGS),
        *others(amounts.readings(code, figures), MAX_AMOUNTS),
        *others(abbreviations.readings(code, words), MAX_AMOUNTS),
        *others(notations.readings(code, words), MAX_NOTATIONS),
        *others(digits.readings(code, words, figures), MAX_NOTATIONS),
    ]


def _readings(code: str, words: Words, figures: Words, zipf: Callable[[str], float]) -> Iterator[Words]:
    def letters(word: str, short: bool = False) -> Words:
        if not (word.isascii() and word.isalpha() and 2 <= len(word) <= 5):
            return (word,)
        acronym = short or not re.search("[aeiouy]", word) or zipf(word) < _ORDINARY.get(len(word), 0)
        return tuple(word) if acronym else (word,)

    def said(word: str, way: int) -> Words:
        ways = numbers.spoken(code, word) if numbers.has_figures(word) else [(word,)]
        return ways[min(way, len(ways) - 1)]

    def spelt(word: str) -> Words:
        if not numbers.has_figures(word):
            return letters(word)
        parts = numbers.tokens(word)
        return tuple(
            part for piece in said(word, 0) for part in letters(piece, len(piece) < 3 and piece in parts)
        )

    def apart(word: str) -> Words:
        if not numbers.has_figures(word) or len(said(word, 0)) == 1:
            return (word,)
        parts = numbers.tokens(word)
        if parts[0] in numbers.CURRENCIES:
            parts = parts[1:] + parts[:1]
        if parts[-1] in (*facts(code).get("ordinal_endings", ()), "s", "'s"):
            return (word,)
        return tuple(piece for part in parts for piece in (said(part, 0) if part in symbols else (part,)))

    def each(rewrite: Callable[[str], Words]) -> Words:
        return tuple(piece for word in words for piece in rewrite(word))

    symbols = facts(code).get("symbols", {})
    yield each(lambda word: said(word, 0))
    yield _joined(figures, symbols)
    yield figures
    yield _joined(words, {})
    yield each(apart)
    yield each(spelt)
    yield each(lambda word: said(word, 1))
    yield each(lambda word: said(word, 2))
    if clitics.has_clitics(code):  # some recognisers write l'eau as two words
        yield each(lambda word: tuple(filter(None, word.split("'"))))
    if figures != words:  # two thousand twenty, twenty twenty
        yield from (tuple(piece for word in figures for piece in said(word, way)) for way in (0, 1))


def _joined(words: Words, symbols: dict[str, list[str]]) -> Words:
    """Letters, numbers and the names of symbols written as one word."""
    text = re.sub(rf"(?:{_LETTER} )+[a-z](?!\S)", lambda run: run[0].replace(" ", ""), " ".join(words))
    text = re.sub(rf"({_LETTER}) (?=\d)", r"\1", text)
    text = re.sub(r"(?<=\d) (?=[a-z%](?!\S))", "", text)
    for symbol, names in symbols.items():
        if not any(name in text for name in (symbol, *names)):
            continue
        name = f"(?:{'|'.join(map(re.escape, (symbol, *names)))})"
        if symbol == "&":
            text = re.sub(rf"({_LETTER}[a-z]?) {name} (?=[a-z](?!\S))", r"\1&", text)
        elif symbol == "%":
            text = re.sub(rf"(?<=\d) {name}(?!\S)", "%", text)
        elif symbol in numbers.CURRENCIES:
            text = re.sub(rf"(?<!\S)(\d[\d.,]*) {name}(?!\S)", rf"{symbol}\1", text)
    return tuple(text.split())
