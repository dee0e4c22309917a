"""Calls the inner loops, which are in C. Each C file lies beside the Python file that uses it."""

import ctypes
import os
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stdq.errors import StdqError

_PACKAGE = Path(__file__).parent.parent
_PLAIN = {int: ctypes.c_int64, float: ctypes.c_double}


class Array(NamedTuple):
    """A parameter that takes an array, or bytes that hold one."""

    items: Any  # their dtype
    least: str  # how many C may touch, as an expression in the function's parameters


class Function:
    """A C function that returns an `int64_t`. A test holds its parameters to those in the C file.

    Each is `int` (`int64_t`), `float` (`double`), a structure, or an `Array`.
    """

    def __init__(self, name: str, /, **parameters: Any) -> None:
        self.name, self.parameters, self._bound = name, parameters, _library()[name]
        self._bound.restype, self._bound.argtypes = ctypes.c_int64, list(map(_c_type, parameters.values()))
        arrays = {at: kind for at, kind in enumerate(parameters.values()) if isinstance(kind, Array)}
        self._dtypes = {at: np.dtype(kind.items) for at, kind in arrays.items()}
        self._least = eval(
            f"lambda {', '.join(parameters)}: [{', '.join(one.least for one in arrays.values())}]"
        )

    def __call__(self, *arguments: Any) -> int:
        given = list(arguments)
        for (at, dtype), least in zip(self._dtypes.items(), self._least(*arguments)):
            if isinstance(array := arguments[at], bytes):
                size = len(array) // dtype.itemsize
            else:
                size = array.size if array.dtype == dtype and array.flags.c_contiguous else -1
                given[at] = address(array)
            if size < least:
                raise ValueError(f"{self.name}: {[*self.parameters][at]} needs {least} of {dtype} in a row")
        return self._bound(*given)


def address(array: np.ndarray) -> int:
    """Of its first item. `array.ctypes` takes four times as long."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
    except (TypeError, ValueError):  # it is read-only or empty
        return array.ctypes.data


def _c_type(kind: Any) -> Any:
    return ctypes.c_void_p if isinstance(kind, Array) else _PLAIN.get(kind) or ctypes.POINTER(kind)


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
