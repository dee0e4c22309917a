"""How often, and where, a recogniser wrote each of the spellings that may be the term."""

from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel

from stdq.language.rarity import phrase_zipf, surprise, zipfs
from stdq.query.auto.evidence.table import RIVAL_FITS, CandidateTable, any_of, paired, total
from stdq.query.context import SearchContext

TYPICAL_RANK = 10  # the fit of the tenth spelling shows what chance alone gives, in a small archive
LEAST_FIT = 0.6  # stands in for that, where there are fewer spellings
MOST_COUNTED = 1000  # places of a spelling
NAME_SHARE, NAME_COUNT = 0.6, 3  # a spelling is a name if it comes so often, and mostly with a capital


class RecurrenceFeatures(NamedTuple):
    """A candidate's spelling among all that the same recogniser gave for the term.

    A recogniser that does not know a name never writes it. It writes one other spelling again and again,
    in the few recordings where the name is said. A word that is just itself is spread over all of them.
    """

    spelling_count: np.ndarray
    heard_surprise: np.ndarray
    crowding: np.ndarray
    away_from_term: np.ndarray
    both_established: np.ndarray
    rival_claim: np.ndarray
    literal_matches: np.ndarray
    fit_above_chance: np.ndarray


def recurrence_features(context: SearchContext, table: CandidateTable, as_name: np.ndarray) -> np.ndarray:
    """A row of `RecurrenceFeatures` for each. `as_name` is the share of its spelling with a capital."""
    spelling, is_other = table.source_spelling, ~table.literal
    seen, here = total(spelling), total(paired(table.transcript, table.spelling))
    everywhere = seen * table.stands_for
    # The other spellings show what share of the archive this recording is.
    share = (total(table.transcript) - here + 1) / (total(table.source) - seen + 2)
    own = table.posterior * table.literal
    literals, literals_here = total(table.source, own), total(table.transcript, own)
    away = total(spelling, (literals_here <= 0.5) / here) * table.stands_for  # recordings
    frequencies = np.array([phrase_zipf(zipfs(context.language, heard)) for heard in table.spellings])

    breadth = context.contents.breadth * context.contents.growth**0.5  # as the ranked passages grow
    chance = np.maximum(table.rival_fits[:, min(round(TYPICAL_RANK * breadth), RIVAL_FITS) - 1], LEAST_FIT)
    columns = RecurrenceFeatures(
        spelling_count=np.log(np.minimum(MOST_COUNTED, everywhere)) * is_other,
        heard_surprise=surprise(everywhere, frequencies[table.spelling], context.contents.seconds),
        crowding=np.log(np.minimum(10, (here - 0.5) / (0.5 + (seen - 1) * share))),
        away_from_term=_log(away, 200) * (literals > 0.5) * is_other,
        both_established=_log(everywhere * as_name, 300) * _log(literals, 100) / 4 * is_other,
        rival_claim=_claims(table, everywhere * table.on_path, as_name > NAME_SHARE) * is_other,
        literal_matches=_log(literals - own, 50),
        fit_above_chance=table.fit - chance[table.term],
    )
    return np.array(columns).T


def _log(count: np.ndarray, most: int) -> np.ndarray:
    return np.log1p(np.minimum(count, most))


def _claims(table: CandidateTable, everywhere: np.ndarray, is_name: np.ndarray) -> np.ndarray:
    """How much nearer each one's spelling is to a name that is twice as common than to the term."""
    claims, counts = np.zeros((2, len(table.spellings)))
    np.maximum.at(counts, table.spelling, everywhere)
    term = any_of(table.spelling, table.term)
    for name in set(table.spelling[is_name & ~table.literal & (everywhere >= NAME_COUNT)].tolist()):
        rival, own = "".join(table.spellings[name]), "".join(table.terms[term[name]].words)
        for at in ((term == term[name]) & (2 * counts <= counts[name])).nonzero()[0].tolist():
            heard = "".join(table.spellings[at])
            lead = Indel.normalized_similarity(heard, rival) - Indel.normalized_similarity(heard, own)
            claims[at] = max(claims[at], lead + 0.1)  # a name that is only as near has a claim too
    return claims[table.spelling]
