import json

import pytest

from stdq.errors import StdqError, UsageError
from tests.audio.listening import indexed, is_at, said, talk
from tests.audio.test_rescore import PLACES, misled, scores
from tests.support import run, transcript


def place(word):
    return f"{word.recording}@{word.start}-{word.end}"


def test_a_confirmed_hit_is_certain_and_lifts_those_that_sound_like_it(location):
    with indexed(location, misled()) as archive:
        confirmed, other, *wrong = scores(archive.search("Shackleton", like=place(PLACES[0]), all=True))
        alone = scores(archive.search("Shackleton", all=True))[1]
    assert confirmed == 1 > other > max(alone, *wrong)


def test_the_same_mistake_is_found_where_the_term_alone_finds_nothing(tmp_path):
    with indexed(tmp_path / "a.stdq", misled("tackle down")) as archive:
        assert not archive.search("Ernest", all=True)
        hits = archive.search("Ernest", like=place(PLACES[0]), all=True)
    assert is_at(hits[0], PLACES[0]) and is_at(hits[1], PLACES[1])


@pytest.mark.slow
def test_the_term_may_be_left_out(tmp_path):
    first, second = said("harvard")
    indexed(tmp_path / "a.stdq").close()
    lines = run(
        "search", tmp_path / "a.stdq", "--like", place(first), "--format", "jsonl"
    ).stdout.splitlines()
    assert [json.loads(line)["start"] for line in lines] == pytest.approx(
        [first.start, second.start], abs=0.3
    )


def test_without_media_what_was_heard_still_counts(tmp_path):
    talks = transcript("we met tackle down there", "one"), transcript("and then tackle down left", "two")
    with indexed(tmp_path / "a.stdq", *talks) as archive:
        with pytest.warns(UserWarning, match="no media") as told:
            hits = archive.search(like="one@0.8-1.6")
        assert [(hit.recording, hit.heard) for hit in hits] == [
            ("one", "tackle down"),
            ("two", "tackle down"),
        ]
        assert len(told) == 1


def test_each_typed_hit_stays_one_hit_and_the_filters_hold(tmp_path):
    with indexed(tmp_path / "a.stdq", talk("stars"), talk("stars", recording="a@b")) as archive:
        typed = archive.search("stars", recording="stars", all=True)
        hits = archive.search(
            "stars", recording="stars", all=True, like=place(said("stars")[0]).replace("stars", "a@b")
        )
    starts = [hit.start for hit in hits]
    assert {hit.recording for hit in hits} == {"stars"}
    assert all(starts.count(hit.start) == 1 for hit in typed)


@pytest.mark.parametrize(
    ("like", "error", "cause"),
    [
        *(
            (like, UsageError, "RECORDING@START-END")
            for like in ("talk", "talk@2-1", "talk@0-60", "talk@a-b")
        ),
        ("nobody@0-1", StdqError, 'no recording "nobody"'),
        ("talk@50-51", StdqError, "Nothing was recognised"),
    ],
)
def test_a_wrong_place_is_explained(tmp_path, like, error, cause):
    with (
        indexed(tmp_path / "a.stdq", transcript("a few words")) as archive,
        pytest.raises(error, match=cause),
    ):
        archive.search("words", like=like)
