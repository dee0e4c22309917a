"""From some terms' runs to their places, and all the evidence for each.

The terms are weighed together only to save time. No evidence for one looks at another's runs.
"""

from collections.abc import Mapping, Sequence
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np

from stdq.language.language import Language
from stdq.language.numbers import has_figures
from stdq.model import Key
from stdq.passages.batch import numbered
from stdq.query import fuse
from stdq.query.auto import candidates
from stdq.query.auto.casing import case_features
from stdq.query.auto.comparison import Candidates
from stdq.query.auto.finding import Found
from stdq.query.auto.habits import habit_features
from stdq.query.auto.leads import RIVAL_FITS, Leads, any_of, paired
from stdq.query.auto.others import is_notation
from stdq.query.auto.similarity import similarity_features, whole_words
from stdq.query.auto.surroundings import context_features
from stdq.query.auto.titles import title_features
from stdq.query.auto.topic import topic_features
from stdq.query.context import SearchContext
from stdq.query.match import Match, Spot, heard, matches, nearby, places, spots
from stdq.query.methods.exact import spellings
from stdq.query.term import QueryTerm, Words

CHANCE_FIT = 0.7  # words that fit less do not stand for a place where the letters spell the term


class Shortlist(NamedTuple):
    """One term's runs."""

    term: QueryTerm
    found: Found
    words: list[Words]  # of each run
    network: np.ndarray  # a row of `NetworkFeatures`
    sampled: Mapping[Words, int]  # the spellings of which only a sample was fetched, and all their passages
    rival_fits: list[float]


class Weighed(NamedTuple):
    candidates: Candidates
    places: list[list[int]]  # for each, the rows of its runs, the best first
    keys: list[Key]  # and the first one's transcript
    found: Found
    words: list[Words]  # of each row
    literal: list[bool]

    def shown(self, context: SearchContext, chosen: Sequence[int]) -> list[Match]:
        """A match for each of these places, without a score."""
        rows = [row for place in chosen for row in self.places[place]]
        made = matches(self.found.batch, self.found.runs[rows])
        for match, row, fit in zip(made, rows, self.found.fits[rows].tolist()):
            match.words, match.fit, match.literal = self.words[row], fit, self.literal[row]
        each = iter(made)
        return [_standing_for(context, [next(each) for _ in self.places[place]]) for place in chosen]


def weigh(context: SearchContext, shortlists: Sequence[Shortlist]) -> Weighed:
    """Each shortlist has at least one run."""
    language, found = context.language, Found.joined([one.found for one in shortlists])
    words = list(chain.from_iterable(one.words for one in shortlists))
    literal = [heard in own for one in shortlists for own in [spellings(one.term)] for heard in one.words]
    term_of = [at for at, one in enumerate(shortlists) for _ in one.words]
    located = places(found.batch, found.runs)
    every = spots(found.batch, located, found.fits, term_of, words)
    moments = [
        moment
        for _, own in groupby(every, lambda one: term_of[one.row])
        for moment in fuse.moments(list(own))
    ]
    clusters = list(chain.from_iterable(moments))
    leads = _leads(shortlists, found, located, clusters, term_of, words, np.array(literal))

    is_own = any_of(leads.spelling, leads.literal)
    wholes = (
        leads.spellings[at] if is_own[at] else whole_words(text, leads.spellings[at], language.code)
        for text, at in leads.texts
    )
    compared, pair = numbered(list(zip(leads.term_of_text.tolist(), wholes)))
    readings = [_readings(language, one.term) for one in shortlists]
    similarity, same_words, cores = similarity_features(
        language, [(readings[at], own) for at, own in compared]
    )
    pair = pair[leads.text]
    leads = leads.counting_as_literal(same_words[pair])
    case = case_features(context, leads)
    evidence = (
        similarity[pair],
        leads.network,
        context_features(context, leads),
        np.array(case).T,
        habit_features(context, leads, case.written_as_name),
        topic_features(context, leads),
        title_features(context, leads),
    )

    keys, sizes = [moment[0][0].key for moment in moments], np.array(list(map(len, moments)))
    term, recognisers = leads.term[sizes.cumsum() - sizes], context.recognisers(keys)
    weighed = Candidates(
        features=np.concatenate(evidence, 1, dtype=np.float32),
        pairs=cores,
        pair=pair,
        place=np.arange(len(moments)).repeat(sizes),
        term=term,
        recording=numbered([(at, key.recording) for at, key in zip(term.tolist(), keys)])[1],
        recognisers=np.array([recognisers[key[:2]] for key in keys]),
    )
    rows = [[spot.row for cluster in moment for spot in cluster] for moment in moments]
    return Weighed(weighed, rows, keys, found, words, literal)


def _readings(language: Language, term: QueryTerm) -> list[Words]:
    """The model takes the first for the term, and doubts other words unless that one has figures.

    So `quarter past ten` is weighed as `10:15` is, and `ten fifteen` is as good for both.
    """
    readings = candidates.ways(language, term).readings
    if has_figures("".join(term.words)) or not is_notation(language.code, term.words):
        return readings
    return sorted(readings, key=lambda words: not has_figures("".join(words)))


def _leads(
    shortlists: Sequence[Shortlist],
    found: Found,
    located: np.ndarray,
    clusters: Sequence[Sequence[Spot]],
    term_of: Sequence[int],
    words: Sequence[Words],
    literal: np.ndarray,
) -> Leads:
    """The arguments after `clusters` have a value for each run."""
    firsts = [cluster[0].row for cluster in clusters]
    rows, terms = np.array(firsts), [term_of[row] for row in firsts]
    spelt, spelling = numbered(list(zip(terms, map(words.__getitem__, firsts))))
    texts, text = numbered(list(zip(heard(found.batch, found.runs[rows]), spelling.tolist())))
    keys, transcript = numbered([(term, cluster[0].key) for term, cluster in zip(terms, clusters)])
    source = numbered([(term, key.source) for term, key in keys])[1][transcript]
    in_all = np.array([shortlists[term].sampled.get(own, 0) for term, own in spelt])
    members = [spot.row for cluster in clusters for spot in cluster]
    owners = np.arange(len(clusters)).repeat(list(map(len, clusters)))
    return Leads(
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
        network=np.concatenate([one.network for one in shortlists])[rows],
    )


def _standing_for(context: SearchContext, runs: Sequence[Match]) -> Match:
    """The run that stands for a place: of words before letters, and a literal one before others."""
    if len(runs) > 1:
        is_spelt = any(run.literal and context.is_letters(run.key) for run in runs)

        def rank(run: Match) -> tuple[bool, bool, bool]:
            is_letters = context.is_letters(run.key)
            is_chance = is_spelt and not is_letters and run.fit < CHANCE_FIT  # as beside a dropped word
            return is_chance, is_letters, not (run.literal and run.on_path)

        runs = sorted(runs, key=rank)
    match, *match.others = runs
    # Letters spell many a word by chance, so they are a YES only by their score.
    match.literal = match.literal and not context.is_letters(match.key)
    return match
