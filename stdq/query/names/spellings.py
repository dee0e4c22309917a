"""From the words that look like names to the names as they are written: `Guido van Rossum` is one."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from stdq.language.text.normalise import PUNCTUATION
from stdq.passages.encoding import GLUE
from stdq.query.names.speech import Speech
from stdq.query.names.words import FUNCTION_WORD, Words

LONGEST = 4  # words
MOST_MARKED = 12  # words in a row. More are a heading, or another language.
SAMPLE = 200  # places that show how a name is usually written
COHESION = 0.3  # words are one name if they come together in this share of the rarer part's places
# Small words that stand inside a name
LINKS = {"of", "van", "von", "de", "der", "den", "da", "di", "del", "du", "la", "le", "al", "el", "bin"}

Run = tuple[int, ...]  # some words, by their numbers


@dataclass(eq=False)
class Spelling:
    """One way in which a name is written, whatever its capitals."""

    words: tuple[str, ...]
    text: str
    places: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # of its first word in the speech
    recordings: Set[str] = frozenset()
    described: Set[str] = frozenset()  # the recordings whose metadata has it
    is_known: bool = False  # a person wrote it so

    @cached_property
    def letters(self) -> str:
        return re.sub("[.,:]", "", "".join(self.words))


def found(speech: Speech, words: Words) -> list[Spelling]:
    # The recogniser gave only some of a name's places their capitals, or wrote it apart, as `fast API`.
    pairs = dict(_pairs(words, _places(speech, words)))
    names = _places(speech, words._replace(is_marked=_with_pairs(speech, words, pairs)))
    return [_spelling(speech, words, name, places) for name, places in names.items()]


def _places(speech: Speech, words: Words) -> dict[Run, np.ndarray]:
    is_link, runs = np.isin(words.words, list(LINKS)), defaultdict[Run, array](partial(array, "q"))
    for span in speech.spans():
        own = words.word[speech.text[span]]
        for first, run in _runs(own, words.is_marked[span], words.goes_on[span], is_link[own]):
            runs[run].append(span.start + first)
    counts, links, places = Counter[Run](), set(np.flatnonzero(is_link).tolist()), defaultdict(list)
    for run, firsts in runs.items():
        counts.update({run[a:b]: len(firsts) for a, b in combinations(range(len(run) + 1), 2)})
    for run, firsts in runs.items():
        for at, name in _names(run, counts, links):
            places[name].append(np.array(firsts) + at)
    return {name: np.sort(np.concatenate(own)) for name, own in places.items() if _is_name(words, name)}


def _is_name(words: Words, name: Run) -> bool:
    """A word that is spelt out is none."""
    return words.stands_alone[name[0]] if len(name) == 1 else any(len(words.words[one]) > 1 for one in name)


def _runs(
    word: np.ndarray, marked: np.ndarray, goes_on: np.ndarray, is_link: np.ndarray
) -> Iterator[tuple[int, Run]]:
    """Each row of marked words in one transcript, after its place there."""
    places = np.flatnonzero(marked | (is_link & goes_on & np.roll(marked & goes_on, 1) & np.roll(marked, -1)))
    opens = np.flatnonzero((np.diff(places, prepend=-2) > 1) | ~goes_on[places - 1]).tolist()
    numbers = word[places].tolist()
    for first, begin, end in zip(places[opens].tolist(), opens, [*opens[1:], len(places)]):
        if end - begin <= MOST_MARKED:
            yield first, tuple(numbers[begin:end])


def _names(run: Run, counts: Mapping[Run, int], links: set[int]) -> Iterator[tuple[int, Run]]:
    """The longest that hold together, from the left, each after its place in the run."""

    def holds_together(name: Run) -> bool:
        if name[0] in links or name[-1] in links or name[0] == name[1]:
            return False
        parts = name[: -1 - (name[-2] in links)], name[1 + (name[1] in links) :]
        is_one = counts[name] >= COHESION * min(map(counts.__getitem__, parts))
        return is_one and (counts[name] > 1 or len(name) == 2)

    at = 0
    while at < len(run):
        sizes = range(min(LONGEST, len(run) - at), 1, -1)
        size = next((size for size in sizes if holds_together(run[at : at + size])), 1)
        yield at, run[at : at + size]
        at += size


def _pairs(words: Words, names: Mapping[Run, np.ndarray]) -> Iterator[tuple[Run, int]]:
    """The names of two words that recur, and the two words that spell a name of one, with its count."""
    numbers = {word: at for at, word in enumerate(words.words) if words.zipf[at] < FUNCTION_WORD}
    for name, count in ((name, len(places)) for name, places in names.items() if len(places) > 1):
        word = words.words[name[0]]
        cuts = ((word[:cut], word[cut:]) for cut in range(2, len(word) - 1) if len(name) == 1)
        yield from (((numbers[a], numbers[b]), count) for a, b in cuts if a in numbers and b in numbers)
        yield from [(name, count)] * (len(name) == 2)


def _with_pairs(speech: Speech, words: Words, pairs: Mapping[Run, int]) -> np.ndarray:
    """The marks, with both words of a pair marked wherever one of them is, unless that is their usual way."""
    marked = words.is_marked.copy()
    firsts = np.flatnonzero(words.goes_on & (marked != np.roll(marked, -1)))
    there = words.word[speech.text[firsts]] << 32 | words.word[speech.text[firsts + 1]]
    counts = Counter(there[np.isin(there, [a << 32 | b for a, b in pairs])].tolist())
    seldom = [a << 32 | b for (a, b), count in pairs.items() if counts[a << 32 | b] <= count]
    firsts = firsts[np.isin(there, seldom)]
    marked[firsts] = marked[firsts + 1] = True
    return marked


def _spelling(speech: Speech, words: Words, name: Run, places: np.ndarray) -> Spelling:
    ways = Counter(
        map(tuple, speech.text[places[:: 1 + len(places) // SAMPLE, None] + np.arange(len(name))].tolist())
    )
    texts = Counter[str]()
    for (*leading, last), count in ways.items():
        inner = [speech.written[one] for one in leading]
        texts[" ".join([*inner, words.bare[last]]).replace(f"{GLUE} ", "").lstrip(PUNCTUATION)] += count
    recordings = speech.recordings(places)
    return Spelling(tuple(words.words[one] for one in name), texts.most_common(1)[0][0], places, recordings)
