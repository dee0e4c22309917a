import pytest

import stdq
from tests.support import run, transcript

SAID = [
    *["then we met Fridtjof Nansen on the glacier, and a child saw it"] * 6,
    "the children and the glaciers of Nanortalik were glad",
    "a house for a horse, and a house, a house and a house at the Café Nord",
]


def made(location):
    archive = stdq.open(location, language="en")
    archive.add(transcript(text, f"talk{number}") for number, text in enumerate(SAID))
    return archive


@pytest.fixture
def talks(location):
    with made(location) as archive:
        yield archive


def test_completions_are_words_and_names_as_they_are_written(talks):
    assert talks.complete("nan") == ["Nansen", "Fridtjof Nansen", "Nanortalik"]
    assert talks.complete("fri") == ["Fridtjof", "Fridtjof Nansen"]
    assert talks.complete("nan", limit=1) == ["Nansen"]
    assert talks.complete("caf") == ["Café"]
    assert talks.complete('ice "gla')[0] == 'ice "glacier'
    assert talks.complete("of N")[0] == "of Nanortalik"
    assert [talks.complete(text) for text in ("", "n", "nan ", "nan*", "zzz", "\ud800\0")] == [[]] * 6


def test_a_name_is_finished_without_everyday_words_or_a_stray_mishearing(location):
    said = ["we met Anna Maria Lind on the main map"] * 10 + ["we met Anna Marea there"]
    with stdq.open(location, language="en") as archive:
        archive.add(transcript(text, f"talk{number}") for number, text in enumerate(said))
        assert archive.complete("Anna Ma") == ["Anna Maria", "Anna Maria Lind"]


def test_a_removed_recording_gives_no_completion(talks):
    talks.remove("talk6")
    assert talks.complete("nano") == []


@pytest.mark.parametrize(
    ("term", "meant"),
    [("Nasnen", "Nansen"), ("glasier", "glacier"), ("Fritjof Nansen", "Fridtjof Nansen")],
)
def test_a_slip_gets_the_common_spelling(talks, term, meant):
    assert talks.suggest(term)["meant"] == {"term": meant, "count": 6}


def test_a_word_of_its_own_gets_none(talks):
    for term in "Nansen", "Nánsen", "horse", "mouse", "Amundsen", "?":
        assert talks.suggest(term)["meant"] is None, term


def test_other_forms_are_counted_as_inflect_finds_them(talks):
    for term, form in ("glacier", "glaciers"), ("child", "children"), ("the glaciers", "the glacier"):
        plain, inflected = (len(talks.search(term, method="exact", inflect=flag)) for flag in (False, True))
        assert talks.suggest(term)["forms"] == [{"term": form, "count": inflected - plain}]
    assert talks.suggest("Nansen")["forms"] == []


def test_german_forms_with_an_umlaut(archive):
    archive.add(transcript("die Wälder und der Wald"))
    assert archive.suggest("Wald")["forms"] == [{"term": "wälder", "count": 1}]


def test_the_terminal_tells_all_that_beside_the_results(tmp_path):
    made(path := tmp_path / "a.stdq").close()
    assert run("search", path, "Nasnen", "--format", "jsonl").stderr.endswith(
        "Did you mean Nansen (6 times)?\n"
    )
    assert "Other forms were said once (glaciers). --inflect" in run("search", path, "glacier").stderr
    assert not run("search", path, "glacier", "--inflect").stderr
    starred = run("search", path, "gla*", "--method", "exact")
    assert ("no hits" in starred.stdout, '"gla" --prefix' in starred.stderr) == (True, True)
    assert "8 hits" in run("search", path, "gla", "--prefix", "--method", "exact").stdout
