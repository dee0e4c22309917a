"""Correcting every sure hit of a list."""

import csv

import pytest
from openpyxl import load_workbook

import stdq
from tests.corrections.test_correcting import reads
from tests.support import run, transcript

HEARD = (
    "The ship sank in the Weddle Sea. We saw the Weddle Sea's ice, and crossed the snow fields with Lovelace."
)


@pytest.fixture
def talks(location):
    with stdq.open(location, language="en") as archive:
        archive.add(transcript(HEARD))
        yield archive


def test_sure_hits_are_corrected_once_and_taken_back_but_for_those_made_one_by_one(talks, location, tmp_path):
    (terms := tmp_path / "terms.csv").write_text(
        "term,alias\nWeddell Sea,\nsnowfields,\nAda Lovelace,Lovelace\n"
    )
    tried = run("correct", location, "--terms", terms, "--dry-run")
    assert (
        "The ship sank in the [Weddle Sea. → Weddell Sea.]" in tried.stdout and reads(talks, "talk") == HEARD
    )
    talks.correct("snow-fields", heard="snow fields")
    assert run("correct", location, "--terms", terms).stderr == "Changed 2 places in 1 recording.\n"
    assert reads(talks, "talk") == HEARD.replace("Weddle", "Weddell").replace("snow f", "snow-f")
    assert talks.correct_all(["Weddell Sea", "snowfields"]) == []
    run("correct", location, "--terms", terms, "--forget")
    assert reads(talks, "talk") == HEARD.replace("snow f", "snow-f")


@pytest.mark.parametrize(
    "runs",
    [
        [["Wendell Sea", "Weddell Sea"]],
        [["Wendell Sea"], ["Weddell Sea"]],
        [["Weddell Sea"], ["Wendell Sea"]],
    ],
)
def test_where_two_terms_claim_one_place_the_likelier_wins(talks, runs):
    likelier, other = (talks.search(term, sort="time")[0].score for term in ("Weddell Sea", "Wendell Sea"))
    assert likelier > other > 0.1
    for terms in runs:
        talks.correct_all(terms, threshold=0.1)
    assert reads(talks, "talk") == HEARD.replace("Weddle", "Weddell")


def test_a_list_loses_nothing_that_was_said(tmp_path):
    said = "New um York has two lighthouses, JupyterLab and PyPy. It is fast. API keys and some celery."
    with stdq.open(tmp_path / "a.stdq", language="en") as archive:
        archive.add(transcript(said))
        terms = [
            "New York",
            "lighthouse",
            "Jupyter",
            "PyPI",
            "PyPy",
            "FastAPI",
            "Celery",
            "jupyterlab",
            "KEYS",
        ]
        assert archive.correct_all(terms, threshold=0.1) == []


def test_a_list_gives_a_rare_name_its_capitals(talks):
    talks.add(transcript("we moved to github and to sqlalchemy", "lower"))
    talks.correct_all(["GitHub", "SQLAlchemy", "Zanzibar"])
    assert reads(talks, "lower") == "we moved to GitHub and to SQLAlchemy" and len(talks.corrections()) == 2


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_sheet_of_names_can_be_edited_and_given_back(talks, location, tmp_path, kind):
    talks.add(transcript("We met Zorblatt. Ask Zorblatt, or ask Zorblat's team.", "guest"))
    run("names", location, "--output", sheet := tmp_path / f"names.{kind}")
    if kind == "csv":
        sheet.write_text(sheet.read_text().replace("\nZorblatt,", "\nXavier Blatt,"))
    else:
        book = load_workbook(sheet)
        book.active["A2"] = "Xavier Blatt"
        book.save(sheet)
    found = csv.DictReader(run("search", location, "--terms", sheet, "--format", "csv").stdout.splitlines())
    assert [row["verdict"] for row in found if row["term"] == "Xavier Blatt"] == ["YES"] * 3
    run("correct", location, "--terms", sheet)
    assert reads(talks, "guest") == "We met Xavier Blatt. Ask Xavier Blatt, or ask Xavier Blatt's team."
    assert reads(talks, "talk") == HEARD


def test_a_spelling_that_two_rows_claim_goes_to_the_likelier(talks, location, tmp_path):
    talks.add(transcript("We run Kubernetis here.", "guest"))
    (sheet := tmp_path / "names.csv").write_text(
        "name,spellings\nKubernetes,Kubernetis\nZzz,kubernetis; ...\n"
    )
    assert 'each list "kubernetis"' in run("correct", location, "--terms", sheet).stderr
    assert reads(talks, "guest") == "We run Kubernetes here."
