import gzip
import json
import subprocess
import sys
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdq.language.compounds.larson import Splitter
from stdq.language.text.normalise import words
from stdq.lexicon.recombination import Recombiner, Trial, choose
from stdq.lexicon.splitting import join_text, split_text
from tests.support import run

FIRST, LAST = ["friedens", "handels", "umwelt", "finanz"], ["politik", "minister", "vertrag", "krise"]
WORDS = [first + last for first, last in product(FIRST, LAST)] + FIRST + LAST
SPLITTER = Splitter(WORDS)


def piped(data, *arguments):
    command = [sys.executable, "-m", "stdq", "lexicon", *arguments, "-"]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def test_a_compound_splits_where_both_counts_drop():
    assert split_text("Die Friedenspolitik, bitte.", SPLITTER) == "Die Friedens_ politik, bitte."


def test_a_drop_from_one_side_is_not_enough():
    assert SPLITTER.split("friedenstaube") == ["friedenstaube"]


def test_later_rounds_split_the_parts():
    splitter = Splitter([*WORDS, *(f"umwelt{word}" for word in WORDS)])
    assert splitter.split("umwelthandelsvertrag") == ["umwelt", "handels", "vertrag"]


@pytest.mark.parametrize("ending", ["amt", "rrst", "tkpaar"], ids=["short", "no vowel", "no such onset"])
def test_short_and_unpronounceable_parts_are_refused(ending):
    assert Splitter([*WORDS, *(first + ending for first in FIRST)]).split(f"umwelt{ending}") == [
        f"umwelt{ending}"
    ]


@given(
    st.lists(
        st.sampled_from([*WORDS[:3], "_", "_ ", " ", "\n", "\r\n", "\t", "İ", "\u0308"]) | st.text(max_size=2)
    )
)
def test_join_undoes_split(pieces):
    text = "".join(pieces)
    assert join_text(split_text(text, SPLITTER)) == text


def test_the_commands_restore_every_byte():
    text = ("\ufeff" + "  ".join(WORDS) + "\r\nsnake_ case_\n\nohne Ende").encode()
    split = piped(gzip.compress(text), "split")
    assert b"friedens_ politik" in split
    assert piped(split, "join") == text


def test_units_can_be_learnt_from_other_words(tmp_path):
    (tmp_path / "words").write_text("\n".join(WORDS))
    assert piped(b"Umweltkrise\n", "split", "--learn-from", tmp_path / "words") == b"Umwelt_ krise\n"


def test_stdq_split_offers_the_algorithm():
    done = run("split", "Friedenspolitik", "--algorithm", "larson", "--format", "jsonl")
    assert json.loads(done.stdout)["parts"] == ["Friedens", "politik"]


@pytest.mark.parametrize(
    ("command", "content", "message"),
    [
        ("split", b" \n", "no text"),
        ("join", b"gut\nM\xfcller", "text:2: this is not UTF-8"),
        ("recombine", b"one line", "at least 10 lines"),
    ],
)
def test_empty_or_malformed_text_gets_a_clear_error(tmp_path, command, content, message):
    (tmp_path / "text").write_bytes(content)
    assert message in run("lexicon", command, tmp_path / "text", status=1).stderr


def test_frequent_pairs_and_triples_become_units_that_search_still_reads():
    lines = [
        "in der stadt",
        "in der stadt",
        "in der not",
        "<unk> friedens_ politik",
        "<unk> friedens_ politik",
    ]
    merged = list(Recombiner(lines, 2).text(2))
    assert merged[1:4] == ["in-der-stadt\n", "in-der not\n", "<unk> friedenspolitik\n"]
    assert words(merged[0]) == ["in", "der", "stadt"]


def test_perplexity_is_per_written_word_so_splitting_alone_changes_nothing():
    whole, split = (
        next(Recombiner([f"{first} {word}" for first in "abc"] * 500, 2).trials([]))
        for word in ("xy", "x_ y")
    )
    assert whole.perplexity == pytest.approx(3 ** (1 / 3), abs=0.01)
    assert split.perplexity == pytest.approx(whole.perplexity, abs=0.01)


def test_a_word_is_unknown_if_one_of_its_parts_is():
    [trial] = Recombiner(["a b"] * 9 + ["a new_ b"], 2).trials([])
    assert trial.unknown == 0.5


def test_the_choice_weighs_perplexity_then_bigrams_but_keeps_coverage():
    trials = [
        Trial(None, 0, 156, 600, 0.04),
        Trial(10, 9, 140, 900, 0.08),
        Trial(50, 5, 150.5, 800, 0.042),
        Trial(100, 2, 150, 700, 0.041),
    ]
    assert choose(trials).threshold == 50


def test_recombine_merges_what_a_bigram_model_cannot_see(tmp_path):
    (tmp_path / "text").write_text("new york times\nold york road\nin york town\n" * 20)
    done = run("lexicon", "recombine", tmp_path / "text", "--size", 4, "--vocabulary", tmp_path / "units")
    assert "Chose the threshold 10." in done.stderr
    assert done.stdout == "new-york-times\nold-york-road\nin-york-town\n" * 20
    assert (tmp_path / "units").read_text() == "in-york-town\nnew-york-times\nold-york-road\n"
