import math
import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdq.language.language import Language
from stdq.language.sounds import edits
from stdq.language.sounds.phones import phone_cost
from stdq.passages.batch import PassageBatch
from stdq.passages.packing import pack
from stdq.query.auto.evidence import confusions
from stdq.query.auto.finding.align import DOUBT_COST, align, allowed_cost
from tests.support import transcript
from training.from_nothing import articulatory

PLAIN = Language("xx")


def edit_cost(said, heard, substitute, delete, insert):
    row = list(np.cumsum([0, *map(insert, heard)]))
    for a in said:
        above, row = row, [row[0] + delete(a)]
        for at, b in enumerate(heard):
            row.append(min(above[at] + substitute(a, b), above[at + 1] + delete(a), row[at] + insert(b)))
    return row[-1]


def gap(phone):
    return 0.6 if phone in "aeiou" else 0.8


@pytest.mark.reference("align")
@pytest.mark.parametrize("seed", range(25))
def test_the_best_run_is_that_of_trying_every_path(seed):
    chance = random.Random(seed)

    def word():
        return "".join(chance.choice("ptkmls") + chance.choice("aeiou") for _ in range(chance.randint(1, 2)))

    slots = [dict(zip([word(), word(), ""][: chance.randint(1, 3)], (0.5, 0.3, 0.2))) for _ in range(5)]
    text = " ".join("|".join(f"{w}:{p}" for w, p in slot.items()) for slot in slots)
    spoken = transcript(text)
    for slot in spoken.networks[0].slots:
        slot[:] = [hypothesis._replace(start=0.0) for hypothesis in slot]
    sounds = list("".join(chance.choice(list(slot)) or "ta" for slot in slots[1:3]))
    sounds[chance.randrange(len(sounds))] = chance.choice("ptkaei")
    best = min(
        edit_cost(sounds, "".join(path), phone_cost, gap, gap)
        + sum(DOUBT_COST * math.log(max(slot.values()) / slot[w]) for slot, w in zip(slots[first:], path))
        for first in range(5)
        for stop in range(first + 1, 6)
        for path in product(*slots[first:stop])
        if path[0] and path[-1]
    )
    _, costs = align(PassageBatch(pack(spoken, PLAIN).passages()), "".join(sounds), 5)
    assert best < allowed_cost(len(sounds))
    assert costs.min() == pytest.approx(best, abs=0.02)


@given(
    st.lists(st.tuples(st.text("aeptkж", min_size=1, max_size=6), st.text("aeptkя", max_size=6)), min_size=1)
)
@pytest.mark.reference("distances")
def test_learnt_distances_are_those_of_a_plain_table(pairs):
    costs = confusions.learn([("pat", "pet"), ("take", "tak")] * 20, articulatory(), 8)

    def at(symbol):
        return edits.SYMBOLS.index(symbol) if symbol in edits.SYMBOLS else edits.OTHER

    plain = [
        edit_cost(
            said,
            heard,
            lambda a, b: (a != b) * costs[at(a), at(b)],
            lambda a: costs[at(a), edits.NOTHING],
            lambda b: costs[edits.NOTHING, at(b)],
        )
        for said, heard in pairs
    ]
    assert edits.distances(pairs, costs) == pytest.approx(plain)


def test_a_common_confusion_becomes_cheap():
    prior = articulatory()
    costs = confusions.learn([("fon", "pon")] * 30 + [("fif", "fit")], prior, 8)
    cheap, dear = edits.distances([("f", "p"), ("f", "v")], costs)
    assert cheap < dear
