"""What the recording and the archive say for and against a look-alike."""

import math
import random
import tarfile

import pytest

import stdq
from stdq.query.auto.explain import groups
from stdq.query.auto.model import TOGETHER_FEATURES
from tests.support import run, shared, transcript

pytestmark = pytest.mark.filterwarnings("ignore:.* is in the language")

FILLER = "we saw that many would like to know more of how it goes and so on".split()  # noqa: SIM905


def talk(name, *said, **fields):
    """Each of the things said has a passage to itself."""
    chance = random.Random(name)
    text = " ".join(f"{' '.join(chance.choices(FILLER, k=60))} {one}" for one in (*said, "bye"))
    return transcript(text, name, **{"language": "en"} | fields)


def scores(archive, term):
    return {(hit.recording, hit.heard): hit.score for hit in archive.search(term, all=True)}


@pytest.fixture
def english(tmp_path):
    with stdq.open(tmp_path / "talks.stdq", language="en") as archive:
        yield archive


@pytest.mark.parametrize("key", ["title", "guests", "description"])
def test_metadata_that_names_the_term_raises_a_mishearing_and_that_names_the_word_lowers_it(archive, key):
    about = {"a": "With Zoë Márek, on rivers", "b": "On rivers", "c": "With Zoe Merrick, on rivers"}
    archive.add(talk(name, "thanks to Zoe Merrick", metadata={key: text}) for name, text in about.items())
    found = scores(archive, "Zoe Marek")
    assert found["a", "Zoe Merrick"] > found["b", "Zoe Merrick"] > found["c", "Zoe Merrick"]


def test_a_score_follows_a_change_of_the_title(archive, tmp_path):
    archive.add(talk("a", "thanks to Zoe Merrick"))
    before = archive.search("Zoe Marek", all=True)[0]
    (tmp_path / "titles.csv").write_text("recording,title\na,With Zoe Marek\n")
    archive.index(metadata=tmp_path / "titles.csv")
    assert archive.search("Zoe Marek", all=True)[0].score > before.score


def test_a_name_that_the_archive_knows_well_is_no_mishearing_but_a_rare_spelling_is(english):
    english.add(talk(f"{at} own", *["with ZorPy"] * 4) for at in range(10))
    english.add(talk(f"{at} other", *["with ZorPI"] * 5) for at in range(60))
    english.add(talk("mixed", "with ZorPy", "with ZorPie", "with ZorPI"))
    hits = english.search("ZorPy", all=True, explain=True)
    assert {hit.heard for hit in hits if hit.verdict == "YES"} == {"ZorPy", "ZorPie"}
    others = [hit for hit in hits if hit.heard == "ZorPI"]
    assert len(others) == 301
    assert "lowered by being a word of its own in this archive" in others[0].explanation


def test_an_everyday_word_is_no_mishearing_even_where_the_title_names_the_term(english, monkeypatch):
    def sure():
        return {hit.heard for hit in english.search("ZorPy") if hit.verdict == "YES"}

    english.add(talk(f"{at} own", *["with ZorPy"] * 4) for at in range(10))
    english.add(talk(f"{at} other", *["with ZorPie"] * 5, metadata={"title": "ZorPy"}) for at in range(60))
    assert sure() == {"ZorPy", "ZorPie"}
    monkeypatch.setattr("stdq.query.auto.own_words.ESTABLISHED", 50)
    assert sure() == {"ZorPy"}


def test_in_a_real_archive_a_word_that_it_knows_well_is_no_mishearing(english, tmp_path):
    with tarfile.open(shared("corpora/archives/pythonbytes.tar.xz")) as packed:
        packed.extractall(tmp_path, filter="data")
    english.index(*sorted(tmp_path.glob("pythonbytes/transcripts/*"))[::3])
    for term, other in ("PyPy", "PyPI"), ("pedantic", "Pydantic"), ("pipx", "pip"):
        mistaken = [hit for hit in english.search(term) if (hit.heard, hit.verdict) == (other, "YES")]
        assert len(mistaken) < 0.03 * len(english.search(other, method="exact"))


def test_a_place_in_the_terms_own_topic_scores_higher(english):
    sailing = "harbour anchors rigging sailors compass it is so on and {} and so on it is voyage tides"
    baking = "butter flour pastry kitchen almond it is so on and {} and so on it is dough ovens"
    english.add(talk(f"own {at}", sailing.format("Marlowe")) for at in range(6))
    english.add([talk("near", sailing.format("Marley")), talk("far", baking.format("Marley"))])
    found = scores(english, "Marlowe")
    assert found["near", "Marley"] > found["far", "Marley"]


def test_a_terms_hits_do_not_depend_on_the_terms_beside_it(english):
    english.add(talk(name, "ZorPy", "ZorPI", "Zor pie", metadata={"title": name}) for name in ("ZorPI", "b"))
    terms = ["ZorPy", "ZorPI", "sore pie"]
    assert list(english.search_all(terms, all=True)) == [english.search(one, all=True) for one in terms]


@pytest.mark.parametrize(
    ("language", "typed", "said"),
    [
        ("en", ["Inés Fernández", "Ines Fernandez", "ines fernandez"], ["Inez Fernandes"]),
        ("en", ["Łucja Wałęsa", "Lucja Walesa", "lucja walesa"], ["Lucia Valessa"]),
        ("es", ["Málaga", "Malaga", "malaga"], ["Málaca"]),
    ],
)
def test_a_name_has_the_same_hits_with_its_accents_and_without(archive, language, typed, said):
    archive.add(talk("a", *typed[:2], *said, language=language))
    first, *others = (
        [(hit.heard, hit.score, hit.verdict) for hit in archive.search(term, all=True)] for term in typed
    )
    assert {heard for heard, _, _ in first} >= {*typed[:2], *said}
    assert [heard for heard, _, verdict in first if verdict == "YES"][:2] in (typed[:2], typed[1::-1])
    assert others == [first, first]


def test_an_accent_that_makes_another_word_is_not_the_term(archive):
    archive.add(talk("a", "das war schon gut", language="de"))
    assert not any(hit.verdict == "YES" for hit in archive.search("schön", all=True))


def test_a_list_all_in_capitals_has_the_hits_of_one_in_lower_case(english):
    english.add(talk("a", "the Harbour", "the harper"))
    assert scores(english, "HARBOUR") == scores(english, "harbour")


@pytest.mark.parametrize(
    ("term", "heard"),
    [
        ("Payjoin", "PageJoin"),
        ("Pieter", "Peter"),
        ("ChillDKG", "chill dee kay gee"),
        ("Wojciech", "Voitek"),
        ("Jarosław", "Yaroslav"),
    ],
)
def test_jargon_and_foreign_names_are_found_as_they_are_said(english, term, heard):
    english.add(talk("a", f"and then {heard} came"))
    assert english.search(term, all=True)[0].heard == heard


def test_another_form_scores_lower_than_a_mishearing_as_near(archive):
    archive.add(talk("a", "die Verordnungen", "die Verordnunk", language="de"))
    found = scores(archive, "Verordnung")
    assert found["a", "Verordnungen"] < found["a", "Verordnunk"] - 0.1


def test_every_feature_has_a_line_and_a_group():
    described = [name for group in groups().values() for name in group.features]
    assert sorted([*described, "own_logit"]) == sorted(TOGETHER_FEATURES)


@pytest.mark.parametrize("sources", [["a"], ["a", "b"]])
def test_the_reasons_lead_from_the_typical_score_to_the_hits_own(english, sources):
    said = "Zoe Merrick", "Zoe Marek", "Joe Murray"
    english.add(talk("a", *said, source=one, metadata={"title": "Zoe Marek"}) for one in sources)
    hits = english.search("Zoe Marek", all=True, explain=True)
    assert len(hits) >= 2
    for hit in hits:
        typical = hit.explanation["a typical doubtful hit scores"]
        changes = [value.split() for value in hit.explanation.values() if str(value).startswith("odds")]
        steps = (
            math.log(float(size.replace(",", ""))) * (1 if sign == "×" else -1) for _, sign, size in changes
        )
        logit = math.log(typical / (1 - typical)) + sum(steps)
        assert logit == pytest.approx(math.log(hit.score / (1 - hit.score)), abs=0.3)


def test_explain_says_in_words_what_raised_and_lowered_a_score(tmp_path):
    with stdq.open(path := tmp_path / "a.stdq") as archive:
        archive.add(talk("a", "thanks to Zoe Merrick", metadata={"title": "With Zoe Marek"}))
    lines = run("search", path, "Zoe Marek", "--explain", "--all").stdout.splitlines()
    assert any("odds × " in line and "raised by the recording's title" in line for line in lines)
    assert any("odds ÷ " in line and "lowered by" in line for line in lines)
