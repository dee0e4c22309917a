"""An archive's names, with no list given."""

import csv
import json

import pytest

import stdq
from tests.support import run, transcript

TALK = "So we talked about it for a while, and then we went on to the next thing. "


def talk(text, recording, speaker="", **metadata):
    return transcript(f"{TALK}{text} {TALK}", recording, speaker, metadata=metadata)


@pytest.fixture
def talks(location):
    with stdq.open(location, language="en") as archive:
        archive.add(
            [
                talk(
                    "Our guest is Anika Vorlaufen. I asked Anika Vorlaufen, and Anika Vorlaufen's team.",
                    "a",
                    "Ann",
                    title="With Annika Vorlauffen",
                    date="2023",
                ),
                talk(
                    "It is on ZorPI, so see ZorPI. On Monday I put ZorPy on ZorPI, as ZorPy is quick.",
                    "b",
                    "Bo",
                    date="2024",
                ),
                talk(
                    "Try ZorPy, or ZorPI with Guido van Rossum. We met Guido van Rossum in Reykjavik.",
                    "c",
                    "Bo",
                    url="https://youtu.be/x",
                ),
                talk(
                    "We use Brindlewick, our Brindlewick. Is Brindlewik in Reykjavik? We lint with flurbex.",
                    "d",
                ),
            ]
        )
        yield archive


def by_name(archive, **options):
    return {row["name"]: row for row in archive.names(**options)}


def ways(row):
    return {one["heard"]: one["count"] for one in row["spellings"]}


def test_names_and_jargon_are_listed_and_other_words_are_not(talks):
    names = by_name(talks)
    assert {name: (row["count"], row["recordings"]) for name, row in names.items()} == {
        "ZorPI": (4, 2),
        "ZorPy": (3, 2),
        "Annika Vorlauffen": (3, 1),
        "Brindlewick": (3, 1),
        "Reykjavik": (2, 2),
        "Guido van Rossum": (2, 1),
        "flurbex": (1, 1),
    }
    assert list(names)[:2] == ["ZorPI", "ZorPy"] == [row["name"] for row in talks.names(limit=2)]
    [hit, _] = talks.search("Guido van Rossum", sort="time")
    assert [names[hit.term][field] for field in ("recording", "start", "link")] == [
        hit.recording,
        hit.start,
        hit.link,
    ]


def test_a_title_leads_its_group_and_two_established_names_stay_apart(talks):
    names = by_name(talks)
    assert ways(names["Annika Vorlauffen"]) == {"Anika Vorlaufen": 3}
    assert ways(names["Brindlewick"]) == {"Brindlewik": 1}
    assert ways(names["ZorPI"]) == ways(names["ZorPy"]) == {}
    assert max(names.values(), key=lambda row: row["doubtful"])["name"] == "Annika Vorlauffen"


def test_corrections_and_marks_settle_a_group(talks):
    talks.correct("Annika Vorlauffen", heard="Anika Vorlaufen")
    talks.mark("Brindlewick", heard="Brindlewik", right=False)
    names = by_name(talks)
    assert [names["Annika Vorlauffen"][field] for field in ("count", "spellings", "doubtful")] == [3, [], 0]
    assert (names["Brindlewick"]["count"], names["Brindlewik"]["count"]) == (2, 1)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"since": "2024"}, {"ZorPI", "ZorPy"}),
        ({"speaker": "Ann"}, {"Annika Vorlauffen"}),
        ({"recording": "[cd]", "without": "Guido"}, {"Brindlewick", "Reykjavik", "flurbex"}),
        ({"near": "lint", "seconds": 1}, {"Reykjavik", "flurbex"}),
    ],
)
def test_the_filters_of_a_search_narrow_it(talks, options, expected):
    assert by_name(talks, **options).keys() == expected


def test_a_second_recogniser_doubles_no_count(talks):
    before = talks.names()
    talks.add(transcript("we use brindlewick and like brindlewick", "d", source="another"))
    assert talks.names() == before


@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_it_works_without_capitals(tmp_path, case):
    with stdq.open(tmp_path / "a.stdq", language="en") as archive:
        archive.add(transcript(case(f"{TALK} we saw brindlewick and brindlewick in reykjavik with a dog")))
        assert [row["name"] for row in archive.names()] == [case("brindlewick"), case("reykjavik")]


def test_a_german_noun_is_no_name(archive):
    archive.add(transcript("Wir gehen mit dem Hund in das Haus von Zorblatt und kaufen dort ein Brot."))
    assert [row["name"] for row in archive.names()] == ["Zorblatt"]


def test_the_command_writes_each_format(talks, location):
    assert [
        json.loads(line) for line in run("names", location, "--format", "jsonl").stdout.splitlines()
    ] == talks.names()
    rows = csv.DictReader(run("names", location, "--format", "csv", "--recording", "d").stdout.splitlines())
    assert list(next(rows).values())[:5] == ["Brindlewick", "3", "1", "Brindlewik ×1", "Brindlewick"]
    header, first = run("names", location, "--limit", "1", "--speaker", "Ann").stdout.splitlines()
    assert header.startswith("name") and first.split("  ")[-2:] == ["a@0:00:08.0", "Anika Vorlaufen ×3"]
    assert run("names", location, "--speaker", "Nobody").stderr.endswith("Found no name.\n")
