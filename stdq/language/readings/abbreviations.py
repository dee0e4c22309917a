"""Words that are written short and said in full: `Mt. Hood` is `Mount Hood`."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

from stdq.language.rules.facts import facts
from stdq.language.text import normalise
from stdq.language.text.normalise import Words

MOST = 16  # readings


def readings(code: str, words: Words) -> Iterator[Words]:
    """With each choice for each of their abbreviations. The words themselves come first."""
    return islice(_from(code, words, 0), MOST)


def titles(code: str, words: Words) -> set[Words]:
    """Those that stand before another word, each by its first name in the rules."""
    table = _table(code, "titles")
    return {table[word,][0] for word in words[:-1] if (word,) in table}


def _from(code: str, words: Words, at: int) -> Iterator[Words]:
    if at == len(words):
        yield ()
        return
    size, ways = _choices(code, words, at)
    yield from ((*way, *rest) for way in ways for rest in _from(code, words, at + size))


def _choices(code: str, words: Words, at: int) -> tuple[int, list[Words]]:
    """How many words from this place on belong together, and the ways to write them."""
    for size in range(min(3, len(words) - at), 0, -1):
        own, is_last = words[at : at + size], at + size == len(words)
        # `St.` is a saint before a name, and a street after one.
        places = ["anywhere", *["before_name"] * (not is_last), *["after_name"] * bool(at)]
        if others := [way for place in places for way in _table(code, place).get(own, ())]:
            return size, list(dict.fromkeys([own, *others]))
    word, endings = words[at], _table(code, "endings")
    stems = {word.removesuffix(end): ways for (end,), ways in endings.items() if word[3:].endswith(end)}
    joined = [stem + end for stem, ways in stems.items() for (end,) in ways]
    return 1, [(one,) for one in dict.fromkeys([word, *joined])]


@cache
def _table(code: str, place: str) -> dict[Words, list[Words]]:
    """For each way to write something, all the ways."""
    table: dict[Words, list[Words]] = {}
    for line in filter(str.strip, facts(code).get("abbreviations", {}).get(place, "").split(";")):
        ways = [tuple(normalise.words(way, code)) for way in line.split(",")]
        for way in ways:
            table.setdefault(way, []).extend(ways)
    return table
