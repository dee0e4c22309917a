import json
from itertools import combinations, pairwise, product
from math import log

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

import stdq
from benchmarks import compounds
from stdq.language.compounds import wu
from stdq.language.compounds.splitting import Splitting, splitter
from stdq.language.language import Language
from tests.support import run, shared, transcript
from training.splitter import on_wikidata, wikidata


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "word", "parts"),
    [
        ("de", "Blätterwälder", ["Blatt", "Wald"]),
        ("de", "arbeitszimmer", ["Arbeit", "Zimmer"]),
        ("de", "Schiffahrt", ["Schiff", "Fahrt"]),
        ("de", "Mail-Adresse", ["Mail", "Adresse"]),
        ("de", "Gesellschaft", ["Gesellschaft"]),
        ("de", "Kartoffeln", ["Kartoffel"]),
        ("nl", "staatsveiligheid", ["staat", "veiligheid"]),
        ("fi", "kansanedustaja", ["kansa", "edustaja"]),
    ],
)
def test_parts_come_in_dictionary_form(language, word, parts):
    assert stdq.split(word, language=language) == parts


@pytest.mark.slow
def test_limit_on_parts_keeps_the_rest_together():
    assert stdq.split("Gartenzaunfarbeneimer", max_parts=1) == ["Gartenzaunfarbeneimer"]
    assert stdq.split("Gartenzaunlatteneimer", max_parts=2) == ["Gartenzaunlatte", "Eimer"]
    assert stdq.split("E-Mail-Adresse", max_parts=2) == ["E-Mail", "Adresse"]


def test_german_compounds_are_split_as_wikidata_has_them():
    rows = wikidata(shared("corpora/compounds"))
    heads, both = on_wikidata(splitter(Splitting(Language("de"), max_parts=2)), rows)
    assert heads >= 0.98
    assert both >= 0.88


def test_thesis_words_have_a_right_split():
    words = shared("corpora/compounds/thesis-65.txt").read_text("utf-8").split()
    assert compounds.on_thesis(splitter(Splitting(Language("de"))), words)[1] >= 63


def test_thesis_example_needs_three_edits_and_half_the_letters():
    counts = {"blatt": 1, "wald": 1}
    found = [
        wu.splits("blätterwälder", wu.by_edits(counts, *kr), counts) for kr in [(3, 0.5), (2, 0.5), (3, 0.2)]
    ]
    assert found == [[("blatt", "wald")], [], []]


def test_interfix_is_dropped_by_algorithm_one():
    counts = {"sitzung": 2, "saal": 1}
    assert wu.splits("sitzungssaal", wu.by_interfixes(counts, ["s"]), counts) == [("sitzung", "saal")]
    assert wu.greedy("sitzungssaal", counts) == []
    assert wu.greedy("sitzungsaal", counts) == [("sitzung", "saal")]


VOCABULARIES = st.dictionaries(st.text("ab", min_size=3, max_size=5), st.integers(1, 9), max_size=8)


@given(VOCABULARIES, st.text("ab", max_size=6), st.integers(0, 3))
def test_buckets_and_bk_tree_find_what_a_scan_finds(counts, text, edits):
    expected = sorted(word for word in counts if Levenshtein.distance(word, text) <= edits)
    assert sorted(wu.Buckets(counts).within(text, edits)) == expected
    assert sorted(wu.BKTree(counts).within(text, edits)) == expected


@given(VOCABULARIES, st.text("ab", min_size=3, max_size=11))
def test_best_splits_are_those_of_listing_them_all(counts, word):
    lookup = wu.by_edits(counts, 1, 0.4)
    cuts = ((0, *inner, len(word)) for size in range(3) for inner in combinations(range(1, len(word)), size))
    every = {
        parts
        for cut in cuts
        if all(end - start >= 3 for start, end in pairwise(cut))
        for parts in product(*(lookup(word[start:end]) for start, end in pairwise(cut)))
    }
    ranked = sorted(
        every, key=lambda parts: (-round(sum(log(counts[p]) for p in parts) / len(parts), 9), parts)
    )
    assert wu.splits(word, lookup, counts, best=5) == ranked[:5]


@pytest.mark.slow
def test_command_prints_a_line_for_each_word(tmp_path):
    (tmp_path / "words.txt").write_text("sunflowers\n\n???\n")
    done = run(
        "split", "healthcare", "--words", tmp_path / "words.txt", "--language", "en", "--format", "jsonl"
    )
    lines = list(map(json.loads, done.stdout.splitlines()))
    assert [line["parts"] for line in lines] == [["health", "care"], ["sun", "flower"], ["???"]]
    assert all(line["alternatives"][0] == line["parts"] for line in lines)


@pytest.mark.slow
def test_command_splits_by_the_words_and_language_of_an_archive(tmp_path):
    with stdq.open(tmp_path / "talks.stdq", language="de") as archive:
        archive.add(transcript("der quarg und die blorf"))
    done = run("split", "Quargesblorf", "--archive", tmp_path / "talks.stdq", "--algorithm", "interfixes")
    assert done.stdout.split() == ["Quargesblorf", "quarg", "+", "blorf"]


@pytest.mark.parametrize(
    "arguments",
    [[], ["Wald", "--algorithm", "magic"], ["Wald", "--max-parts", "0"], ["Wald", "--ratio", "2"]],
)
def test_wrong_call_is_explained(arguments):
    assert run("split", *arguments, status=2).stderr
