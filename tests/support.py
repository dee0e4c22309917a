"""Builders for test data, and the way to what a user's machine may lack."""

import atexit
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest

import stdq
from stdq.model import Hypothesis, Network, Transcript

ROOT = Path(__file__).parent.parent


def lacking(what):
    """Skip on a user's machine, but never in CI."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"needs {what}")
    pytest.skip(f"needs {what}")


def only_on_posix(why):
    return pytest.mark.skipif(os.name != "posix", reason=f"needs POSIX: {why}")


def shared(path):
    if os.environ.get("STDQ_QUICK") and path.startswith("corpora"):
        pytest.skip("reads a corpus, so it is no quick test")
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


def opened_for_much_text(location, language):
    """On an engine, without the documents that only dashboards read. They are most of its work."""
    return stdq.open(location, language=language, **{"hypotheses": False} if "://" in location else {})


@cache
def warm_stdq():
    """The command that runs stdq soonest. On Linux, `warm.py` serves it."""
    if sys.platform != "linux":
        return [sys.executable, "-m", "stdq"]
    atexit.register((stack := ExitStack()).close)
    warm = [str(ROOT / "tests/warm.py"), stack.enter_context(tempfile.TemporaryDirectory()) + "/socket"]
    server = subprocess.Popen([sys.executable, "-P", *warm], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert stack.enter_context(server).stdout.readline()
    return [sys.executable, "-IS", *warm, "stdq"]


def run(*arguments, status=0, new_python=False, **options):
    """Run the real command. Whatever happens, the user sees no traceback.

    Only a new Python runs the stdq that lies in `cwd`, and has a hash seed of its own.
    """
    is_warm = options.keys() <= {"cwd"} and not new_python
    command = warm_stdq() if is_warm else [sys.executable, "-m", "stdq"]
    done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def subtitles(path, *cues):
    """Write an SRT or WebVTT file with a cue every five seconds."""
    point, head = (".", "WEBVTT\n\n") if path.suffix == ".vtt" else (",", "")
    times = ([f"00:{s // 60:02}:{s % 60:02}{point}000" for s in (5 * n, 5 * n + 4)] for n in range(len(cues)))
    blocks = (f"{n}\n{a} --> {b}\n{cue}\n\n" for n, ((a, b), cue) in enumerate(zip(times, cues), 1))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(head + "".join(blocks))
    return path


def on_small_disk(folder, files, room, *arguments):
    """Run stdq in a folder that has these files, and `room` bytes more. They come back as it left them."""
    resource = pytest.importorskip("resource", reason="needs POSIX: it makes a disk small")
    command = [sys.executable, "-m", "stdq", *map(str, arguments)]
    private = ["unshare", "--mount", "--map-root-user", "sh", "-c"]
    (folder / "disk").mkdir()
    mount = (
        f"mount -t tmpfs -o size={room + sum((folder / name).stat().st_size for name in files)} tmpfs disk"
    )
    options = {"cwd": folder, "capture_output": True, "text": True}
    if shutil.which("unshare") and not subprocess.run([*private, mount], **options).returncode:
        script = (
            f"{mount}; cp {shlex.join(files)} disk; cd disk; {shlex.join(command)}; s=$?; cp * ..; exit $s"
        )
        return subprocess.run([*private, script], **options)
    # No small disk can be made here, so limit the size of files.
    return subprocess.run(
        command, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)), **options
    )
