import json
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import stdq
from stdq.evaluation.terms import read_terms
from stdq.query.auto.model import TOGETHER_FEATURES, Model, Step, shipped
from stdq.tuning.optimiser import Adam
from tests.support import run, shared, transcript


@pytest.mark.slow
def test_tuning_learns_a_recognisers_own_mistakes_and_is_kept_copied_and_undone(tmp_path):
    """This recogniser writes "r" for every "t" and "m" for every "s", which no shipped weight expects."""
    folder, path = shared("corpora/parliament-fi"), tmp_path / "task.stdq"
    terms = [term.text for term in read_terms(folder / "terms.kwlist.xml")[::6]]
    (tmp_path / "terms.txt").write_text("\n".join(terms))
    heard = stdq.read(folder / "whisper-large.ctm.gz")
    for slot in (slot for one in heard for network in one.networks for slot in network.slots):
        slot[:] = [rival._replace(word=rival.word.replace("t", "r").replace("s", "m")) for rival in slot]
    with stdq.open(path, language="fi") as archive:
        archive.add(heard)

    def scores(location):
        with stdq.open(location) as archive:
            return [hit.score for hits in archive.search_all(terms[:10], all=True) for hit in hits]

    untuned = scores(path)
    task = (
        f"--ecf={folder}/task.ecf.xml",
        f"--rttm={folder}/reference.rttm.gz",
        f"--terms={tmp_path}/terms.txt",
    )
    figures = json.loads(run("tune", path, *task, "--json").stdout)
    assert figures["after"]["atwv"] > figures["before"]["atwv"] + 0.03
    run("copy", path, tmp_path / "copy.stdq")
    assert scores(tmp_path / "copy.stdq") == scores(path) != untuned
    run("tune", path, "--reset")
    assert scores(path) == untuned


def test_weights_follow_their_features_by_name():
    step, size = shipped().together, len(TOGETHER_FEATURES)
    evidence = np.random.default_rng(0).normal(size=(5, size))
    stored = step.stored(TOGETHER_FEATURES)
    # The features come in the opposite order, one is new, and the first is gone.
    later = Step.load(stored, ["new", *TOGETHER_FEATURES[:0:-1]])
    evidence[:, 0] = step.mean[0]
    assert later.logits(np.column_stack([np.full(5, 9), evidence[:, :0:-1]])) == pytest.approx(
        step.logits(evidence)
    )


@pytest.mark.parametrize(
    ("change", "message"), [({"version": 99}, "newer stdq"), ({"alone": {"mean": [1]}}, "damaged")]
)
def test_weights_that_cannot_be_used_say_how_to_go_on(tmp_path, change, message):
    with stdq.open(path := tmp_path / "talks.stdq") as archive:
        archive.add(transcript("the weddle sea"))
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("INSERT INTO settings VALUES ('model', ?)", [json.dumps(shipped().stored() | change)])
    assert message in run("search", path, "Weddell", status=1).stderr
    run("tune", path, "--reset")
    assert "[weddle]" in run("search", path, "Weddell").stdout


def test_stored_weights_load_as_they_were():
    assert Model.load(shipped().stored()).stored() == shipped().stored()


def test_the_optimiser_finds_a_minimum():
    value = np.zeros(2)
    optimiser = Adam([value])
    for step in range(500):
        optimiser.step([[2, 200] * (value - [3, -1])], 0.1 * (1 - step / 500))
    assert value == pytest.approx([3, -1], abs=0.01)
