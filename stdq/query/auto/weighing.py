"""From some terms' runs to their places, and all the evidence for each.

The terms are weighed together only to save time. No evidence for one looks at another's runs.
"""

from collections.abc import Mapping, Sequence
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np

from stdq.language.language import Language
from stdq.language.readings.numbers import has_figures
from stdq.language.text.normalise import Words
from stdq.model import Key
from stdq.passages.batch import numbered
from stdq.query import fuse
from stdq.query.auto.evidence.casing import case_features
from stdq.query.auto.evidence.comparison import Candidates
from stdq.query.auto.evidence.confusions import Cores
from stdq.query.auto.evidence.neighbours import neighbour_features
from stdq.query.auto.evidence.recurrence import recurrence_features
from stdq.query.auto.evidence.similarity import similarity_features, whole_words
from stdq.query.auto.evidence.table import RIVAL_FITS, CandidateTable, any_of, paired
from stdq.query.auto.evidence.titles import title_features
from stdq.query.auto.evidence.topic import topic_features
from stdq.query.auto.finding.finder import Found
from stdq.query.auto.finding.others import is_notation
from stdq.query.auto.finding.ways import ways
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.methods.exact import spellings
from stdq.query.runs import Spot, as_records, heard, nearby, places, spots
from stdq.query.term import QueryTerm

CHANCE_FIT = 0.7  # words that fit less do not stand for a place where the letters spell the term


class Shortlist(NamedTuple):
    """One term's runs."""

    term: QueryTerm
    found: Found
    words: list[Words]  # of each run
    posterior_features: np.ndarray  # a row of `PosteriorFeatures`
    sampled: Mapping[Words, int]  # the spellings of which only a sample was fetched, and all their passages
    rival_fits: list[float]


class Shortlisted(NamedTuple):
    """The runs of some shortlists, end to end. After `found`, each field has a value for each run."""

    found: Found
    located: np.ndarray
    term: list[int]  # its shortlist's index
    words: list[Words]
    literal: list[bool]

    @classmethod
    def of(cls, shortlists: Sequence[Shortlist]) -> "Shortlisted":
        found = Found.joined([one.found for one in shortlists])
        term = [at for at, one in enumerate(shortlists) for _ in one.words]
        words = [heard for one in shortlists for heard in one.words]
        own = [spellings(one.term) for one in shortlists]
        literal = [heard in own[at] for at, heard in zip(term, words)]
        return cls(found, places(found.batch, found.runs), term, words, literal)


class Weighed(NamedTuple):
    candidates: Candidates
    runs: Shortlisted
    places: list[list[int]]  # for each, the rows of its runs, the best first
    keys: list[Key]  # and the first one's transcript

    def has_literal(self, place: int) -> bool:
        return any(map(self.runs.literal.__getitem__, self.places[place]))

    def best_words(self, place: int) -> Words:
        return self.runs.words[self.places[place][0]]

    def matches(self, context: SearchContext, chosen: Sequence[int]) -> list[Match]:
        """One for each of these places, with its fit as its score."""
        (found, _, _, words, literal), rows = self.runs, [row for at in chosen for row in self.places[at]]
        each = (
            Match(run._replace(words=words[row], literal=literal[row]), fit)
            for run, row, fit in zip(
                as_records(found.batch, found.runs[rows]), rows, found.fits[rows].tolist()
            )
        )
        return [_standing_for(context, [next(each) for _ in self.places[at]]) for at in chosen]


def weigh(context: SearchContext, shortlists: Sequence[Shortlist]) -> Weighed:
    """Each shortlist has at least one run."""
    runs = Shortlisted.of(shortlists)
    moments = _moments(runs)
    table = _table(shortlists, runs, list(chain.from_iterable(moments)))
    similarity, same_words, cores, pair = _similarities(context.language, table)
    table = table.counting_as_literal(same_words[pair])

    keys, sizes = [moment[0][0].key for moment in moments], np.array(list(map(len, moments)))
    term, recognisers = table.term[sizes.cumsum() - sizes], context.recognisers(keys)
    candidates = Candidates(
        features=np.concatenate([similarity[pair], *_other_features(context, table)], 1, dtype=np.float32),
        pairs=cores,
        pair=pair,
        place=np.arange(len(moments)).repeat(sizes),
        term=term,
        recording=numbered([(at, key.recording) for at, key in zip(term.tolist(), keys)])[1],
        recognisers=np.array([recognisers[key[:2]] for key in keys]),
    )
    rows = [[spot.row for cluster in moment for spot in cluster] for moment in moments]
    return Weighed(candidates, runs, rows, keys)


def _moments(runs: Shortlisted) -> list[list[list[Spot]]]:
    """As `fuse.moments`, for one term after the other."""
    every = spots(runs.found.batch, runs.located, runs.found.fits, runs.term, runs.words)
    by_term = groupby(every, lambda spot: runs.term[spot.row])
    return [moment for _, own in by_term for moment in fuse.moments(list(own))]


def _similarities(
    language: Language, table: CandidateTable
) -> tuple[np.ndarray, np.ndarray, list[Cores], np.ndarray]:
    """`similarity_features` for each different pair of a term and words heard, and each candidate's pair."""
    is_own = any_of(table.spelling, table.literal)
    wholes = (
        table.spellings[at] if is_own[at] else whole_words(text, table.spellings[at], language.code)
        for text, at in table.texts
    )
    pairs, pair = numbered(list(zip(table.term_of_text.tolist(), wholes)))
    readings = [_readings(language, term) for term in table.terms]
    return *similarity_features(language, [(readings[at], own) for at, own in pairs]), pair[table.text]


def _other_features(context: SearchContext, table: CandidateTable) -> list[np.ndarray]:
    """In the order of `model.ALONE_FEATURES`."""
    case = case_features(context, table)
    return [
        table.posterior_features,
        neighbour_features(context, table),
        np.array(case).T,
        recurrence_features(context, table, case.written_as_name),
        topic_features(context, table),
        title_features(context, table),
    ]


def _readings(language: Language, term: QueryTerm) -> list[Words]:
    """The model takes the first for the term, and doubts other words unless that one has figures.

    So `quarter past ten` is weighed as `10:15` is, and `ten fifteen` is as good for both.
    """
    readings = ways(language, term).readings
    if has_figures("".join(term.words)) or not is_notation(language.code, term.words):
        return readings
    return sorted(readings, key=lambda words: not has_figures("".join(words)))


def _table(
    shortlists: Sequence[Shortlist], runs: Shortlisted, clusters: Sequence[Sequence[Spot]]
) -> CandidateTable:
    found, located, term_of, words, _ = runs
    literal = np.array(runs.literal)
    firsts = [cluster[0].row for cluster in clusters]
    rows, terms = np.array(firsts), [term_of[row] for row in firsts]
    spelt, spelling = numbered(list(zip(terms, map(words.__getitem__, firsts))))
    texts, text = numbered(list(zip(heard(found.batch, found.runs[rows]), spelling.tolist())))
    keys, transcript = numbered([(term, cluster[0].key) for term, cluster in zip(terms, clusters)])
    source = numbered([(term, key.source) for term, key in keys])[1][transcript]
    in_all = np.array([shortlists[term].sampled.get(own, 0) for term, own in spelt])
    members = [spot.row for cluster in clusters for spot in cluster]
    owners = np.arange(len(clusters)).repeat(list(map(len, clusters)))
    return CandidateTable(
        terms=[one.term for one in shortlists],
        rival_fits=np.array([[*one.rival_fits, *[0] * RIVAL_FITS][:RIVAL_FITS] for one in shortlists]),
        spellings=[own for _, own in spelt],
        texts=texts,
        keys=[key for _, key in keys],
        batch=found.batch,
        runs=found.runs[rows],
        near=nearby(found.batch, found.runs[rows]),
        term=np.array(terms),
        spelling=spelling,
        text=text,
        transcript=transcript,
        source=source,
        source_spelling=paired(source, spelling),
        posterior=located["posterior"][rows],
        fit=found.fits[rows],
        on_path=located["on_path"][rows],
        literal=literal[rows],
        literal_posterior=np.bincount(owners, (located["posterior"] * literal)[members]),
        stands_for=np.maximum(in_all / np.bincount(spelling), 1)[spelling],
        posterior_features=np.concatenate([one.posterior_features for one in shortlists])[rows],
    )


def _standing_for(context: SearchContext, found: Sequence[Match]) -> Match:
    """The run that stands for a place: of words before letters, and a literal one before others."""
    if len(found) > 1:
        is_spelt = any(one.run.literal and context.is_letters(one.run.key) for one in found)

        def rank(one: Match) -> tuple[bool, bool, bool]:
            is_letters = context.is_letters(one.run.key)
            is_chance = is_spelt and not is_letters and one.score < CHANCE_FIT  # as beside a dropped word
            return is_chance, is_letters, not one.run.is_written

        found = sorted(found, key=rank)
    run = found[0].run
    if run.literal and context.is_letters(run.key):  # which spell many a word by chance
        run = run._replace(literal=False)
    return Match(run, found[0].score, others=[one.run for one in found[1:]])
