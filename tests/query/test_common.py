"""A common term is counted exactly, and only the hits that are returned become objects."""

import json
import random

import pytest

import stdq
from stdq.query import common, literals
from tests.support import opened_for_much_text, run, transcript

OPTIONS = [
    {},
    {"sort": "time"},
    {"sort": "date"},
    {"recording": "c"},
    {"speaker": "bo"},
    {"source": "other"},
    {"since": "2021"},
    {"with_": "schluss"},
    {"without": "schluss"},
    {"near": "schluss", "seconds": 5},
    {"inflect": True},
    {"threshold": 0.5, "penalty": 0.1},
]
SLOTS = [
    "haus",
    "Haus,",
    "haus:0.4|maus:0.6",
    "haus:0.7|:0.3",
    "häuser",
    "hauss",
    *["eins", "zwei", "drei"] * 2,
]


@pytest.fixture
def archive(location):
    with opened_for_much_text(location, "de") as opened:
        yield opened


@pytest.fixture
def talks(archive):
    rng = random.Random(1)
    for year, name in enumerate("dcba", 2019):
        slots = rng.choices(SLOTS, k=150) + ["schluss"] * (name in "ac")
        about = {"metadata": {"date": f"{year}-05-01"}, "speaker": "bo" if name in "ab" else "ann"}
        archive.add(transcript(" ".join(slots), name, **about))
        if name == "c":
            other = (slot if rng.random() < 0.7 else "haus" for slot in slots)
            archive.add(transcript(" ".join(other), name, source="other", **about))
    return archive


@pytest.fixture
def crowded(monkeypatch):
    monkeypatch.setattr(common, "COMMON", 3)
    monkeypatch.setattr(common, "JUDGED", 20)
    monkeypatch.setattr(literals, "MADE", 37)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_limit_gives_the_first_hits_and_the_counts_of_all(talks, crowded, method):
    for options in OPTIONS:
        every = talks.search("haus", method=method, **options)
        first = talks.search("haus", method=method, limit=3, **options)
        assert len(every) > 3, options
        assert (first, first.total, first.is_estimate) == (every[:3], len(every), False), options
        for by in "spelling", "recording", "month":
            assert stdq.group_hits(first, by=by) == stdq.group_hits(list(every), by=by), options


@pytest.mark.parametrize("term", ["haus", "haus eins", "haus haus", ["haus", "häuser"]])
def test_a_named_method_gives_the_hits_that_it_gives_a_rare_term(talks, term, request):
    def hits(**options):
        [found] = talks.search_all([term], method="exact", all=True, **options)
        return [(hit.recording, hit.start, hit.score, hit.heard, hit.before, hit.verdict) for hit in found]

    one_by_one = [hits(**options) for options in OPTIONS]
    request.getfixturevalue("crowded")
    assert [hits(**options) for options in OPTIONS] == one_by_one


def test_auto_keeps_every_place_where_the_term_is_written_and_its_mishearings(talks, request):
    def places(heard):
        hits = talks.search("haus", all=True, recording="[abd]")
        return sorted((hit.recording, hit.start) for hit in hits if hit.heard in heard)

    written, misheard = places(["haus", "Haus,"]), places(["hauss"])
    request.getfixturevalue("crowded")
    assert (places(["haus", "Haus,"]), places(["hauss"])) == (written, misheard)
    assert misheard


def test_only_a_sample_and_the_returned_hits_are_judged_or_made(archive, crowded, monkeypatch):
    archive.add(transcript("und eins zwei drei vier fünf sechs sieben " * 400, name) for name in "abc")
    made, matches = [], literals.as_records
    monkeypatch.setattr(
        literals, "as_records", lambda batch, runs: made.append(len(runs)) or matches(batch, runs)
    )
    hits = archive.search("und", limit=5, explain=True)
    assert (hits.total, made, hits[1].before) == (1200, [5], "zwei drei vier fünf sechs sieben")
    assert hits[0].explanation["judged_as_one_of"] == 1200


def test_a_mark_holds_for_a_common_term(talks, crowded):
    first = talks.search("haus", limit=1, recording="a")
    talks.mark("haus", at=f"a@{first[0].start + 0.1}", right=False)
    assert talks.search("haus", limit=1, recording="a").total == first.total - 1


@pytest.mark.slow
def test_the_command_says_how_many_there_are(archive):
    archive.add(transcript("und eins zwei drei vier fünf sechs sieben " * 1500, name) for name in "abc")
    assert run("search", archive.name, "und", "--limit", "3").stdout.startswith(
        "und: 3 hits, of 4,500 in all\n"
    )
    assert "4,500 in all" in run("search", archive.name, "und", "--limit", "3", "--format", "csv").stderr
    assert run("search", archive.name, "und", "--by", "recording").stdout.startswith("und: 4,500 hits\n")
    groups = run(
        "search", archive.name, "und", "--by", "recording", "--limit", "1", "--format", "jsonl"
    ).stdout
    assert [json.loads(line)["hits"] for line in groups.splitlines()] == [1500] * 3
