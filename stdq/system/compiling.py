"""Compiles stdq's C files into one library. Installing runs this, so it imports nothing of stdq.

The library does not use Python's headers. So it fits every Python version, and a machine without a
compiler can build it with Zig's, which pip fetches for the build alone.
"""

import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
LIBRARY = PACKAGE / "system" / "loops.so"
ZIG = sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", "-s"


def system_compiler() -> list[str] | None:
    """The machine's own, if it can make a library."""
    compiler = shlex.split(os.environ.get("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "trial.c")
        source.write_text("#include <math.h>\ndouble trial(double x) { return log(x); }\n")
        try:
            _run(compiler, [source], source.with_suffix(".so"), quiet=True)
        except (OSError, subprocess.CalledProcessError):
            return None
    return compiler


def build(compiler: Sequence[str]) -> None:
    with tempfile.TemporaryDirectory(dir=LIBRARY.parent) as folder:
        _run(compiler, sorted(PACKAGE.rglob("*.c")), made := Path(folder, LIBRARY.name))
        made.replace(LIBRARY)  # in one step, since a running program may have the old one open


def _run(compiler: Sequence[str], sources: Sequence[Path], target: Path, quiet: bool = False) -> None:
    options = "-std=c11", "-O3", "-Wall", "-fPIC", "-shared", f"-I{PACKAGE.parent}", "-o", target
    subprocess.run([*compiler, *options, *sources, "-lm"], check=True, capture_output=quiet)
