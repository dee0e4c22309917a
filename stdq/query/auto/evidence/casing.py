"""What capital letters say: of the words heard, of the words round them, and of the term as it was typed."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stdq.language.readings.capitals import has_inner_capital
from stdq.passages.encoding import CONTEXT
from stdq.query.auto.evidence.forms import known_forms
from stdq.query.auto.evidence.table import CandidateTable, any_of, total
from stdq.query.context import SearchContext

PLAIN, MIXED, INITIALS = range(3)  # as in `Python` or `python`, `PyPy`, and `API`


class CaseFeatures(NamedTuple):
    """The term's first capital is not among these, so that a name typed in lower case has the same hits."""

    capitalised: np.ndarray
    acronym: np.ndarray
    written_as_name: np.ndarray
    written_as_brand: np.ndarray
    typed_as_brand: np.ndarray
    same_capitals: np.ndarray
    capitals_near: np.ndarray
    capitals_elsewhere: np.ndarray
    source_capitals: np.ndarray


def case_features(context: SearchContext, table: CandidateTable) -> CaseFeatures:
    near = known_forms(context, table.batch.vocabulary).facts(table.near)
    is_telling = near["in_capitals"].sum(axis=1) < CONTEXT  # else all the text is in capitals
    in_sentence = is_telling & ~near["ends_sentence"][:, CONTEXT - 1]
    capitalised, has_capital, shape = np.array([_case(text) for text, _ in table.texts])[table.text].T
    capitals_near, spelling = near["capitalised"].sum(axis=1), table.source_spelling
    source_capitals = total(table.source, capitals_near) / (total(table.source) + 3)
    # Where the recogniser writes no case, none is looked for.
    typed = np.array([_case(term.text)[2] for term in table.terms])[table.term] * (source_capitals > 0)
    seen, term = total(spelling), any_of(table.spelling, table.term)
    by_spelling = np.bincount(table.spelling, capitalised) / np.bincount(table.spelling)
    # Every word has a capital where it opens a sentence, so that tells little.
    weight = np.where(in_sentence, 1, 0.3)
    return CaseFeatures(
        capitalised=capitalised * weight,
        acronym=(shape == INITIALS) & is_telling,
        written_as_name=total(spelling, has_capital * weight * is_telling) / (total(spelling, weight) + 1),
        written_as_brand=total(spelling, (shape != PLAIN) & is_telling) / (seen + 1),
        typed_as_brand=typed != PLAIN,
        same_capitals=(typed != PLAIN) & (typed == shape) & is_telling,
        capitals_near=np.minimum(capitals_near, 6),
        capitals_elsewhere=(np.bincount(term, by_spelling) / (np.bincount(term) + 5))[table.term],
        source_capitals=np.minimum(source_capitals, 2),
    )


@lru_cache(maxsize=1 << 14)
def _case(text: str) -> tuple[float, bool, int]:
    """The share of its words that are written like a name, whether the first is, and its shape."""
    written = text.replace("-", " ").split() or [text]
    brands = [word.removesuffix("'s") for word in written if has_inner_capital(word)]
    shape = INITIALS if any(map(str.isupper, brands)) else MIXED if brands else PLAIN
    share = sum(word[:1].isupper() for word in written) / len(written)
    return share * (not text.isupper()), text[:1].isupper(), shape
