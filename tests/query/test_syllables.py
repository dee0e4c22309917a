import random

import pytest

import stdq
from stdq.query.methods import ngrams, syllables
from tests.support import transcript


def test_each_trigram_may_have_one_error_and_a_greater_distance_scores_less(archive):
    said = {
        "split": "ka to mi su la pe",
        "rival": "ka do:0.7|to:0.3 mi su la pe",
        "dummy": "ka do mi su la pe",
        "insertion": "ka to to mi su la pe",
        "deletion": "ka mi su la pe",
        "two dummies": "ga do mi su la pe",
        "inside a word": "rinokatomisulaperino",
    }
    archive.add(transcript(text, recording=name) for name, text in said.items())
    hits = archive.search("Katomisulape", method="syllables", all=True, explain=True)
    hits.sort(key=lambda hit: hit.explanation["distance"])
    assert hits[0].score == 1 > hits[2].score > hits[3].score
    assert [hit.recording for hit in hits] == ["split", "rival", "dummy", "insertion", "deletion"]
    distances = {hit.recording: hit.explanation["distance"] for hit in hits}
    assert distances["split"] == 0
    assert distances["dummy"] == pytest.approx((syllables.DUMMY + ngrams.distances([("to", "do")])[0]) / 6)
    assert distances["insertion"] == pytest.approx(ngrams.GAP / 6)


def test_long_phrase_is_found_across_passages(archive):
    phrase = "ka to mi su la pe ri no fu ge ba"
    archive.add(transcript("und " * 30 + phrase.replace("no", "mo") + " und" * 30))
    [hit] = archive.search(phrase, method="syllables")
    assert (hit.start, len(hit.heard.split())) == (12, 11)


def test_index_misses_nothing_that_a_scan_finds(tmp_path, monkeypatch):
    draw = random.Random(1)
    units = ["ka", "ga", "to", "do", "mi", "ni", "kato", "tomi", "su", "la"]
    slots = [f"{draw.choice(units)}:0.6" + draw.choice(["", "", "|:0.4", "|mika:0.4"]) for _ in range(150)]
    terms = ["".join(draw.choices(units, k=size)) for size in (1, 2, 3, 3, 4, 5, 7)]
    with stdq.open(tmp_path / "talks.stdq", language="fi") as archive:
        archive.add(transcript(" ".join(slots)))
        monkeypatch.setattr(syllables, "MOST_HYPOTHESES", 0)
        indexed = list(archive.search_all(terms, method="syllables", all=True))
        monkeypatch.setattr(
            syllables, "query", lambda *_: syllables.Query([[syllables.language_token("fi")]])
        )
        assert indexed == list(archive.search_all(terms, method="syllables", all=True))
    assert sum(map(len, indexed)) > 20


def test_a_long_list_is_searched_in_the_whole_array_with_the_same_hits(archive, monkeypatch):
    draw, made = random.Random(2), []
    units = ["ka", "ga", "to", "do", "mi", "kato", "tomi", "su"]
    for name in "ab":
        slots = (
            f"{draw.choice(units)}:0.5|{draw.choice(units)}la:0.3" + draw.choice(["", "|:0.2"])
            for _ in range(90)
        )
        archive.add(transcript(" ".join(slots), recording=name))
    terms = ["".join(draw.choices(units, k=size)) for size in (2, 3, 3, 4, 5)]
    monkeypatch.setattr(
        syllables, "NgramArray", lambda *given: made.append(len(given)) or ngrams.NgramArray(*given)
    )
    found = list(archive.search_all(terms * 3, method="syllables", all=True, recording="b"))
    assert made[0] == 3 and made[-1] == 2 and made.count(2) == 1  # parts at first, and then the whole once
    assert found[:5] == found[-5:] and {hit.recording for hits in found for hit in hits} == {"b"}
