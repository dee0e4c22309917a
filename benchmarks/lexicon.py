"""Splitting, recombination and learnt pronunciations, on real text and a real dictionary.

python -m benchmarks.lexicon
"""

from collections import Counter
from itertools import pairwise

import pocketsphinx

from stdq.evaluation.nist import read_rttm
from stdq.language.compounds.larson import Splitter
from stdq.language.text.normalise import normalise
from stdq.language.words.frequencies import frequencies
from stdq.lexicon.dictionary import Dictionary
from stdq.lexicon.graphones import Pronouncer
from stdq.lexicon.recombination import SIZE, THRESHOLDS, Recombiner, choose, table
from stdq.lexicon.splitting import split_text
from stdq.model import MAX_GAP
from training.tasks import CORPORA

EARNINGS_SIZE = 5000  # about half of that text's different words, so that the budget binds


def splitting():
    """A word is known if all its units are among the commonest of wordfreq's German list."""
    general = {word: 10**zipf for word, zipf in frequencies("de").table().items()}
    spoken = [normalise(lexeme.word) for lexeme in read_rttm(CORPORA / "parliament-de/reference.rttm.gz")]
    splitter = Splitter(general)
    print(f"parliament-de: {len(spoken):,} words. Units learnt from {len(general):,} other words.\n")
    print("| Vocabulary | Unknown words, unsplit | Split | Fewer by |\n|--:|--:|--:|--:|")
    ways = [str.split, lambda word: split_text(word, splitter).split()]
    ranked = []
    for units in ways:
        counts = Counter()
        for word, frequency in general.items():
            for unit in units(word):
                counts[unit] += frequency
        ranked.append([unit for unit, _ in counts.most_common()])
    for size in 20_000, SIZE:
        before, after = (
            sum(not known.issuperset(units(word)) for word in spoken) / len(spoken)
            for units, known in zip(ways, (set(order[:size]) for order in ranked))
        )
        print(f"| {size:,} | {before:.2%} | {after:.2%} | {1 - after / before:.0%} |")


def earnings_text():
    """The reference, with a line for each pause."""
    lexemes = read_rttm(CORPORA / "earnings/reference.rttm.gz")
    return lexemes[0].word + "".join(
        (" " if this.recording == last.recording and this.start - last.end <= MAX_GAP else "\n") + this.word
        for last, this in pairwise(lexemes)
    )


def recombination():
    text = earnings_text()
    trials = list(Recombiner(text.split("\n"), min(THRESHOLDS), EARNINGS_SIZE).trials(THRESHOLDS))
    print(f"\nearnings: {len(text.split()):,} words, a line for each pause, {EARNINGS_SIZE:,} units.\n")
    print(*table(trials), f"\nChosen: {choose(trials).threshold}.", sep="\n")


def pronunciation():
    entries = Dictionary(pocketsphinx.get_model_path("en-us/cmudict-en-us.dict")).entries
    held_out = set(sorted({word for word, _ in entries})[::50])
    pronounce = Pronouncer(entry for entry in entries if entry[0] not in held_out)
    right = len({(word, tuple(pronounce(word))) for word in held_out} & set(entries))
    print(f"\nPronunciations: {right / len(held_out):.1%} of {len(held_out):,} held-out words exactly right.")


if __name__ == "__main__":
    splitting()
    recombination()
    pronunciation()
