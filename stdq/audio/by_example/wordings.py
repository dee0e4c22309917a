"""How well some wordings fit an example: what it was heard as, its phones, and a CTC model's frames of it.

A place's words need no audio of their own for this, so every place and every near word can be compared.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stdq.audio.by_example import spelling
from stdq.audio.by_example.alternatives import Example, english_cut
from stdq.language.language import Language
from stdq.language.text.normalise import Words
from stdq.query.auto.finding.align import MAX_PHONES, word_fits
from stdq.query.auto.spotting import spelt

COMPARED = 12  # of the example's paths
# In nats, for each kind of evidence. A logistic regression on the clips of `voices` gave them.
LIKENESS_WEIGHT, PHONES_WEIGHT, FRAMES_WEIGHT, LETTER_WEIGHT = 4.0, 0.09, 0.7, 0.7


class Fits(NamedTuple):
    """A value for each wording."""

    likeness: np.ndarray  # of its sounds to those of the example's paths: 1 for the same
    log_chance: np.ndarray  # that it is the one of them that the example says
    by_sound: bool  # whether that rests on more than the paths


def fits(language: Language, example: Example, wordings: Sequence[Words]) -> Fits:
    if not wordings:
        return Fits(np.zeros(0), np.zeros(0), False)
    sounds = [language.pronounce(words)[:MAX_PHONES] for words in wordings]
    paths = list(example.paths.items())[:COMPARED]
    by_path = [word_fits(language.pronounce(text.split())[:MAX_PHONES], sounds) for text, _ in paths]
    likeness = np.average(by_path, axis=0, weights=[chance**0.5 for _, chance in paths]).clip(0)
    logits = LIKENESS_WEIGHT * likeness
    if cut := english_cut(language, example):
        logits += PHONES_WEIGHT * np.array([cut.fit(one).gain if one else -1e3 for one in sounds])
    if example.letters:
        texts = [spelt(language, words) for words in wordings]
        # A short text leaves more frames to be scraps of other words, which is too cheap.
        sizes = np.array(list(map(len, texts)))
        logits += LETTER_WEIGHT * sizes - FRAMES_WEIGHT * spelling.costs(example.letters, texts)
    return Fits(likeness, logits - np.logaddexp.reduce(logits), bool(cut or example.letters))
