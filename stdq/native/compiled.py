"""Calls the inner loops, which are in C. Each C file lies beside the Python file that uses it."""

import ctypes
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from stdq.errors import StdqError

_PACKAGE = Path(__file__).parent.parent
_PLAIN = {int: ctypes.c_int64, float: ctypes.c_double, bytes: ctypes.c_char_p}


def function(name: str, *arguments: Any) -> Callable[..., int]:
    """The C function of that name, which returns an `int64_t`.

    An argument is `int` (`int64_t`), `float` (`double`), `bytes`, a structure, or an array's dtype.
    """
    bound = _library()[name]
    bound.restype, bound.argtypes = ctypes.c_int64, list(map(_argument, arguments))
    return bound


def address(array: np.ndarray) -> int:
    """Of its first item. `array.ctypes` takes four times as long."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
    except (TypeError, ValueError):  # it is read-only or empty
        return array.ctypes.data


def _argument(kind: Any) -> Any:
    if isinstance(kind, type) and issubclass(kind, ctypes.Structure):
        return ctypes.POINTER(kind)
    return _PLAIN.get(kind) or _Array(kind)


class _Array:
    """Checks an array on its way to C. `numpy.ctypeslib` does the same, in twice the time."""

    def __init__(self, kind: Any) -> None:
        self._dtype = np.dtype(kind)

    def from_param(self, array: np.ndarray) -> ctypes.c_void_p:
        if array.dtype != self._dtype or not array.flags.c_contiguous:
            raise TypeError(f"expected an unbroken array of {self._dtype}")
        return ctypes.c_void_p(address(array))


@cache
def _library() -> ctypes.CDLL:
    """In a clone, it is built again when a C file has changed."""
    # `compiling` knows this name too, but is slow to import.
    path = Path(__file__).with_name("loops.dll" if os.name == "nt" else "loops.so")
    if not path.exists() or ((_PACKAGE.parent / "hatch_build.py").exists() and _is_outdated(path)):
        from stdq.native import compiling

        if compiler := compiling.system_compiler():
            compiling.build(compiler)
        elif not path.exists():
            raise StdqError("stdq's compiled part is missing. In stdq's clone, run: pip install --editable .")
    return ctypes.CDLL(str(path))


def _is_outdated(library: Path) -> bool:
    return max(source.stat().st_mtime for source in _PACKAGE.rglob("*.[ch]")) > library.stat().st_mtime
