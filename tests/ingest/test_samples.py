"""Real recognisers' files, and the right answers that come with them."""

import csv
import json
import re

import pytest

import stdq
from stdq.ingest.reading import detect
from tests.ingest.samples import found, turns
from tests.support import ROOT, shared

pytestmark = pytest.mark.slow


def expected(folder):
    path = ROOT.parent / "shared" / folder / "expected.tsv"
    return list(csv.DictReader(path.read_text("utf-8").splitlines(), delimiter="\t")) if path.exists() else []


ROWS = expected("formats")
CASES = "zoom-labels phrase-across-cues bilingual hls-joined hf-times-restart nemo-segments ruby-brackets"
CASES += " accents-greek ru-yo ar-letter-forms zh-traditional sr-two-scripts elision ko-particles money"
CASES += " dates clock-times digit-string titles filler-short-phrase crosstalk-words prefix case-acronym"
CASES += (
    " backwards-cue double-escaped meet-interruptions zoom-saved-captions youtube-timedtext youtube-panel"
)
CASES += " sheet-units-in-header sheet-without-header cue-without-blank-line ttml-rates underscore-emphasis"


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


@pytest.mark.filterwarnings("ignore:.*lies before the start")
@pytest.mark.parametrize("row", expected("unread-formats") or [None], ids=lambda row: row and row["file"])
def test_file_of_a_rarer_tool_gives_the_term_at_its_time(row):
    [hits] = found(shared("unread-formats") / row["file"], row["term"])
    delay = 3 if row["file"].endswith(".scc") else 0  # a caption shows when all of it has been sent
    assert -0.01 <= hits[0].start - float(row["start_seconds"]) <= delay + 0.01
    assert hits[0].speaker or "speakers" not in row["note"]


@pytest.mark.filterwarnings("ignore:.*lies before the start")
@pytest.mark.parametrize("name", CASES.split())
def test_case_from_a_bug_report_gives_its_hits_and_no_others(name, tmp_path):
    case = json.loads((shared("cases") / name / "case.json").read_text("utf-8"))
    with stdq.open(tmp_path / "a.stdq", language=case["language"]) as archive:
        archive.index(shared("cases") / name / "input")
        flags = re.findall(r"--(\S+)(?: (\w+))?", " ".join(case.get("options", ())))
        hits = archive.search(
            case["term"], **{flag.replace("-", "_"): value or True for flag, value in flags}
        )
    assert sorted(hit.start for hit in hits) == case["expect_starts"]
    assert all(word in hit.heard for hit in hits for word in case.get("expect_heard_contains", ()))


def test_podcast_has_the_same_turns_as_subtitles_and_as_a_page():
    folder = shared("more-formats")
    assert turns(folder / "podcast-srt" / "example.srt") == turns(folder / "podcast-html" / "example.html")
