"""Real recognisers' files, and the right answers that come with them."""

import csv
import json

import pytest

import stdq
from stdq.ingest.reading import detect
from tests.ingest.samples import found, turns
from tests.support import ROOT, shared


def expected(folder):
    path = ROOT.parent / "shared" / folder / "expected.tsv"
    return list(csv.DictReader(path.read_text("utf-8").splitlines(), delimiter="\t")) if path.exists() else []


ROWS = expected("formats")
CASES = "zoom-labels phrase-across-cues bilingual hls-joined hf-times-restart nemo-segments ruby-brackets"
CASES += " accents-greek ru-yo ar-letter-forms zh-traditional sr-two-scripts elision ko-particles money"
CASES += " dates clock-times digit-string titles filler-short-phrase crosstalk-words prefix case-acronym"


@pytest.mark.filterwarnings("ignore:.*(frame shift|words.txt)")
@pytest.mark.parametrize("row", ROWS or [None], ids=lambda row: row and f"{row['file']}-{row['term']}")
def test_term_is_found_at_its_time(row):
    folder = shared("formats")
    [hits] = found(folder / row["file"], row["term"])
    if "found once" in row["note"]:
        assert len(hits) == 1
    if row["start_seconds"]:
        hits = [hit for hit in hits if abs(hit.start - float(row["start_seconds"])) <= 0.01]
    assert hits
    if "alternative only" in row["note"]:
        assert max(hit.score for hit in hits) < 0.5
    if "lies between" in row["note"]:
        assert (hits[0].start, hits[0].start + hits[0].duration) == pytest.approx((4.132, 4.733), abs=0.01)


def test_licences_term_lists_and_references_are_strays():
    folder = shared("formats")
    transcripts = {path for path in folder.rglob("*") if path.is_file() and detect(path)}
    assert transcripts == {folder / row["file"] for row in ROWS}


@pytest.mark.parametrize("row", expected("more-formats") or [None], ids=lambda row: row and row["file"])
def test_file_that_an_archive_owner_holds_gives_the_term_at_its_time(row):
    [hits] = found(shared("more-formats") / row["file"], row["term"])
    assert float(row["start_seconds"]) in [pytest.approx(hit.start, abs=0.01) for hit in hits]


@pytest.mark.parametrize("name", CASES.split())
def test_case_from_a_bug_report_gives_its_hits_and_no_others(name, tmp_path):
    case = json.loads((shared("cases") / name / "case.json").read_text("utf-8"))
    with stdq.open(tmp_path / "a.stdq", language=case["language"]) as archive:
        archive.index(shared("cases") / name / "input")
        options = {option[2:].replace("-", "_"): True for option in case.get("options", ())}
        assert sorted(hit.start for hit in archive.search(case["term"], **options)) == case["expect_starts"]


def test_podcast_has_the_same_turns_as_subtitles_and_as_a_page():
    folder = shared("more-formats")
    assert turns(folder / "podcast-srt" / "example.srt") == turns(folder / "podcast-html" / "example.html")
