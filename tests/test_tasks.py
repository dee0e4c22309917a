"""Real recognisers' output. The shipped weights have seen it, so these only guard against breakage."""

import json
from functools import cache

import pytest

import stdq
from stdq.evaluation.scoring import Reference
from stdq.evaluation.terms import read_terms
from tests.support import run, shared


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    @cache
    def archive_of(files, language):
        path = tmp_path_factory.mktemp("task") / "task.stdq"
        run("index", path, shared(f"corpora/{files}"), "--language", language)
        return path

    return archive_of


def scored(corpus, archive, tmp_path, *options):
    folder = shared(f"corpora/{corpus}")
    task = "--terms", folder / "terms.kwlist.xml", "--ecf", folder / "task.ecf.xml"
    run("search", archive, *task, *options, "--format", "kwslist", "--output", tmp_path / "hits.xml")
    return json.loads(
        run("score", tmp_path / "hits.xml", *task, "--rttm", folder / "reference.rttm.gz", "--json").stdout
    )


@pytest.mark.parametrize(
    ("files", "language", "options", "least"),
    [
        ("earnings/rev-kaldi.ctm.gz", "en", ["--method", "exact"], 0.67),
        ("audiobooks/lattices", "en", ["--method", "exact", "--decision", "tst"], 0.51),
        ("parliament-fi/whisper-base.ctm.gz", "fi", [], 0.80),
    ],
)
def test_atwv_from_files_to_score(indexed, tmp_path, files, language, options, least):
    assert scored(files.split("/")[0], indexed(files, language), tmp_path, *options)["atwv"] >= least


@pytest.mark.parametrize(
    ("files", "every", "least_atwv", "most_never_spoken"),
    [("podcasts/whisper-large.ctm.gz", 1, 0.89, 0.14), ("audiobooks/lattices", 2, 0.64, 0.28)],
)
def test_the_default_on_english_names_and_on_lattices(indexed, files, every, least_atwv, most_never_spoken):
    folder = shared(f"corpora/{files}").parent
    terms = read_terms(folder / "terms.kwlist.xml")[::every]
    with stdq.open(indexed(files, "en")) as archive:
        hits = dict(zip((term.id for term in terms), archive.search_all([term.text for term in terms])))
    report = Reference.read(folder / "task.ecf.xml", folder / "reference.rttm.gz").score(terms, hits)
    assert report.atwv >= least_atwv
    assert report.never_spoken_yes <= most_never_spoken
