"""Compiles stdq's C files into one library. Installing runs this, so it imports nothing of stdq.

The library does not use Python's headers. So it fits every Python version, and a machine without a
compiler can build it with Zig's, which pip fetches for the build alone.
"""

import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).parent.parent
LIBRARY = PACKAGE / "native" / ("loops.dll" if os.name == "nt" else "loops.so")
_LOAD = "import ctypes, sys; ctypes.CDLL(sys.argv[1]).trial"


class Target(NamedTuple):
    """What the library is compiled for, as a wheel's name says it, and as each compiler is told."""

    tag: str
    cc: Sequence[str] = ()
    zig: Sequence[str] = ()


# A Mac's Python may state two processors, or a version such as 14.6, which installers refuse in a tag.
_MACS = {
    "arm64": Target(
        "macosx_11_0_arm64",
        cc=("-arch", "arm64", "-mmacosx-version-min=11.0"),
        zig=("-target", "aarch64-macos.11.0"),
    ),
    "x86_64": Target(
        "macosx_10_13_x86_64",
        cc=("-arch", "x86_64", "-mmacosx-version-min=10.13"),
        zig=("-target", "x86_64-macos.10.13"),
    ),
}


def target() -> Target:
    """That of the Python which runs this."""
    name = sysconfig.get_platform()
    return _MACS[platform.machine()] if name.startswith("macosx") else Target(re.sub(r"\W", "_", name))


def zig() -> list[str]:
    return [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", "-s", *target().zig]


def system_compiler() -> list[str] | None:
    """The machine's own, if it can make a library that this Python can load."""
    named = os.environ.get("CC") or "cc"
    command = [named] if shutil.which(named) else shlex.split(named)  # a path may hold blanks and backslashes
    compiler = [*command, *target().cc]
    with tempfile.TemporaryDirectory() as folder:
        source, made = Path(folder, "trial.c"), Path(folder, LIBRARY.name)
        source.write_text("#include <math.h>\ndouble trial(double x) { return log(x); }\n")
        try:
            _run(compiler, [source], made, quiet=True)
            subprocess.run([sys.executable, "-c", _LOAD, made], check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            return None
    return compiler


def build(compiler: Sequence[str], library: Path = LIBRARY) -> None:
    with tempfile.TemporaryDirectory(dir=library.parent) as folder:
        _run(compiler, sorted(PACKAGE.rglob("*.c")), made := Path(folder, library.name))
        made.replace(library)  # in one step, since a running program may have the old one open


def _run(compiler: Sequence[str], sources: Sequence[Path], made: Path, quiet: bool = False) -> None:
    options = "-std=c11", "-O3", "-Wall", "-fPIC", "-shared", f"-I{PACKAGE.parent}", "-o", made
    subprocess.run([*compiler, *options, *sources, "-lm"], check=True, capture_output=quiet)
