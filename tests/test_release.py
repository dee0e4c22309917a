"""The two promises: public names stay, and archives keep opening."""

import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

import pytest

import stdq
from stdq.store.base import FORMAT_VERSION
from tests import surface
from tests.support import ROOT, run

FIGURES = "atwv", "mtwv", "otwv", "stwv", "precision", "recall", "f", "average_precision"
RELEASED = Path(__file__).parent / "released"


def test_every_public_name_is_listed_and_none_has_gone_or_changed(tmp_path):
    """Add a new name to the list. Never take one out, or change it."""
    from stdq.web.app import create_app
    from stdq.web.parameters import PARAMETERS

    archive = shutil.copy(RELEASED / "format-1.stdq", tmp_path)
    routes = [rule.rule for rule in create_app(lambda: stdq.open(archive)).url_map.iter_rules()]
    task = ROOT / "examples" / "task"
    files = {
        "ecf": task / "task.ecf.xml",
        "terms": task / "terms.kwlist.xml",
        "rttm": task / "reference.rttm",
    }
    hits = tmp_path / "hits.xml"
    run("search", archive, "--terms", files["terms"], "--format", "kwslist", "--output", hits)
    printed = {
        "info --json": run("info", archive, "--json"),
        "score --json": run("score", hits, *(f"--{name}={path}" for name, path in files.items()), "--json"),
        "split --format jsonl": run("split", "Hundehalter", "--format", "jsonl"),
    }
    with pytest.warns(UserWarning, match="No detection lies"):
        report = stdq.score(hits, **files)
    present = [
        *surface.library(),
        *(f"stdq.score().{name}" for name in FIGURES if hasattr(report, name)),
        *surface.command_line(),
        *(f"route {route}" for route in routes if route == "/" or route.startswith("/api/")),
        *(
            f"route parameter {name}"
            for name in ("q", "by", "at", "format", "show_query", "as_heard", *PARAMETERS)
        ),
        *(
            f"field of {command}: {name}"
            for command, done in printed.items()
            for name in json.loads(done.stdout)
        ),
    ]
    listed = RELEASED / "surface.txt"
    assert set(listed.read_text().splitlines()) == set(present)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
@pytest.mark.parametrize("kind", ["stdq", "jsonl"])
def test_an_archive_of_each_format_version_opens_whole(tmp_path, version, kind):
    path = shutil.copy(RELEASED / f"format-{version}.{kind}", tmp_path)
    if kind == "jsonl":
        run("copy", path, path := tmp_path / "copy.stdq")
    with stdq.open(path) as archive:
        assert archive.info().items() >= {"recordings": 2, "language": "de", "lexicon": 1}.items()
        [split] = archive.search("Adjazenzliste")
        [rival] = archive.search("taten bank", method="exact", all=True)
        [number] = archive.search("einundzwanzig", speaker="S1")
        assert (split.recording, split.start, split.heard, split.decision) == (
            "vorlesung",
            1.2,
            "adjazenz liste",
            True,
        )
        assert (rival.channel, rival.source, rival.score, number.heard) == ("B", "kaldi", 0.24, "21")
        assert archive.check() == []
        # Today's rules must still file the same text in the same way, or the old passages would be lost.
        assert archive.add(list(archive.transcripts())) == 0


@pytest.mark.slow
def test_the_wheel_installs_alone_and_works_outside_the_checkout(tmp_path):
    def call(*command, **options):
        return subprocess.run(
            list(map(str, command)), check=True, capture_output=True, text=True, **options
        ).stdout

    installer = "uv" if find_spec("uv") else "pip"  # whichever has filled its cache for these tests
    call(sys.executable, "-m", "build", "--wheel", "--installer", installer, "--outdir", tmp_path, ROOT)
    call(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    scripts = Path(sysconfig.get_path("scripts", "venv", {"base": tmp_path / "env"}))
    [wheel] = tmp_path.glob("*.whl")
    if installer == "uv":
        call(sys.executable, "-m", "uv", "pip", "install", "--python", scripts / "python", wheel)
    else:
        call(sys.executable, "-m", "pip", "--python", scripts / "python", "install", "--no-compile", wheel)
    (tmp_path / "talk.ctm").write_text("talk 1 0 0.5 adjazenz\ntalk 1 0.5 0.5 liste\n")
    alone = {
        "cwd": tmp_path,
        "env": {name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
    }
    call(scripts / "stdq", "index", "talks.stdq", "talk.ctm", "--language", "de", **alone)
    assert "[adjazenz liste]" in call(scripts / "stdq", "search", "talks.stdq", "Adjazenzliste", **alone)
    assert list((tmp_path / "env").rglob("stdq/py.typed"))
    missing = subprocess.run(
        [scripts / "stdq", "serve", "talks.stdq"], capture_output=True, text=True, **alone
    )
    assert 'pip install ".[web]"' in missing.stderr


def test_every_public_function_documents_its_arguments_and_result():
    methods = [method for name, method in vars(stdq.Archive).items() if not name.startswith("_")]
    for function in filter(inspect.isfunction, [*methods, *(getattr(stdq, name) for name in stdq.__all__)]):
        signature = inspect.signature(function)
        described = " ".join(re.findall(r"^    ([\w, ]+):", inspect.getdoc(function), re.MULTILINE))
        assert signature.parameters.keys() - {"self"} <= set(re.findall(r"\w+", described)), function
        assert signature.return_annotation is None or "Returns" in function.__doc__, function


@pytest.mark.parametrize("kind", ["stdq", "jsonl"])
def test_what_format_2_added_is_kept(tmp_path, kind):
    stdq.copy(shutil.copy(RELEASED / f"format-2.{kind}", tmp_path), tmp_path / "copy.stdq")
    with stdq.open(tmp_path / "copy.stdq") as archive:
        [marked] = archive.search("Grünwald", where={"season": "2"})
        [spelt] = archive.search("Sansibar", explain=True)
    assert (marked.heard, marked.verdict, marked.title, marked.date) == (
        "Gronwald",
        "YES",
        "Graphen",
        "2024-03-01",
    )
    assert (spelt.source, spelt.before, spelt.explanation["letters_cost"]) == (
        "letters",
        "wir treffen Gronwald",
        0,
    )


@pytest.mark.parametrize("kind", ["stdq", "jsonl"])
def test_what_format_3_added_is_kept(tmp_path, kind):
    stdq.copy(shutil.copy(RELEASED / f"format-3.{kind}", tmp_path), tmp_path / "copy.stdq")
    with stdq.open(tmp_path / "copy.stdq") as archive:
        [hit] = archive.search("alle sichern", speaker="Emmy")
        assert (hit.heard, hit.corrected, hit.verdict) == ("Wir speichern", "Alle sichern", "YES")
        assert [one["set_aside"] for one in archive.corrections()] == [False] * 3
