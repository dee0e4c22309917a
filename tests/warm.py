"""Runs stdq in forks of a Python that has started already, since a start takes most of a command's time.

Each command is still a process of its own, with its own streams, folder, variables and exit status.
"""

import json
import os
import pkgutil
import subprocess
import sys
import tempfile
import threading
from importlib import import_module
from pathlib import Path

_own = threading.local()  # so that commands of two threads run at once


def run(arguments, cwd="."):
    """As `subprocess.run` of `stdq ARGUMENTS`, with its output captured as text."""
    # If a command is interrupted, its answer must not be taken for that of the next.
    server = vars(_own).pop("server", None) or subprocess.Popen(
        [sys.executable, "-P", __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    with tempfile.TemporaryDirectory() as folder:
        streams = [os.path.join(folder, name) for name in ("in", "out", "error")]
        print(json.dumps([arguments, os.path.abspath(cwd), dict(os.environ), streams]), file=server.stdin)
        server.stdin.flush()
        status, _own.server = int(server.stdout.readline()), server
        return subprocess.CompletedProcess(arguments, status, *(Path(one).read_text() for one in streams[1:]))


def _warm_up():
    import stdq

    for package in "archive", "cli", "ingest", "output", "query", "store":
        for module in pkgutil.walk_packages(import_module(f"stdq.{package}").__path__, f"stdq.{package}."):
            import_module(module.name)
    for language in "en", "de":  # their word lists and pronouncers stay loaded
        with (
            tempfile.TemporaryDirectory() as folder,
            stdq.open(Path(folder, "a.stdq"), language=language) as archive,
        ):
            archive.add(stdq.read(Path(__file__).parent.parent / "examples" / "talks" / "antarctic.json"))
            archive.search("Weddell Sea")


def _serve():
    from stdq.cli.app import main

    for line in sys.stdin:
        if child := os.fork():
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
            continue
        sys.argv[1:], folder, variables, streams = json.loads(line)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(variables)
        tempfile.tempdir = None  # so that TMPDIR is read again
        for number, path in enumerate(streams):
            os.dup2(os.open(path, os.O_RDWR | os.O_CREAT), number)
        sys.exit(main())


if __name__ == "__main__":
    _warm_up()
    _serve()
