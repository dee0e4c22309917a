"""Some terms' candidates as columns, so that the evidence for all of them is computed at once."""

from typing import NamedTuple

import numpy as np

from stdq.language.text.normalise import Words
from stdq.model import Key
from stdq.passages.batch import PassageBatch
from stdq.query.term import QueryTerm

RIVAL_FITS = 100


class CandidateTable(NamedTuple):
    """The best run of each cluster of overlapping ones. From `runs` on, each has a row."""

    terms: list[QueryTerm]
    rival_fits: np.ndarray  # for each term, those of its best wordings in order, judged or not. Then zeros.
    spellings: list[Words]  # the different things heard for each term
    texts: list[tuple[str, int]]  # the ways in which those were written, each with its spelling's id
    keys: list[Key]  # of each term's transcripts
    batch: PassageBatch
    runs: np.ndarray
    near: np.ndarray  # the forms of the words round it
    term: np.ndarray  # these six are ids, which count from 0 and differ between terms
    spelling: np.ndarray
    text: np.ndarray
    transcript: np.ndarray
    source: np.ndarray
    source_spelling: np.ndarray
    posterior: np.ndarray
    fit: np.ndarray
    on_path: np.ndarray
    literal: np.ndarray
    literal_posterior: np.ndarray  # of all the cluster's literal runs
    stands_for: np.ndarray  # how many places of the archive, if only a sample of its spelling's was fetched
    posterior_features: np.ndarray  # a row of `PosteriorFeatures`

    @property
    def term_of_text(self) -> np.ndarray:
        return any_of(self.text, self.term)

    def counting_as_literal(self, which: np.ndarray) -> "CandidateTable":
        """The term in another script, or its number written otherwise, is no mishearing."""
        new = which & ~self.literal
        return self._replace(
            literal=self.literal | new,
            fit=np.where(new & (self.on_path > 0), 1.0, self.fit),
            literal_posterior=self.literal_posterior + self.posterior * new,
        )


def paired(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """An id for each different pair of ids. It is less than their number, and some may be left out."""
    return ranked(one.astype(np.int64) << 32 | other)


def ranked(values: np.ndarray) -> np.ndarray:
    """For each value, how many are lower."""
    return np.sort(values).searchsorted(values)


def any_of(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each group, the value that all its members have."""
    found = np.zeros(group.max() + 1, values.dtype)
    found[group] = values
    return found


def total(group: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
    """For each member, the sum of its group's values. Without values, its group's size."""
    return np.bincount(group, values)[group]
