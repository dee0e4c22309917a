"""Real recognisers' output. The shipped weights have seen it, so these only guard against breakage."""

import json

import pytest

import stdq
from stdq.evaluation.terms import read_terms
from tests.support import run, shared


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
def test_atwv_from_files_to_score(tmp_path, files, language, options, least):
    run("index", tmp_path / "task.stdq", shared(f"corpora/{files}"), "--language", language)
    assert scored(files.split("/")[0], tmp_path / "task.stdq", tmp_path, *options)["atwv"] >= least


def test_tuning_is_reported_kept_copied_and_undone(tmp_path):
    folder, path = shared("corpora/parliament-fi"), tmp_path / "task.stdq"
    terms = [term.text for term in read_terms(folder / "terms.kwlist.xml")[::6]]
    (tmp_path / "terms.txt").write_text("\n".join(terms))
    run("index", path, folder / "whisper-base.ctm.gz", "--language", "fi")

    def scores(location):
        with stdq.open(location) as archive:
            return [hit.score for hits in archive.search_all(terms[:10], all=True) for hit in hits]

    shipped = scores(path)
    task = (
        "--ecf",
        folder / "task.ecf.xml",
        "--rttm",
        folder / "reference.rttm.gz",
        "--terms",
        tmp_path / "terms.txt",
    )
    figures = json.loads(run("tune", path, *task, "--json").stdout)
    assert figures["after"]["atwv"] > figures["before"]["atwv"] - 0.03 > 0.7
    run("copy", path, tmp_path / "copy.stdq")
    assert scores(tmp_path / "copy.stdq") == scores(path) != shipped
    run("tune", path, "--reset")
    assert scores(path) == shipped
