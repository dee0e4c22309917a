"""Phone multigrams, learnt from a dictionary or a corpus (Szöke et al. 2008, sections 2.4 and 5.1)."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain, pairwise

from stdq.errors import file_error
from stdq.language.text.normalise import normalise, words
from stdq.lexicon.arpa import END, START, Bigrams, Model
from stdq.lexicon.dictionary import Dictionary
from stdq.lexicon.text import Text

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
    dictionary: Dictionary,
    max_phones: int = MAX_PHONES,
    min_count: int = MIN_COUNT,
    corpus: Text | None = None,
    order: int = 2,
) -> Model:
    """A unigram or bigram model of the units. No unit crosses the end of a word.

    Its sentences are the lines of the corpus. Without one, each pronunciation is a sentence.
    """
    names = phone_names(dictionary)
    letters = {phone: chr(number) for number, phone in enumerate(names)}  # strings slice and hash fastest
    entries = [(word, "".join(map(letters.__getitem__, phones))) for word, phones in dictionary.entries]
    pronounced = {normalise(word): sounds for word, sounds in reversed(entries)}

    def sentences() -> Iterator[list[str]]:
        if corpus is None:
            return ([sounds] for sounds in sorted({sounds for _, sounds in entries}))
        # As in the paper, a sentence with a word that the dictionary lacks is left out.
        lines = (own for own in map(words, corpus) if own and all(word in pronounced for word in own))
        return ([pronounced[word] for word in own] for own in lines)

    if not (uses := Counter(chain.from_iterable(sentences()))):
        cause = f"each line has a word that {dictionary.path} lacks. Give text in the dictionary's language."
        raise file_error(corpus.name if corpus else "", None, cause)
    segmented = _segmented(uses, letters.values(), max_phones, min_count)
    spelling = list(names.values())
    units = {*letters.values(), *chain.from_iterable(segmented.values())}
    spelt = {unit: f"/{'_'.join(spelling[ord(letter)] for letter in unit)}/" for unit in units}
    in_units = ([spelt[unit] for word in words for unit in segmented[word]] for words in sentences())
    pairs = Counter(pair for line in in_units for pair in pairwise([START, *line, END]))
    seen = {unit for _, unit in pairs}
    unseen = [spelt[letter] for letter in letters.values() if spelt[letter] not in seen]
    return Bigrams(pairs, unseen).model(order)


def _segmented(
    uses: Counter[str], phones: Collection[str], max_phones: int, min_count: int
) -> dict[str, list[str]]:
    """Each word in units, by Viterbi training."""

    def counted(units: Mapping[str, Iterable[str]]) -> Counter[str]:
        counts = Counter[str]()
        for word, own in units.items():
            for unit in own:
                counts[unit] += uses[word]
        return counts

    counts = counted({word: _parts(word, max_phones) for word in uses})
    costs: dict[str, float] = {}
    for _ in range(_MAX_PASSES):
        # Single phones are never pruned, so that any word can be spelt.
        kept = {unit: count for unit, count in counts.items() if count >= min_count}
        kept |= {phone: max(counts[phone], 1) for phone in phones}
        if costs and len(kept) >= (1 - _SETTLED) * len(costs):
            break
        total = sum(kept.values())
        costs = {unit: math.log(total / count) for unit, count in kept.items()}
        segmented = {word: segment(word, costs, max_phones) for word in uses}
        counts = counted(segmented)
    return segmented


def _parts(word: str, longest: int) -> Iterator[str]:
    return (
        word[at : at + length] for length in range(1, longest + 1) for at in range(len(word) - length + 1)
    )


def segment(word: str, costs: Mapping[str, float], longest: int) -> list[str]:
    """The cheapest way to cut a word into units (Viterbi)."""
    best, starts = [0.0], [0]
    for end in range(1, len(word) + 1):
        cheapest, chosen = math.inf, end - 1
        for start in range(max(0, end - longest), end):
            if (cost := costs.get(word[start:end])) is not None and best[start] + cost < cheapest:
                cheapest, chosen = best[start] + cost, start
        best.append(cheapest)
        starts.append(chosen)
    units, end = [], len(word)
    while end:
        units.append(word[starts[end] : end])
        end = starts[end]
    return units[::-1]
