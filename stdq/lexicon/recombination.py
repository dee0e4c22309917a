"""Frequent pairs and triples as units, under a vocabulary budget (Larson et al. 2000, section 3)."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from stdq.lexicon.arpa import END, START, UNKNOWN, Bigrams
from stdq.lexicon.splitting import MARK

SIZE = 50_000
THRESHOLDS = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
HELD_OUT = 10  # every tenth line measures the models
JOINER = "-"  # between merged words. An index breaks words there, so each is still found.

_AS_GOOD = 1.01  # perplexities this close to the lowest count as equal, and the bigrams decide
_MORE_UNKNOWN = 1.15  # the paper's own choice has 1.13 times the fewest unknown words

Phrase = tuple[str, ...]


class Trial(NamedTuple):
    """The bigram model of the text with all that occurs `threshold` times merged. None merges nothing."""

    threshold: int | None
    merged: int  # kinds of pairs and triples
    perplexity: float  # for each written word, so that all trials compare
    bigrams: int
    unknown: float  # the share of written words that lie in a unit outside the vocabulary


class Recombiner:
    """Reads `lines` many times, and keeps only counts."""

    def __init__(self, lines: Iterable[str], lowest: int, size: int = SIZE) -> None:
        self._lines, self._size = lines, size
        pairs = Counter(pair for tokens in self._sentences(held_out=False) for pair in pairwise(tokens))
        frequent = {pair: count for pair, count in pairs.items() if count >= lowest and _mergeable(*pair)}
        triples = Counter(
            (*first, second[1])
            for tokens in self._sentences(held_out=False)
            for first, second in pairwise(pairwise(tokens))
            if first in frequent and second in frequent
        )
        self._counts: list[tuple[Phrase, int]] = [*frequent.items(), *triples.items()]

    def phrases(self, threshold: int | None) -> set[Phrase]:
        return {phrase for phrase, count in self._counts if threshold and count >= threshold}

    def trials(self, thresholds: Iterable[int]) -> Iterator[Trial]:
        """The text as it is, and then each threshold that merges something."""
        yield self._trial(None)
        yield from (
            self._trial(threshold) for threshold in sorted(set(thresholds)) if self.phrases(threshold)
        )

    def text(self, threshold: int | None) -> Iterator[str]:
        phrases = self.phrases(threshold)
        return (" ".join(map(_spelt, _merge(_tokens(line), phrases))) + "\n" for line in self._lines)

    def vocabulary(self, threshold: int | None) -> list[str]:
        return _commonest(Counter(unit for line in self.text(threshold) for unit in line.split()), self._size)

    def _sentences(self, held_out: bool) -> Iterator[list[str]]:
        sentences = enumerate(filter(None, map(_tokens, self._lines)), 1)
        return (tokens for number, tokens in sentences if (number % HELD_OUT == 0) == held_out)

    def _trial(self, threshold: int | None) -> Trial:
        phrases = self.phrases(threshold)
        lines = (map(_spelt, _merge(tokens, phrases)) for tokens in self._sentences(held_out=False))
        pairs = Counter(pair for line in lines for pair in pairwise([START, *line, END]))
        units: Counter[str] = Counter()
        for (_, unit), count in pairs.items():
            units[unit] += count
        del units[END], units[UNKNOWN]
        known = {START, END, *_commonest(units, self._size)}
        within: Counter[tuple[str, str]] = Counter()
        for (history, unit), count in pairs.items():
            within[history if history in known else UNKNOWN, unit if unit in known else UNKNOWN] += count
        model = Bigrams(within)

        logprob, scored, written, unknown = 0.0, 0, 0, 0
        for tokens in self._sentences(held_out=True):
            history, lost = START, False  # lost: an earlier part of this word was unknown
            for phrase in _merge(tokens, phrases):
                unit = _spelt(phrase) if _spelt(phrase) in known else UNKNOWN
                ends = sum(not token.endswith(MARK) for token in phrase)
                if unit != UNKNOWN:  # as in the paper, unknown units stay out of the perplexity
                    logprob += math.log(model.probability(history, unit))
                    scored += ends
                unknown += ends if unit == UNKNOWN else min(ends, lost)
                lost = (unit == UNKNOWN or (lost and not ends)) and phrase[-1].endswith(MARK)
                history, written = unit, written + ends
            logprob, scored = logprob + math.log(model.probability(history, END)), scored + 1
        perplexity = math.exp(-logprob / scored) if scored else math.nan
        return Trial(threshold, len(phrases), perplexity, len(within), unknown / max(written, 1))


def choose(trials: Collection[Trial]) -> Trial:
    """The lowest perplexity and, among those about as low, the most bigrams.

    Pushing rare words out of the vocabulary lowers perplexity too, so trials that do much of it are out.
    """
    fewest = min(trial.unknown for trial in trials)
    fair = [trial for trial in trials if trial.unknown <= _MORE_UNKNOWN * fewest]
    lowest = min(trial.perplexity for trial in fair)
    return max((t for t in fair if t.perplexity <= _AS_GOOD * lowest), key=lambda trial: trial.bigrams)


def table(trials: Iterable[Trial]) -> Iterator[str]:
    yield "| Threshold | Merged | Perplexity | Bigrams | Unknown words |"
    yield "|----------:|-------:|-----------:|--------:|--------------:|"
    for threshold, merged, perplexity, bigrams, unknown in trials:
        name = threshold or "none"
        yield f"| {name:>9} | {merged:6,} | {perplexity:10.1f} | {bigrams:7,} | {unknown:13.2%} |"


def _tokens(line: str) -> list[str]:
    return [token for token in line.lstrip("\ufeff").split() if token not in (START, END)]


def _mergeable(first: str, second: str) -> bool:
    """Marks such as `<unk>` and punctuation stay on their own."""
    return first.removesuffix(MARK)[-1:].isalnum() and first[0].isalnum() and second[0].isalnum()


def _merge(tokens: list[str], phrases: Collection[Phrase]) -> Iterator[Phrase]:
    """From the left, a triple before a pair."""
    start = 0
    while start < len(tokens):
        phrase = tuple(tokens[start : start + 3])
        while len(phrase) > 1 and phrase not in phrases:
            phrase = phrase[:-1]
        yield phrase
        start += len(phrase)


def _spelt(phrase: Phrase) -> str:
    """`der friedens_ politik` becomes `der-friedenspolitik`."""
    if len(phrase) == 1:
        return phrase[0]
    return "".join(part[:-1] if part.endswith(MARK) else part + JOINER for part in phrase[:-1]) + phrase[-1]


def _commonest(counts: Counter[str], size: int) -> list[str]:
    return sorted(counts, key=lambda unit: (-counts[unit], unit))[:size]
