import pytest

import stdq
from stdq.query import common
from tests.support import subtitles, transcript


@pytest.fixture(params=["few", "common"])
def talks(request, location, tmp_path, monkeypatch):
    if request.param == "common":
        monkeypatch.setattr(common, "COMMON", 0)
        monkeypatch.setattr(common, "JUDGED", 1)
    with stdq.open(location, language="en") as archive:
        said = (
            "A tutor helps, and tutoring pays.",
            "The Tutorial for the tutors' café.",
            "We stuttered at the cafeteria.",
            "Call us, said the US, or the U.S. Army.",
            "Let us ask us about the U S navy.",
        )
        archive.index(subtitles(tmp_path / "talk.srt", *said))
        yield archive


def heard(hits):
    return sorted(hit.heard.strip(",.'") for hit in hits if hit.verdict == "YES")


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_prefix_finds_each_word_that_begins_so_once(talks, method):
    def found(term):
        return heard(talks.search(term, prefix=True, method=method))

    assert found("tutor") == ["Tutorial", "tutor", "tutoring", "tutors"]
    assert found("the tut") == ["The Tutorial", "the tutors"]
    assert found("cafe") == found("café") == ["cafeteria", "café"]
    assert found("zzz") == []


def test_match_case_keeps_the_hits_with_the_terms_capitals(talks):
    assert heard(talks.search("US", match_case=True)) == ["U S", "U.S", "US"]
    assert heard(talks.search("us", match_case=True)) == ["us"] * 3
    assert talks.search("us", match_case=True, limit=1).total == 3
    assert heard(talks.search("Tut", match_case=True, prefix=True)) == ["Tutorial"]


def test_match_case_keeps_a_mishearing_with_the_same_kind_of_capitals(location):
    with stdq.open(location, language="en") as archive:
        archive.add(transcript("we met Shackelton and then shackelton again"))
        assert [hit.heard for hit in archive.search("Shackleton", match_case=True, all=True)] == [
            "Shackelton"
        ]


@pytest.mark.parametrize("is_common", [False, True])
def test_match_case_finds_an_acronyms_possessive(tmp_path, monkeypatch, is_common):
    if is_common:
        monkeypatch.setattr(common, "COMMON", 0)
        monkeypatch.setattr(common, "JUDGED", 1)
    said = "It is the WHO's view.", "Who's there, and who's not?", "In the W.H.O.’s view, who knows?"
    with stdq.open(tmp_path / "a.stdq", language="en") as archive:
        archive.index(subtitles(tmp_path / "talk.srt", *said))
        assert heard(archive.search("WHO", match_case=True)) == ["W.H.O.’s", "WHO's"]
        assert heard(archive.search("the WHO", match_case=True)) == ["the W.H.O.’s", "the WHO's"]
        assert heard(archive.search("who", match_case=True)) == ["who"]
        assert set(heard(archive.search("WHO"))) - {"W.H.O.’s", "WHO's"} == {"who"}
        assert not archive.search("WHO", match_case=True, method="exact")


def test_newest_comes_first_and_no_date_last(location):
    dates = {"a": "2020-05-01", "b": "", "c": "2023-01-09", "d": "2021"}
    with stdq.open(location, language="en") as archive:
        archive.add(
            transcript("ice and ice", name, metadata={"date": date} if date else {})
            for name, date in dates.items()
        )
        hits = archive.search("ice", sort="newest")
    assert [(hit.recording, hit.start) for hit in hits] == [(name, at) for name in "cdab" for at in (0, 0.8)]
