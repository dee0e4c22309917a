"""Builders for test data, and the way to what a user's machine may lack."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from stdq.model import Hypothesis, Network, Transcript

ROOT = Path(__file__).parent.parent


def lacking(what):
    """Skip on a user's machine, but never in CI."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"needs {what}")
    pytest.skip(f"needs {what}")


def shared(path):
    found = ROOT.parent / "shared" / path
    if not found.exists():
        lacking("the corpora and samples in ../shared")
    return found


def transcript(text, recording="talk", speaker="", **fields):
    """A slot every 0.4 s. `daten:0.6|taten:0.3|:0.1` is a slot with two rivals and the empty word."""
    slots = [
        [
            Hypothesis(word, float(posterior or 1), round(0.4 * place, 2), 0.4)
            for word, _, posterior in (rival.partition(":") for rival in slot.split("|"))
        ]
        for place, slot in enumerate(text.split())
    ]
    return Transcript(recording, [Network(slots, speaker=speaker)], **fields)


def run(*arguments, status=0, **options):
    """Run the real command. Whatever happens, the user sees no traceback."""
    command = [sys.executable, "-m", "stdq", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done
