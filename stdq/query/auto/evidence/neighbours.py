"""How sure the recogniser was of each candidate, and what it wrote round it."""

from typing import NamedTuple

import numpy as np

from stdq.language.comparing import context_gain
from stdq.language.language import Language
from stdq.language.text.unspaced import is_unspaced
from stdq.passages.encoding import CONTEXT
from stdq.query.auto.evidence.forms import known_forms
from stdq.query.auto.evidence.posteriors import COLUMN
from stdq.query.auto.evidence.table import CandidateTable, paired, total
from stdq.query.context import SearchContext
from stdq.query.runs import as_records

COMMON_ZIPF = 5.2


class NeighbourFeatures(NamedTuple):
    """One candidate, and the six words on each side."""

    posterior: np.ndarray
    log_posterior: np.ndarray
    on_best_path: np.ndarray
    literal_posterior: np.ndarray
    fit: np.ndarray
    frequency_before: np.ndarray
    joins_neighbour: np.ndarray
    context_gain: np.ndarray
    shared_with_term: np.ndarray
    neighbours_of_term: np.ndarray
    fixed_neighbour: np.ndarray
    source_sureness: np.ndarray


def neighbour_features(context: SearchContext, table: CandidateTable) -> np.ndarray:
    """A row of `NeighbourFeatures` for each."""
    language, known = context.language, known_forms(context, table.batch.vocabulary)
    ids, frequencies = known.ids(table.near), known.facts(table.near)["zipf"]
    sides = CONTEXT - 1, CONTEXT  # the columns of the two words next to the run

    own = table.literal * table.on_path
    neighbours = sum(
        (8 - frequencies[:, at]) * (total(paired(table.term, ids[:, at]), own) > own) for at in sides
    )
    fixed = [(total(paired(table.spelling, ids[:, at])) - 1) * (8 - frequencies[:, at]) for at in sides]
    doubt = 1 - table.posterior_features[:, COLUMN["neighbours_posterior"]]
    columns = NeighbourFeatures(
        posterior=table.posterior,
        log_posterior=np.log(np.maximum(table.posterior, 1e-5)),
        on_best_path=table.on_path,
        literal_posterior=np.log1p(1e4 * np.minimum(table.literal_posterior, 1)),
        fit=table.fit,
        frequency_before=frequencies[:, sides[0]],
        joins_neighbour=_joins(language, table, known.words, ids[:, sides[0] : sides[1] + 1]),
        context_gain=_gains(language, table),
        shared_with_term=np.log1p(_shared(table.term, ids, frequencies, own)),
        neighbours_of_term=np.log1p(neighbours),
        fixed_neighbour=np.maximum(*fixed) / total(table.spelling),
        # With few candidates, the recogniser is taken to be a good one.
        source_sureness=1 - total(table.source, doubt) / (total(table.source) + 3),
    )
    return np.array(columns).T


def _shared(term: np.ndarray, ids: np.ndarray, frequencies: np.ndarray, own: np.ndarray) -> np.ndarray:
    """How rare the words are that each run shares with another run's literal match."""
    owner, column = ((frequencies < COMMON_ZIPF) & (total(term, own) > 0)[:, None]).nonzero()
    once = np.unique(owner << 32 | ids[owner, column], return_index=True)[1]
    owner, column = owner[once], column[once]
    shared = total(paired(term[owner], ids[owner, column]), own[owner]) > own[owner]
    return np.bincount(owner, (COMMON_ZIPF - frequencies[owner, column]) * shared, len(own))


def _joins(language: Language, table: CandidateTable, words: list[str], neighbours: np.ndarray) -> np.ndarray:
    """How common a word each run makes with a neighbour. Then the recogniser may have split that word."""
    joined: list[str] = []
    for spelling, (before, after) in zip(table.spelling.tolist(), neighbours.tolist()):
        heard = table.spellings[spelling]
        joined += words[before] + heard[0] if before else "", heard[-1] + words[after] if after else ""
    frequencies: np.ndarray = np.array(language.listed_zipfs(joined))
    return np.maximum(frequencies[::2], frequencies[1::2])


def _gains(language: Language, table: CandidateTable) -> np.ndarray:
    gains = np.zeros(len(table.runs))
    rows = np.array([all(map(is_unspaced, term.words)) for term in table.terms])[table.term].nonzero()[0]
    for row, run in zip(rows, as_records(table.batch, table.runs[rows])):
        gains[row] = context_gain(
            language, table.terms[table.term[row]].words, run.words, run.text.before, run.text.after
        )
    return gains
