"""How the recogniser wrote each candidate, and what it wrote round it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stdq.language.comparing import context_gain
from stdq.language.language import Language
from stdq.language.unspaced import is_unspaced
from stdq.passages.encoding import CONTEXT
from stdq.passages.vocabulary import SPELLING, WORD, Vocabulary
from stdq.query.auto.leads import Leads, paired, total
from stdq.query.auto.network import COLUMN
from stdq.query.auto.rarity import many_zipfs
from stdq.query.context import SearchContext
from stdq.query.match import matches, nearby

COMMON_ZIPF, TYPICAL_ZIPF = 5.2, 5.5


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


class _Facts:
    """What the evidence needs of each form. It is worked out once, when the form is first met."""

    def __init__(self, _text: bytes, vocabulary: Vocabulary, language: Language) -> None:
        self._vocabulary, self._language, self._ids = vocabulary, language, {"": 0}
        self.words = [""]  # by id
        self.id = np.full(len(vocabulary), -1)  # the same for all forms of a word
        self.zipf, self.capitalised, self.in_capitals = np.zeros((3, len(vocabulary)))
        self.id[0], self.zipf[0] = 0, TYPICAL_ZIPF

    def learn(self, forms: np.ndarray) -> None:
        if not len(new := forms[self.id[forms] < 0]):
            return
        new = np.array(sorted(set(new.tolist())))
        words, spellings = (self._vocabulary.texts(which, new) for which in (WORD, SPELLING))
        for word in words:
            if self._ids.setdefault(word, len(self.words)) == len(self.words):
                self.words.append(word)
        self.id[new], self.zipf[new] = (
            list(map(self._ids.__getitem__, words)),
            many_zipfs(self._language, words),
        )
        self.capitalised[new] = [one[:1].isupper() and not one.isupper() for one in spellings]
        self.in_capitals[new] = list(map(str.isupper, spellings))


def context_features(context: SearchContext, leads: Leads) -> np.ndarray:
    """A row of `ContextFeatures` for each."""
    language, vocabulary, near = context.language, leads.batch.vocabulary, nearby(leads.batch, leads.runs)
    facts = context.memo(_Facts, vocabulary.text, vocabulary, language)
    facts.learn(near)
    ids, frequencies, capitals = facts.id[near], facts.zipf[near], facts.capitalised[near]
    sides = CONTEXT - 1, CONTEXT  # the columns of the two words next to the run

    own = leads.literal * leads.on_path
    company = _company(leads.term, ids, frequencies, own)
    neighbours = sum(
        (8 - frequencies[:, at]) * (total(paired(leads.term, ids[:, at]), own) > own) for at in sides
    )
    fixed = [(total(paired(leads.spelling, ids[:, at])) - 1) * (8 - frequencies[:, at]) for at in sides]
    capitals_near = capitals.sum(axis=1)
    is_acronym = np.array([text.isupper() and len(text) > 1 for text, _ in leads.texts])[leads.text]
    # With few candidates, the recogniser is taken to be a good one.
    of_source = total(leads.source) + 3
    doubt = 1 - leads.network[:, COLUMN["neighbours_posterior"]]
    columns = ContextFeatures(
        posterior=leads.posterior,
        log_posterior=np.log(np.maximum(leads.posterior, 1e-5)),
        on_best_path=leads.on_path,
        literal_posterior=np.log1p(1e4 * np.minimum(leads.literal_posterior, 1)),
        fit=leads.fit,
        capitalised=np.array([capitalised(text) for text, _ in leads.texts])[leads.text],
        capitalised_neighbours=capitals[:, sides[0]] + capitals[:, sides[1]],
        acronym=is_acronym & (facts.in_capitals[near].sum(axis=1) < CONTEXT),  # else all the text is so
        frequency_before=frequencies[:, sides[0]],
        frequency_after=frequencies[:, sides[1]],
        joins_neighbour=_joins(language, leads, facts.words, ids[:, sides[0] : sides[1] + 1]),
        context_gain=_gains(language, leads),
        capitals_near=np.minimum(capitals_near, 6),
        company_of_term=np.log1p(company),
        neighbours_of_term=np.log1p(neighbours),
        fixed_neighbour=np.maximum(*fixed) / total(leads.spelling),
        source_capitals=np.minimum(total(leads.source, capitals_near) / of_source, 2),
        source_sureness=1 - total(leads.source, doubt) / of_source,
    )
    return np.array(columns).T


def _company(term: np.ndarray, ids: np.ndarray, frequencies: np.ndarray, own: np.ndarray) -> np.ndarray:
    """How rare the words are that each run shares with another run's literal match."""
    owner, column = ((frequencies < COMMON_ZIPF) & (total(term, own) > 0)[:, None]).nonzero()
    once = np.unique(owner << 32 | ids[owner, column], return_index=True)[1]
    owner, column = owner[once], column[once]
    shared = total(paired(term[owner], ids[owner, column]), own[owner]) > own[owner]
    return np.bincount(owner, (COMMON_ZIPF - frequencies[owner, column]) * shared, len(own))


def _joins(language: Language, leads: Leads, words: list[str], neighbours: np.ndarray) -> np.ndarray:
    """How common a word each run makes with a neighbour. Then the recogniser may have split that word."""
    joined: list[str] = []
    for spelling, (before, after) in zip(leads.spelling.tolist(), neighbours.tolist()):
        heard = leads.spellings[spelling]
        joined += words[before] + heard[0] if before else "", heard[-1] + words[after] if after else ""
    frequencies: np.ndarray = np.array(language.listed_zipfs(joined))
    return np.maximum(frequencies[::2], frequencies[1::2])


def _gains(language: Language, leads: Leads) -> np.ndarray:
    gains = np.zeros(len(leads.runs))
    rows = np.array([all(map(is_unspaced, term.words)) for term in leads.terms])[leads.term].nonzero()[0]
    for row, run in zip(rows, matches(leads.batch, leads.runs[rows])):
        gains[row] = context_gain(
            language, leads.terms[leads.term[row]].words, run.words, run.before, run.after
        )
    return gains


@lru_cache(maxsize=1 << 14)
def capitalised(text: str) -> float:
    """The share of words written like a name. Text all in capitals says nothing."""
    written = text.split()
    return (
        sum(word[0].isupper() for word in written) / len(written) if written and not text.isupper() else 0.0
    )
