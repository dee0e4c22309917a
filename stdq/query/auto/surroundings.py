"""How the recogniser wrote each candidate, and what it wrote round it."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from stdq.language.comparing import context_gain
from stdq.language.language import Language
from stdq.language.normalise import words
from stdq.language.unspaced import is_unspaced
from stdq.query.auto.leads import Leads, paired, total
from stdq.query.auto.network import COLUMN
from stdq.query.auto.rarity import zipfs
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.term import QueryTerm

COMMON_ZIPF, TYPICAL_ZIPF = 5.2, 5.5
_KEPT_WORDS = 1 << 15
_WORD = np.dtype([("capitalised", float), ("zipf", float), ("id", np.int64)])


class ContextFeatures(NamedTuple):
    """One candidate, and the words beside it. "Near" counts the six words on each side."""

    posterior: np.ndarray
    log_posterior: np.ndarray
    on_best_path: np.ndarray
    literal_posterior: np.ndarray
    fit: np.ndarray
    capitalised: np.ndarray
    capitalised_neighbours: np.ndarray
    acronym: np.ndarray
    frequency_before: np.ndarray
    frequency_after: np.ndarray
    joins_neighbour: np.ndarray
    context_gain: np.ndarray
    capitals_near: np.ndarray
    company_of_term: np.ndarray  # the nearby words are also near the term's literal matches
    neighbours_of_term: np.ndarray  # so are the two next to it
    fixed_neighbour: np.ndarray  # this spelling always comes with the same word, as a part of a name does
    # The same words round all the term's candidates show what kind of recogniser this is, and how good.
    source_capitals: np.ndarray
    source_sureness: np.ndarray


def context_features(
    context: SearchContext, term: QueryTerm, clusters: Sequence[Sequence[Match]], leads: Leads
) -> np.ndarray:
    """A row of `ContextFeatures` for each cluster of overlapping runs."""
    language, runs = context.language, leads.runs
    # The words near all the runs, end to end. Where a side has none, the empty word stands for them.
    sides = [text for run in runs for text in (run.before, run.after)]
    sizes = np.array([text.count(" ") for text in sides]) + 1
    written = chain.from_iterable(map(str.split, sides, repeat(" ")))
    near = np.fromiter(map(language.cached(_word, _KEPT_WORDS), written), f"S{_WORD.itemsize}").view(_WORD)
    owner, middle = np.arange(len(sides)).repeat(sizes) // 2, sizes.cumsum()[::2]
    before, after = near[middle - 1], near[middle]

    own = leads.literal * leads.on_path
    company = neighbours = np.zeros(len(runs))
    if own.any():
        company = _company(near, owner, own)
        neighbours = np.add(
            *((8 - side["zipf"]) * (_uses(side["id"], own) > own) for side in (before, after))
        )
    fixed = [(total(paired(leads.spelling, side["id"])) - 1) * (8 - side["zipf"]) for side in (before, after)]
    literal = [sum([run.posterior for run in cluster if run.literal]) for cluster in clusters]
    capitals = np.bincount(owner, near["capitalised"])
    # With few candidates, the recogniser is taken to be a good one.
    of_source = total(leads.source) + 3
    doubt = 1 - leads.network[:, COLUMN["neighbours_posterior"]]
    columns = ContextFeatures(
        posterior=leads.posterior,
        log_posterior=np.log(np.maximum(leads.posterior, 1e-5)),
        on_best_path=leads.on_path,
        literal_posterior=np.log1p(1e4 * np.minimum(literal, 1)),
        fit=leads.fit,
        capitalised=np.array([capitalised(run.heard) for run in runs]),
        capitalised_neighbours=before["capitalised"] + after["capitalised"],
        acronym=np.array(
            [run.heard.isupper() and len(run.heard) > 1 and not run.after.isupper() for run in runs]
        ),
        frequency_before=before["zipf"],
        frequency_after=after["zipf"],
        joins_neighbour=_joins(language, runs),
        context_gain=_gains(language, term, runs),
        capitals_near=np.minimum(capitals, 6),
        company_of_term=np.log1p(company),
        neighbours_of_term=np.log1p(neighbours),
        fixed_neighbour=np.maximum(*fixed) / total(leads.spelling),
        source_capitals=np.minimum(total(leads.source, capitals) / of_source, 2),
        source_sureness=1 - total(leads.source, doubt) / of_source,
    )
    return np.array(columns).T


def _uses(ids: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each of these words, the sum of the weights of all its uses."""
    return total(np.sort(ids).searchsorted(ids), weights)


def _company(near: np.ndarray, owner: np.ndarray, own: np.ndarray) -> np.ndarray:
    """How rare the words are that each run shares with another run's literal match."""
    rare = np.flatnonzero(near["zipf"] < COMMON_ZIPF)
    rare = rare[np.sort(np.unique(near["id"][rare] + owner[rare], return_index=True)[1])]  # once for a run
    near, owner = near[rare], owner[rare]
    shared = _uses(near["id"], own[owner]) > own[owner]
    return np.bincount(owner, (COMMON_ZIPF - near["zipf"]) * shared, len(own))


def _joins(language: Language, runs: Sequence[Match]) -> np.ndarray:
    """How common a word each run makes with a neighbour. Then the recogniser may have split that word."""
    normalised = language.cached(_normalised, _KEPT_WORDS)
    joined: list[str] = []
    for run in runs:
        before, after = normalised(run.before.rpartition(" ")[2]), normalised(run.after.partition(" ")[0])
        joined += before and before + run.words[0], after and run.words[-1] + after
    frequencies: np.ndarray = np.array(language.listed_zipfs(joined))
    return np.maximum(frequencies[::2], frequencies[1::2])


def _gains(language: Language, term: QueryTerm, runs: Sequence[Match]) -> np.ndarray:
    if not all(map(is_unspaced, term.words)):
        return np.zeros(len(runs))
    return np.array([context_gain(language, term.words, run.words, run.before, run.after) for run in runs])


def _word(language: Language, written: str) -> bytes:
    """A `_WORD`. Its id is the same for all spellings of a word."""
    normalised = tuple(words(written, language.code))
    zipf = min(zipfs(language, normalised), default=TYPICAL_ZIPF)
    return struct.pack("ddq", capitalised(written), zipf, hash("".join(normalised)))


def _normalised(language: Language, written: str) -> str:
    return "".join(words(written, language.code))


@lru_cache(maxsize=1 << 14)
def capitalised(text: str) -> float:
    """The share of words written like a name. Text all in capitals says nothing."""
    written = text.split()
    return (
        sum(word[0].isupper() for word in written) / len(written) if written and not text.isupper() else 0.0
    )
