"""One language model of words and sub-words (Szöke et al. 2008, section 2).

The paper puts the sub-word model in the place of `<unk>` in a transducer. In an ARPA model:

- a unit's unigram is the way in: `<unk>`'s probability, times that of a word starting with the unit;
- a bigram of two units is the way on;
- a unit's back-off weight is the way out: the probability of a word ending there.

Two units without a bigram, as all are in a model of order 1, take the way out and the way in again.
"""

import math
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from stdq.errors import UsageError, file_error
from stdq.files.locations import check_output
from stdq.files.opening import FilePath, read_head
from stdq.files.saving import replacing
from stdq.lexicon.arpa import END, NEVER, START, UNKNOWN, Gram, Model, read_arpa, write_arpa
from stdq.lexicon.dictionary import Dictionary
from stdq.lexicon.multigrams import phone_names
from stdq.lexicon.trie import MAGIC, read_trie

UNKNOWN_RATE = 0.01  # stands in for `<unk>` where the word model has none


class Weights(NamedTuple):
    """The paper's SLMSF, SWIP and SC. The last two are natural logarithms, and more makes units rarer."""

    scale: float
    penalty: float  # for each unit
    cost: float  # for entering the sub-words


def read_model(path: FilePath, encoding: str | None = None) -> Model:
    """An ARPA model, or one in PocketSphinx's binary format."""
    is_trie = Path(path).is_file() and read_head(path, "latin-1").startswith(MAGIC)
    return read_trie(path) if is_trie else read_arpa(path, encoding)


def write_hybrid(
    words: FilePath,
    dictionary: FilePath,
    multigrams: FilePath,
    prefix: FilePath,
    weights: Weights,
    encoding: str | None = None,
) -> tuple[Path, Path]:
    """Write `PREFIX.lm` and `PREFIX.dict`. On an error, neither changes."""
    if not all(map(math.isfinite, weights)) or weights.scale <= 0:
        raise UsageError("The scale must be above 0, and all three weights finite.")
    targets = Path(f"{prefix}.lm"), Path(f"{prefix}.dict")
    for target in targets:
        check_output(target, [words, dictionary, multigrams])
    known, units = Dictionary(dictionary, encoding), list(read_arpa(multigrams).grams)
    lines = _dictionary_lines(known, units, multigrams)
    model = combine(read_model(words, encoding), units, weights, words)

    with replacing(targets[0]) as arpa, replacing(targets[1]) as pronunciations:
        write_arpa(model, arpa)
        pronunciations.write("\n".join([known.text.rstrip("\n"), *lines, ""]))
    return targets


def combine(words: Model, multigrams: Iterable[Gram], weights: Weights, name: FilePath) -> Model:
    """The word model as it is, with the units added."""
    grams = {gram.words: gram for gram in multigrams if len(gram.words) <= 2}
    units = [key[0] for key in grams if len(key) == 1 and key[0] not in (START, END)]
    unigrams = list(islice(words.grams, words.counts[0]))
    if any(gram.words in grams and gram.words[0] not in (START, END) for gram in unigrams):
        raise file_error(name, None, "this model holds sub-words already. Give the model of words alone.")
    stated = (gram for gram in unigrams if gram.words[0].lower() == UNKNOWN and gram.logprob > NEVER)
    unknown = next(stated, Gram((UNKNOWN,), math.log10(UNKNOWN_RATE)))
    penalty, cost = weights.penalty / math.log(10), weights.cost / math.log(10)

    def scaled(history: str, unit: str) -> float:
        seen = grams.get((history, unit))
        return weights.scale * (seen.logprob if seen else grams[history,].backoff + grams[unit,].logprob)

    ways_in = {unit: min(unknown.logprob - cost + scaled(START, unit) - penalty, 0) for unit in units}
    entries = [Gram((unit,), ways_in[unit], scaled(unit, END) + unknown.backoff) for unit in units]
    pairs = (pair for pair in grams if len(pair) == 2 and START not in pair and END not in pair)
    steps = [Gram(pair, min(scaled(*pair) - penalty, 0)) for pair in pairs]
    _, bigrams, *longer = [*words.counts, 0] if len(words.counts) == 1 else words.counts
    counts = [len(unigrams) + len(entries), bigrams + len(steps), *longer]
    return Model(counts, chain(unigrams, entries, steps, words.grams))


def _dictionary_lines(dictionary: Dictionary, multigrams: list[Gram], path: FilePath) -> list[str]:
    phones = {name: phone for phone, name in phone_names(dictionary).items()}
    units = dict.fromkeys(gram.words[0] for gram in multigrams if len(gram.words) == 1)
    if not units.keys() > {START, END}:
        raise file_error(path, None, "this is not a model that `stdq lexicon multigrams` wrote.")
    lines = []
    for unit in dict.fromkeys(word for gram in multigrams for word in gram.words if word not in (START, END)):
        names = unit[1:-1].split("_")
        if unit not in units or unit[0] != "/" or not all(name in phones for name in names):
            cause = f'"{unit}" is not a unit in the phones of {dictionary.path}.'
            raise file_error(path, None, f"{cause} Train the multigrams on that dictionary.")
        lines.append(dictionary.line(unit, [phones[name] for name in names]))
    return lines
