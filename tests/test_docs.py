"""The `sh` and `python` blocks of each page run in order, in a folder with a copy of the examples."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import stdq
from stdq.query.options import Options
from tests import surface
from tests.support import ROOT, warm_stdq

PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A `text` block straight after a runnable one is what that prints.
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)


def name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=name)
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    shell = "set -euo pipefail\n"
    if page.name != "README.md":  # whose commands start the installed program
        shell += f'stdq() {{ {shlex.join(warm_stdq())} "$@"; }}\n'
    for kind, code, shown in BLOCK.findall(page.read_text()):
        command = ["bash", "-c", shell + code] if kind == "sh" else [sys.executable, "-c", code]
        done = subprocess.run(command, cwd=tmp_path, env=path, capture_output=True, text=True)
        assert done.returncode == 0, code + done.stderr
        assert " ".join(shown.split()) in " ".join(done.stdout.split())


def anchors(page):
    """As GitHub makes them."""
    text = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{file}#{anchor}"


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`([\w./]+(?:\.(?:py|c|h|toml|txt)|/))`", (ROOT / "docs/architecture.md").read_text())
    folders = "stdq", "tests", "training", "benchmarks"
    paths = ["/" + path.relative_to(ROOT).as_posix() for own in folders for path in (ROOT / own).rglob("*")]
    paths += [f"/{own}" for own in folders]
    known = (one for one in named if "NAME" not in one and "CODE" not in one)
    assert [one for one in known if not any(path.endswith(f"/{one.rstrip('/')}") for path in paths)] == []


def test_the_reference_has_every_command_and_option():
    sections = (ROOT / "docs" / "commands.md").read_text().split("\n## ")
    page = {section.partition("\n")[0]: " ".join(section.split()) for section in sections}
    for context in surface.commands():
        assert "Example" in page[context.command_path]
        for option in (one for one in context.command.params if one.param_type_name == "option"):
            assert option.opts[0] in page[context.command_path], "run: make docs"


def test_the_model_page_has_every_feature():
    assert (ROOT / "docs" / "model.md").read_text() == surface.model_page(), "run: make docs"


def test_the_library_page_has_every_public_name():
    page = (ROOT / "docs" / "library.md").read_text()
    methods = [method for method in vars(stdq.Archive) if not method.startswith("_")]
    names = *stdq.__all__, *methods, *Options.__dataclass_fields__, *stdq.Hit.__dataclass_fields__
    assert [public for public in names if not re.search(rf"[`.]{public}\b", page)] == []
