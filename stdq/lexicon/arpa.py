"""Back-off language models in the ARPA format, streamed: a header of counts, then each order's n-grams.

n-gram = log10-probability word {word} [log10-back-off]
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TextIO

from stdq.errors import file_error
from stdq.files.opening import FilePath, stream_lines

START, END, UNKNOWN = "<s>", "</s>", "<unk>"
NEVER = -99.0

_COUNT = re.compile(r"ngram\s+\d+\s*=\s*(\d+)")


class Gram(NamedTuple):
    words: tuple[str, ...]
    logprob: float
    backoff: float = 0.0


class Model(NamedTuple):
    counts: list[int]  # of unigrams, bigrams and so on
    grams: Iterator[Gram]  # in that order


def read_arpa(path: FilePath, encoding: str | None = None) -> Model:
    stripped = enumerate(map(str.strip, stream_lines(path, encoding)), 1)
    lines = ((number, line) for number, line in stripped if line)
    counts, following = [], ""
    if any(line == "\\data\\" for _, line in lines):
        while count := _COUNT.fullmatch(following := next(lines, (0, ""))[1]):
            counts.append(int(count[1]))
    if not counts or following != "\\1-grams:":
        raise file_error(
            path, None, "this is not an ARPA model: \\data\\, its counts or \\1-grams: is missing."
        )
    return Model(counts, _grams(path, lines, counts))


def _grams(path: FilePath, lines: Iterator[tuple[int, str]], counts: list[int]) -> Iterator[Gram]:
    order, seen = 1, 0
    for number, line in lines:
        if line.startswith("\\"):
            if seen != counts[order - 1]:
                cause = f"the header promises {counts[order - 1]:,} {order}-grams, but there are {seen:,}."
                raise file_error(path, number, cause)
            expected = f"\\{order + 1}-grams:" if order < len(counts) else "\\end\\"
            if line != expected:
                raise file_error(path, number, f"expected {expected} here.")
            if order == len(counts):
                return
            order, seen = order + 1, 0
            continue
        first, *fields = line.split()
        try:
            numbers = [float(first), *map(float, fields[order:])]
        except ValueError:
            numbers = []
        if len(fields) < order or len(numbers) not in (1, 2) or not sum(numbers) < math.inf:
            raise file_error(path, number, f"this is not a {order}-gram with its log probability.")
        seen += 1
        yield Gram(tuple(fields[:order]), *numbers)
    raise file_error(path, None, "the model is cut off: \\end\\ is missing.")


def write_arpa(model: Model, file: TextIO) -> None:
    file.write("\\data\\\n")
    file.writelines(f"ngram {order}={count}\n" for order, count in enumerate(model.counts, 1))
    for order, count in enumerate(model.counts, 1):
        file.write(f"\n\\{order}-grams:\n")
        for _, (words, logprob, backoff) in zip(range(count), model.grams):
            ending = f"\t{backoff:.4f}\n" if order < len(model.counts) else "\n"
            file.write(f"{max(logprob, NEVER):.4f}\t{' '.join(words)}{ending}")
    next(model.grams, None)  # lets a reader check the end of its file
    file.write("\n\\end\\\n")


class Bigrams:
    """A bigram model, by absolute discounting interpolated with the unigrams (Ney et al. 1994)."""

    def __init__(self, pairs: Counter[tuple[str, str]], unseen: Iterable[str] = ()) -> None:
        self.pairs = pairs
        self._as_history: Counter[str] = Counter()
        self._followers: Counter[str] = Counter()
        self._as_follower = Counter(unseen)
        for (history, word), count in pairs.items():
            self._as_history[history] += count
            self._followers[history] += 1
            self._as_follower[word] += count
        self._total = self._as_follower.total()
        rare = Counter(pairs.values())
        self._discount = rare[1] / (rare[1] + 2 * rare[2]) if rare[1] and rare[2] else 0.5

    def probability(self, history: str, word: str) -> float:
        count = self.pairs[history, word]
        own = (count - self._discount) / self._as_history[history] if count else 0
        return own + self._backoff(history) * self._as_follower[word] / self._total

    def model(self, order: int = 2) -> Model:
        """With an order of 1, only the unigrams."""
        grams = [Gram((START,), NEVER, math.log10(self._backoff(START)))]
        for word, count in sorted(self._as_follower.items()):
            grams.append(Gram((word,), math.log10(count / self._total), math.log10(self._backoff(word))))
        if order == 1:
            return Model([len(grams)], (gram._replace(backoff=0.0) for gram in grams))
        counts = [len(grams), len(self.pairs)]
        grams += [Gram(pair, math.log10(self.probability(*pair))) for pair in sorted(self.pairs)]
        return Model(counts, iter(grams))

    def _backoff(self, history: str) -> float:
        seen = self._as_history[history]
        return self._discount * self._followers[history] / seen if seen else 1.0
