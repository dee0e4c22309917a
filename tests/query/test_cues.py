"""Phrases and times where only cues are timed, and where an aligner pulled words apart."""

import json
from itertools import product

import pytest

import stdq
from stdq import Hypothesis, Network, Transcript
from stdq.language.language import Language
from tests.ingest.samples import saved


def cues(*rows, recording="talk"):
    """Each row is a start, an end, a text and perhaps a speaker."""
    networks = [
        Network([[Hypothesis(word, 1, start, end - start)] for word in text.split()], speaker="".join(name))
        for start, end, text, *name in rows
    ]
    return Transcript(recording, networks)


@pytest.fixture
def archive(location):
    with stdq.open(location, language="en") as opened:
        yield opened


def test_phrase_runs_on_within_one_speakers_sentence(archive):
    def two(name, before="we wrote to the harbour", start=7, speaker="Ann"):
        return cues((2, 4.5, before, "Ann"), (start, start + 3, "authority at last", speaker), recording=name)

    archive.add(
        [
            two("runs on"),
            two("dots", "we wrote to the harbour..."),
            two("sentence ends", 'we wrote to "the harbour."'),
            two("other speaker", speaker="Ben"),
            two("long silence", start=40),
        ]
    )
    for method in "exact", "syllables", "auto":
        hits = [hit for hit in archive.search("harbour authority", method=method) if " " in hit.heard]
        assert sorted((hit.recording, hit.start) for hit in hits) == [("dots", 2), ("runs on", 2)], method


def test_abbreviation_ends_no_sentence(archive):
    archive.add(cues((0, 2, "we met Dr."), (4, 6, "Watson in the U.S."), (8, 9, "Senate today")))
    assert [len(hits) for hits in archive.search_all(["Dr. Watson", "U.S. Senate"], method="exact")] == [1, 1]


def test_pieces_of_a_word_have_their_cues_times(archive):
    archive.add(cues((7, 11, "明日は美術館に"), (13, 15, "行く予定です"), (20, 23, "an e-mail came")))
    [museum], [mail] = archive.search_all(["美術館に行く", "mail"], method="exact")
    assert (museum.start, museum.duration, mail.start, mail.duration) == (7, 8, 20, 3)


def test_words_that_an_aligner_pulled_apart_are_a_phrase_for_auto(archive, tmp_path):
    def segment(name, *words):
        timed = [{"word": word, "start": start, "end": start + 0.2} for word, start in words]
        text = json.dumps({"segments": [{"start": 0, "end": 30, "text": "", "words": timed}]})
        return stdq.read(saved(tmp_path, f"{name}.json", text))[0]

    archive.add(
        [
            segment("short", ("harbour", 0.55), ("authority.", 3.64)),
            segment("two sentences", ("harbour.", 0.55), ("Authority.", 3.64)),
            segment("long", ("harbour", 0.55), ("authority.", 25)),
        ]
    )
    assert [hit.recording for hit in archive.search("harbour authority") if " " in hit.heard] == ["short"]
    assert archive.search("harbour authority", method="exact") == []


def test_hit_in_a_long_cue_is_played_from_near_its_word(archive):
    spelt = map("".join, product("bdklmpt", "aio", "fmpt", "aio", "bdk"))
    words = [word for word in spelt if len(Language("en").sounds(word)) == 5][:200]  # all equally long
    archive.add(cues((5, 8, "a short one"), (100, 200, " ".join(words))))
    for place, length in (0, 1), (31, 2), (100, 1), (150, 20), (199, 1):
        [hit] = archive.search(" ".join(words[place : place + length]), method="exact")
        assert (hit.start, hit.duration) == (100, 100)
        assert 95 + place / 2 <= hit.play[0] <= 100 + place / 2
        assert 99.9 + (place + length) / 2 <= hit.play[1] <= 105 + (place + length) / 2
    assert archive.search("short")[0].play is None


def test_cues_survive_a_copy(tmp_path):
    text = "明日は美術館に e-mail " + "and so on " * 30 + "to the harbour"
    with stdq.open(tmp_path / "a.stdq") as one, stdq.open(tmp_path / "b.stdq") as other:
        one.add(cues((1, 61.001, text), (63, 65, "authority at last")))
        other.add(one.transcripts())
        assert list(other.transcripts()) == list(one.transcripts())
        assert other.search("harbour authority") == one.search("harbour authority") != []
