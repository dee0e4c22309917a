"""Phone multigrams, learnt from a pronunciation dictionary (Szöke et al. 2008, sections 2.4 and 5.1.2)."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from stdq.errors import file_error
from stdq.lexicon.arpa import END, START, Bigrams, Model
from stdq.lexicon.dictionary import Dictionary

MAX_PHONES = 5
MIN_COUNT = 5
_MAX_PASSES = 8
_SETTLED = 0.002  # the share of units that the last pass may still prune


def phone_names(dictionary: Dictionary) -> dict[str, str]:
    """How each phone is spelt in a unit such as `/k_ae_t/`: in lower case, unless case tells phones apart."""
    if odd := [phone for phone in dictionary.phones if "_" in phone or "/" in phone]:
        cause = f'the phone "{odd[0]}" cannot be part of a unit. Use a dictionary without position marks.'
        raise file_error(dictionary.path, None, cause)
    names = {phone: phone.lower() for phone in dictionary.phones}
    return names if len(set(names.values())) == len(names) else {phone: phone for phone in names}


def train_multigrams(
    dictionary: Dictionary, max_phones: int = MAX_PHONES, min_count: int = MIN_COUNT
) -> Model:
    """A bigram model of the units, in which each pronunciation is a sentence."""
    names = phone_names(dictionary)
    letters = {phone: chr(number) for number, phone in enumerate(names)}  # strings slice and hash fastest
    sentences = sorted({"".join(map(letters.__getitem__, phones)) for _, phones in dictionary.entries})

    counts = Counter(
        sentence[start : start + length]
        for sentence in sentences
        for length in range(1, max_phones + 1)
        for start in range(len(sentence) - length + 1)
    )
    costs: dict[str, float] = {}
    for _ in range(_MAX_PASSES):
        # Single phones are never pruned, so that any word can be spelt.
        kept = {unit: count for unit, count in counts.items() if count >= min_count}
        kept |= {letter: max(counts[letter], 1) for letter in letters.values()}
        if costs and len(kept) >= (1 - _SETTLED) * len(costs):
            break
        total = sum(kept.values())
        costs = {unit: math.log(total / count) for unit, count in kept.items()}
        segmented = [segment(sentence, costs, max_phones) for sentence in sentences]
        counts = Counter(unit for units in segmented for unit in units)

    spelling = list(names.values())
    spelt = {unit: f"/{'_'.join(spelling[ord(letter)] for letter in unit)}/" for unit in costs}
    pairs = Counter(
        pair for units in segmented for pair in pairwise([START, *map(spelt.__getitem__, units), END])
    )
    return Bigrams(pairs, unseen=[spelt[letter] for letter in letters.values() if not counts[letter]]).model()


def segment(sentence: str, costs: Mapping[str, float], longest: int) -> list[str]:
    """The cheapest way to cut a sentence into units (Viterbi)."""
    best, starts = [0.0], [0]
    for end in range(1, len(sentence) + 1):
        cheapest, chosen = math.inf, end - 1
        for start in range(max(0, end - longest), end):
            if (cost := costs.get(sentence[start:end])) is not None and best[start] + cost < cheapest:
                cheapest, chosen = best[start] + cost, start
        best.append(cheapest)
        starts.append(chosen)
    units, end = [], len(sentence)
    while end:
        units.append(sentence[starts[end] : end])
        end = starts[end]
    return units[::-1]
