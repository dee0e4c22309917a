"""The evidence that is added to a candidate's own: learnt edit costs, and how it compares with the others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stdq.language.sounds import edits
from stdq.query.auto.evidence import confusions
from stdq.query.auto.evidence.table import total

COST_FEATURES = "sound_cost", "cost_per_phone", "letter_cost", "cost_per_letter"


class Candidates(NamedTuple):
    """Some terms' candidates, as arrays. A place gathers the recognisers' candidates for one moment."""

    features: np.ndarray  # a row a candidate, sorted by place
    pairs: Sequence[confusions.Cores]  # one for each different thing heard
    pair: np.ndarray  # a candidate's, as an index
    place: np.ndarray  # a candidate's
    term: np.ndarray  # from here on, one value a place; all ids count from 0 and differ between terms
    recording: np.ndarray
    recognisers: np.ndarray


class ComparisonFeatures(NamedTuple):
    """A place against the other recognisers' candidates there, and against the term's other places."""

    own_logit: np.ndarray
    recognisers: np.ndarray
    share_of_recognisers: np.ndarray
    mean_over_recognisers: np.ndarray
    second_recogniser: np.ndarray
    best_elsewhere: np.ndarray
    better_elsewhere: np.ndarray
    expected_in_recording: np.ndarray
    others_heard_elsewhere: np.ndarray
    same_heard_logit: np.ndarray
    share_in_recording: np.ndarray


def probability(logits: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-logits.clip(-30, 30)))


def with_costs(candidates: Candidates, costs: np.ndarray) -> np.ndarray:
    """The first step's evidence: the candidates' features and `COST_FEATURES`."""
    by_sound = _cost_features([cores[:2] for cores in candidates.pairs], costs[0])
    by_letter = _cost_features([cores[2:] for cores in candidates.pairs], costs[1])
    added = np.array([*by_sound, *by_letter], np.float32).T
    return np.concatenate([candidates.features, added[candidates.pair]], axis=1)


def _cost_features(pairs: Sequence[edits.Pair], table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What it costs to hear each pair's first string as its second: in all, and for each symbol."""
    cost = edits.distances(pairs, table)
    lengths = [max(len(said), len(heard), 1) for said, heard in pairs]
    return np.log1p(np.minimum(cost, 40)), cost / np.minimum(lengths, edits.MAX_PHONES)


def compared(candidates: Candidates, own: np.ndarray, logits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each place's best candidate, and the second step's evidence: that one's and `ComparisonFeatures`."""
    _, _, pair, place, term, recording, recognisers = candidates
    chances = probability(logits)
    best = _leaders(place, logits.round(9))
    chance, pair = chances[best], pair[best]
    mean = np.bincount(place, chances) / recognisers  # a recogniser without a candidate counts as 0
    best_elsewhere, logit = _best_other(term, chance), np.minimum(np.maximum(logits[best], -10), 10)
    of_term, of_recording = total(term, mean), total(recording, mean)
    added = ComparisonFeatures(
        own_logit=logit,
        recognisers=np.log(np.minimum(recognisers, 4)),
        share_of_recognisers=np.bincount(place) / recognisers * (recognisers > 1),
        mean_over_recognisers=np.sqrt(mean),
        second_recogniser=np.sqrt(_best_other(place, chances)[best]),
        best_elsewhere=np.sqrt(best_elsewhere),
        better_elsewhere=np.log((best_elsewhere + 0.01) / (chance + 0.01)),
        expected_in_recording=_log_count(of_recording - mean),
        others_heard_elsewhere=_log_count(of_term - total(pair, mean)),
        same_heard_logit=total(pair, logit) / total(pair),
        share_in_recording=of_recording / (of_term + 0.05),
    )
    return best, np.concatenate([own[best], np.array(added, np.float32).T], axis=1)


def _log_count(expected: np.ndarray) -> np.ndarray:
    return np.log(0.05 + np.minimum(np.maximum(expected, 0), 30))


def _leaders(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The index of each group's highest value; of its first, if there are several."""
    sizes = np.bincount(group)
    return np.lexsort((-values, group))[sizes.cumsum() - sizes]


def _best_other(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each value, the highest of the others in its group, or 0."""
    leaders = _leaders(group, values)
    others = values.copy()
    others[leaders] = 0
    result = values[leaders][group]
    result[leaders] = others[_leaders(group, others)]
    return result
