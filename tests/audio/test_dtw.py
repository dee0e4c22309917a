from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from stdq.audio import dtw, phones
from stdq.audio.rescore import ssm, walk
from stdq.language.sounds.phones import PHONES

values = st.integers(-40, 40).map(lambda number: number / 8)
stretches = st.integers(1, 4).flatmap(
    lambda bands: st.lists(
        arrays(np.float32, st.tuples(st.integers(1, 9), st.just(bands)), elements=values),
        min_size=1,
        max_size=4,
    )
)


def plain_dtw(one, other):
    costs = np.full((len(one) + 1, len(other) + 1), np.inf)
    costs[0, 0] = 0
    for i, j in np.ndindex(len(one), len(other)):
        costs[i + 1, j + 1] = np.linalg.norm(one[i] - other[j]) + min(
            costs[i, j], costs[i, j + 1], costs[i + 1, j]
        )
    return costs[-1, -1]


@given(stretches)
def test_compiled_distances_equal_the_plain_recursion(some):
    expected = np.array([[plain_dtw(a, b) / (len(a) + len(b)) for b in some] for a in some])
    assert dtw.distances(some) == pytest.approx(expected, abs=1e-5)
    assert dtw.distances(some, rows=1) == pytest.approx(expected[:1], abs=1e-5)


@given(stretches)
def test_the_path_joins_the_corners_at_the_least_cost(some):
    one, other = some[0], some[-1]
    path = dtw.path(one, other)
    assert path[[0, -1]].tolist() == [[0, 0], [len(one) - 1, len(other) - 1]]
    assert set(map(tuple, np.diff(path, axis=0).tolist())) <= {(0, 1), (1, 0), (1, 1)}
    cost = np.linalg.norm(one[path[:, 0]] - other[path[:, 1]], axis=1).sum()
    assert cost == pytest.approx(plain_dtw(one, other), abs=1e-4)


@given(st.integers(1, 3), st.integers(3, 7), st.integers(0, 10**6))
def test_phones_are_aligned_as_well_as_by_trying_every_way(states, steps, seed):
    random = np.random.default_rng(seed)
    gains, (before, after) = random.normal(size=(states, steps)), random.normal(size=(2, steps + 1))

    def gain(edges):
        along = sum(row[start:end].sum() for row, start, end in zip(gains, edges, edges[1:]))
        return before[edges[0]] + along + after[edges[-1]]

    assert tuple(phones.align(gains, before, after)) == max(
        combinations(range(steps + 1), states + 1), key=gain
    )


def test_the_likeliest_phones_need_both_halves_and_pass_over_a_glitch():
    first = {phone: 2 * PHONES.index(phone) for phone in "kAts"}
    states = [first[phone] + half for phone in "kAt" for half in (0, 0, 1, 1, 1)]
    states[8] = first["s"]
    log_posteriors = np.where(np.array(states)[:, None] == np.arange(phones.SILENCE + 1), 0.0, -8)
    assert phones.likeliest(log_posteriors, np.zeros(phones.SILENCE + 1)) == "kAt"


def test_self_similarity_ignores_pace_and_a_constant_in_each_band():
    word, other = np.random.default_rng(0).normal(size=(2, 30, 8)).cumsum(axis=1)
    distances = ssm.distances([word, np.repeat(word, 2, axis=0), word + 0.3, other])
    assert distances == pytest.approx(distances.T)
    assert distances[0, 1:3].max() < distances[0, 3] / 10


@given(stretches, st.integers(0, 10**6))
def test_the_walk_is_the_fixed_point_of_the_papers_equation(some, seed):
    scores, distances = np.random.default_rng(seed).random(len(some)), dtw.distances(some)
    stays, alike = walk.walk(scores, distances), walk.similarities(distances)
    assert stays.sum() == pytest.approx(1)
    if alike.sum(axis=1).all():
        edges = alike / alike.sum(axis=1, keepdims=True)
        assert stays == pytest.approx(0.1 * scores / scores.sum() + 0.9 * edges.T @ stays)


def test_a_candidate_that_sounds_like_the_best_overtakes_one_that_does_not():
    scores = np.array([0.9, 0.3, 0.2, 0.1])
    distances = np.array([[0, 9, 1], [9, 0, 8], [1, 8, 0]])
    best, unlike, alike, not_compared = scores * walk.updates(scores, distances)
    assert best > alike > unlike > not_compared
