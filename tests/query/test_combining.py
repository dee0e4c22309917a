import json

import pytest

import stdq
from stdq import Hypothesis, Network, Transcript
from tests.support import run, transcript


@pytest.fixture
def talks(archive):
    archive.add(
        [
            transcript("der graph hat eine adjazenz liste " + "so " * 100 + "ein graph", "a"),
            transcript("ein graph und ein baum", "b"),
            transcript("nur ein graph", "c", speaker="S1"),
            transcript("kein baum", "c", channel="2", speaker="S2"),
        ]
    )
    return archive


def places(hits):
    return [(hit.recording, hit.start) for hit in hits]


def test_near_keeps_the_hits_close_to_a_term_even_if_that_was_split(talks):
    every = talks.search("Graph", sort="time")
    assert talks.search("Graph", near="Adjazenzliste") == every[:1]
    assert talks.search("Graph", near="Adjazenzliste", seconds=0.8) == every[:1]
    assert talks.search("Graph", near="Adjazenzliste", seconds=0.7) == []
    assert talks.search("Graph", near="Adjazenzliste", seconds=60, sort="time") == every[:2]
    assert talks.search("Graph", near=["Adjazenzliste", "Baum"]) == []


def test_with_and_without_choose_recordings_whoever_spoke(talks):
    assert places(talks.search("Graph", with_="Baum", sort="time")) == [("b", 0.4), ("c", 0.8)]
    assert places(talks.search("Graph", with_=["Baum", "nur"], speaker="S1")) == [("c", 0.8)]
    assert places(talks.search("Graph", without=["Adjazenzliste", "nur"], limit=1)) == [("b", 0.4)]


def test_only_a_yes_of_the_other_term_counts_and_marks_are_heeded(talks):
    talks.mark("Adjazenzliste", heard="adjazenz liste", right=False)
    with pytest.warns(UserWarning, match="no YES"):
        assert len(talks.search("Graph", without="Adjazenzliste")) == 4


def test_a_word_is_not_near_itself_but_near_others_of_its_cue(archive):
    cue = Network([[Hypothesis(word, 1, 5, 3)] for word in ("der", "graph", "wächst")])
    archive.add(Transcript("cue", [cue]))
    assert archive.search("Graph", near="Graph") == []
    assert len(archive.search("Graph", near="wächst", seconds=0)) == 1


def test_the_command_combines_and_hints_at_operators(talks, location):
    options = "--with", "Baum", "--without", "nur", "--near", "und", "--seconds", "1", "--format", "jsonl"
    done = run("search", location, "Graph", "Graph NEAR Baum OR Wald", *options)
    assert [json.loads(line)["recording"] for line in done.stdout.splitlines()] == ["b"]
    assert 'write: "Graph" --near "Baum" "Wald"' in done.stderr


@pytest.mark.filterwarnings("error")
def test_a_plain_and_gets_no_hint_and_wrong_options_are_errors(tmp_path):
    with stdq.open(tmp_path / "talks.stdq") as archive:
        archive.add(transcript("rock and roll in Portland OR"))
        assert archive.search("rock and roll") and archive.search("Portland OR")
        for options in {"seconds": 5}, {"near": "rock", "seconds": -1}, {"with_": [" "]}:
            with pytest.raises(stdq.StdqError):
                archive.search("roll", **options)
