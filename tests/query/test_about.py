import csv
import json
import random

import pytest

import stdq
from stdq.query import common
from stdq.query.about import finding
from tests.support import opened_for_much_text, run, transcript

SMALL_TALK = "we saw that many would like to know more of how it goes and so on".split()  # noqa: SIM905
ADVERT = "this show is brought to you by the finest kettle that money can buy today"


def talk(name, *said, apart=200, **fields):
    """Small talk, with so many words before each thing that is said."""
    chance = random.Random(name)
    text = " ".join(f"{' '.join(chance.choices(SMALL_TALK, k=apart))} {one}" for one in said)
    padding = " ".join(chance.choices(SMALL_TALK, k=max(1, 1500 - len(text.split()))))
    return transcript(f"{text} {padding}", name, **fields)


def names(rows):
    return [row["recording"] for row in rows]


@pytest.fixture
def english(location):
    with opened_for_much_text(location, "en") as archive:
        archive.add(talk(f"other{number}", "nothing") for number in range(3))
        yield archive


def test_more_of_the_words_and_more_often_comes_first(english):
    english.add(
        [
            talk("once", "glacier"),
            talk("often", *["glacier"] * 5),
            talk("both", *["glacier", "penguin"] * 3, metadata={"date": "2020-02-02"}),
        ]
    )
    both, often, once = english.about("the glacier and a penguin")
    assert names([both, often, once]) == ["both", "often", "once"]
    assert both["score"] > often["score"] > once["score"] > 0
    assert (both["date"], {hit.term for hit in both["hits"]}) == ("2020-02-02", {"glacier", "penguin"})
    assert [(one["term"], one["hits"], len(one["starts"])) for one in often["mentions"]] == [
        ("glacier", 5, 5)
    ]
    assert [len(row["hits"]) for row in (often, once)] == [3, 1]


def test_a_word_is_found_by_its_sounds_and_its_forms(english):
    english.add(
        [talk("misheard", "Ernest Shackelton"), talk("form", "sledging"), talk("split", "snow field")]
    )
    assert set(names(english.about("Shackleton sledge snowfield"))) == {"misheard", "form", "split"}
    assert names(english.about("sledge", loose=False, method="exact")) == []


def test_words_that_come_close_together_count_for_more(english):
    english.add([talk("apart", "glacier", "penguin"), talk("close", "glacier with one penguin")])
    assert names(english.about("glacier penguin")) == ["close", "apart"]


def test_the_title_counts(english):
    english.add([talk("a", "glacier", "glacier"), talk("b", "glacier", metadata={"title": "Of Glaciers"})])
    english.add(talk("c", "glaciers"))
    assert names(english.about("glacier"))[0] == "b"


def test_an_advert_does_not_lead(english):
    english.add(talk(f"sponsored{number}", ADVERT, ADVERT, ADVERT) for number in range(4))
    english.add([talk("tea", "kettle", "kettle"), talk("mixed", ADVERT, "kettle")])
    tea, mixed, *_ = english.about("kettle")
    assert names([tea, mixed]) == ["tea", "mixed"]
    assert "finest" not in mixed["hits"][0].before


def test_a_quoted_phrase_is_one_term_until_it_was_never_said(english):
    english.add([talk("phrase", "polar night"), talk("words", "polar bears", "night")])
    assert names(english.about('"polar night"')) == names(english.about(["polar night"])) == ["phrase"]
    with pytest.warns(UserWarning, match="its words count one by one"):
        assert names(english.about(["night bears polar"])) == ["words", "phrase"]


def test_a_filter_chooses_and_changes_no_score(english):
    dates = {"old": "2019", "new": "2024"}
    english.add(
        talk(name, *["glacier"] * (1 + (name == "old")), metadata={"date": dates[name]}) for name in dates
    )
    old, new = english.about("glacier")
    assert english.about("glacier", since="2020") == [new]
    assert english.about("glacier", sort="newest") == [new, old]
    assert english.about("glacier", limit=1) == [old]


@pytest.fixture
def crowded(monkeypatch):
    monkeypatch.setattr(common, "COMMON", 5)
    monkeypatch.setattr(common, "JUDGED", 5)


def test_a_common_word_is_counted_exactly(english, crowded):
    counts = {"most": 47, "some": 11, "few": 2}
    english.add(talk(name, *["glacier"] * count, apart=30) for name, count in counts.items())
    rows = english.about("glacier")
    assert [(row["recording"], row["mentions"][0]["hits"]) for row in rows] == list(counts.items())
    assert rows[1]["mentions"][0]["starts"] == [
        hit.start for hit in english.search("glacier", recording="some", sort="time")
    ]


def test_an_advert_is_known_in_a_common_word_and_where_that_is_misheard(english, crowded):
    english.add(
        talk(f"sponsored{number}", *[ADVERT.replace("kettle", "Kubernetes")] * 5) for number in range(4)
    )
    english.add(
        [talk("misheard", *[ADVERT.replace("kettle", "Kubernetis")] * 4), talk("own", *["Kubernetes"] * 2)]
    )
    own, *others = english.about("Kubernetes")
    assert own["recording"] == "own"
    assert "misheard" in names(others)


def test_only_an_ordinary_word_that_is_often_written_is_taken_as_written(english):
    english.add(talk("often", *["mountain", "Shackleton"] * finding.OFTEN, apart=40))
    english.add(talk("misheard", "mountin", "Shackelton"))
    assert "misheard" in {hit.recording for hit in english.search("mountain")}
    assert names(english.about("mountain")) == ["often"]
    assert names(english.about("mountain", loose=False)) == ["often", "misheard"]
    assert names(english.about("Shackleton")) == ["often", "misheard"]


def test_both_stores_give_the_same_rows(engine_archive, tmp_path):
    talks = [
        talk(f"t{n}", *random.Random(n).choices(["glacier", "glaciers", "pengwin", ADVERT], k=5))
        for n in range(6)
    ]
    found = []
    for location in engine_archive, tmp_path / "a.stdq":
        with stdq.open(location, language="en") as archive:
            archive.add(talks)
            found += [
                (archive.about("glacier penguin kettle"), archive.complete("gl"), archive.suggest("glaicer"))
            ]
    assert found[0] == found[1]
    assert all(found[0])


def test_the_command_in_each_format(tmp_path):
    with stdq.open(path := tmp_path / "a.stdq", language="en") as archive:
        archive.add(
            [talk("ice", *["glacier"] * 4, metadata={"title": "=Ice\x1b[2J"}), talk("sea", "glacier")]
        )
    table = run("about", path, "glacier", "--limit", "1").stdout
    assert table.count("[glacier]") == 3
    assert "glacier ×4" in table
    assert "\x1b" not in table
    ice, sea = map(json.loads, run("about", path, "glacier", "--format", "jsonl").stdout.splitlines())
    assert list(ice)[:5] == ["recording", "title", "date", "score", "hits"]
    assert [hit["heard"] for hit in sea["hits"]] == ["glacier"]
    ice, _ = csv.DictReader(run("about", path, "glacier", "--format", "csv").stdout.splitlines())
    assert ice["title"].startswith("'=Ice")
    assert "No recording" in run("about", path, "zebra").stderr
    assert "Give some words" in run("about", path, "?!", status=2).stderr
    assert "jsonl" in run("about", path, "glacier", "--format", "edl", status=2).stderr
