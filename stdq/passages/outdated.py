"""Passages of archive formats 1 and 2, which held their words as text. They are read only to migrate them.

The text had five lines: the hypotheses' words, their sounds, their spellings, the words before the passage,
and its turns. A sixth line could follow.
"""

from collections.abc import Sequence

import numpy as np

from stdq.passages.encoding import RECORD, Passage, encode_one
from stdq.passages.vocabulary import EMPTY, Vocabulary, form

_RECORD = np.dtype([("flags", "u1"), ("posterior", "<u2"), ("start_ms", "<u4"), ("duration_ms", "<u4")])


def converted(passages: Sequence[Passage]) -> Sequence[Passage]:
    """One transcript's, with their slots and turns: all that it takes to read it back. New ones stay."""
    if not passages or "\n" not in passages[0].notes:
        return passages
    lines = [passage.notes.split("\n") for passage in passages]
    forms = [[_form(*one) for one in zip(*(line.split(" ") for line in own[:3]))] for own in lines]
    vocabulary = Vocabulary.of(one for own in forms for one in own)

    def numbers(old: np.ndarray, forms: list[str]) -> bytes:
        records = np.zeros(len(old), RECORD)
        records[list(_RECORD.names or ())], records["form"] = old, vocabulary.numbers(forms)
        return encode_one(np.zeros(0, int), records)

    return [
        Passage(key, number, own[4], numbers(np.frombuffer(old, _RECORD), its_forms), vocabulary)
        for (key, number, _, old, _), own, its_forms in zip(passages, lines, forms)
    ]


def _form(word: str, sounds: str, spelling: str) -> str:
    return form(word, sounds, spelling) if word else EMPTY
