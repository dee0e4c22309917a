"""What the evidence needs of the vocabulary's forms. It is worked out once, when a form is first met."""

import numpy as np

from stdq.language.language import Language
from stdq.language.rarity import many_zipfs
from stdq.passages.vocabulary import SPELLING, WORD, Vocabulary
from stdq.query.context import SearchContext

TYPICAL_ZIPF = 5.5  # stands for the word beyond a transcript's edge
FACTS = np.dtype([("zipf", float), ("capitalised", bool), ("in_capitals", bool), ("ends_sentence", bool)])


class KnownForms:
    """Lasts until the vocabulary grows."""

    def __init__(self, _text: bytes, vocabulary: Vocabulary, language: Language) -> None:
        self._vocabulary, self._language, self._numbering = vocabulary, language, {"": 0}
        self.words = [""]  # by id
        self._ids, self._has_facts = np.full(len(vocabulary), -1), np.zeros(len(vocabulary), bool)
        self._facts = np.zeros(len(vocabulary), FACTS)
        self._ids[0], self._has_facts[0], self._facts[0] = 0, True, (TYPICAL_ZIPF, False, False, True)

    def ids(self, forms: np.ndarray) -> np.ndarray:
        """An id is the same for all forms of a word."""
        if len(new := _distinct(forms[self._ids[forms] < 0])):
            words = self._vocabulary.texts(WORD, new)
            for word in words:
                if self._numbering.setdefault(word, len(self.words)) == len(self.words):
                    self.words.append(word)
            self._ids[new] = list(map(self._numbering.__getitem__, words))
        return self._ids[forms]

    def facts(self, forms: np.ndarray) -> np.ndarray:
        if len(new := _distinct(forms[~self._has_facts[forms]])):
            words, spellings = (self._vocabulary.texts(which, new) for which in (WORD, SPELLING))
            self._facts[new] = [
                (zipf, one[:1].isupper() and not one.isupper(), one.isupper(), one.endswith((".", "?", "!")))
                for zipf, one in zip(many_zipfs(self._language, words), spellings)
            ]
            self._has_facts[new] = True
        return self._facts.take(forms)


def known_forms(context: SearchContext, vocabulary: Vocabulary) -> KnownForms:
    return context.memo(KnownForms, vocabulary.text, vocabulary, context.language)


def _distinct(forms: np.ndarray) -> np.ndarray:
    """`np.unique` would import all of `numpy.ma`."""
    return np.array(sorted(set(forms.tolist())), int)
