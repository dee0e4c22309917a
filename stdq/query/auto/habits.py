"""How often, and where, a recogniser wrote each of the spellings that may be the term."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stdq.query.auto.leads import RIVAL_FITS, Leads, any_of, paired, total
from stdq.query.auto.rarity import phrase_zipf, surprise, zipfs
from stdq.query.auto.surroundings import capitalised
from stdq.query.context import SearchContext

TYPICAL_RANK = 10  # the fit of the tenth spelling shows what chance alone gives, in a small archive
LEAST_FIT = 0.6  # stands in for that, where there are fewer spellings
LIKE_FIT = 0.03  # two spellings whose fits differ by less are about as near to the term


class HabitFeatures(NamedTuple):
    """A candidate's spelling among all that the same recogniser gave for the term.

    A recogniser that does not know a name never writes it. It writes one other spelling again and again,
    in the few recordings where the name is said. A word that is just itself is spread over all of them.
    """

    times_heard: np.ndarray
    heard_in_recording: np.ndarray
    recordings_heard: np.ndarray
    crowding: np.ndarray
    heard_surprise: np.ndarray
    literal_matches: np.ndarray
    literal_in_recording: np.ndarray
    capitals_elsewhere: np.ndarray
    fit_above_chance: np.ndarray
    spellings_as_near: np.ndarray


def habit_features(context: SearchContext, leads: Leads) -> np.ndarray:
    """A row of `HabitFeatures` for each."""
    of_source, of_transcript = paired(leads.source, leads.spelling), paired(leads.transcript, leads.spelling)
    seen, here = total(of_source), total(of_transcript)
    everywhere = seen * leads.stands_for
    # The other spellings show what share of the archive this recording is.
    share = (total(leads.transcript) - here + 1) / (total(leads.source) - seen + 2)
    own = leads.posterior * leads.literal
    frequencies = np.array([phrase_zipf(zipfs(context.language, heard)) for heard in leads.spellings])
    term = any_of(leads.spelling, leads.term)  # of each spelling
    capitals = np.array(list(map(capitalised, {spelling: text for text, spelling in leads.texts}.values())))

    breadth = context.contents.breadth * context.contents.growth**0.5  # as the ranked passages grow
    chance = np.maximum(leads.rival_fits[:, min(round(TYPICAL_RANK * breadth), RIVAL_FITS) - 1], LEAST_FIT)
    as_near = np.zeros(len(own))
    for at, (begin, end) in enumerate(pairwise(leads.term.searchsorted(np.arange(len(leads.terms) + 1)))):
        as_near[begin:end] = (-leads.rival_fits[at]).searchsorted(LIKE_FIT - leads.fit[begin:end])
    columns = HabitFeatures(
        times_heard=np.log(np.minimum(30, everywhere)),
        heard_in_recording=np.log(np.minimum(30, here)),
        recordings_heard=np.log(np.minimum(10, total(of_source, 1 / here).round() * leads.stands_for)),
        crowding=np.log(np.minimum(10, (here - 0.5) / (0.5 + (seen - 1) * share))),
        heard_surprise=surprise(everywhere, frequencies[leads.spelling], context.contents.seconds),
        literal_matches=np.log1p(np.minimum(50, total(leads.source, own) - own)),
        literal_in_recording=np.log1p(np.minimum(10, total(leads.transcript, own) - own)),
        capitals_elsewhere=(np.bincount(term, capitals) / (np.bincount(term) + 5))[leads.term],
        fit_above_chance=leads.fit - chance[leads.term],
        spellings_as_near=np.log1p(np.maximum(as_near - 1, 0) / breadth),
    )
    return np.array(columns).T
