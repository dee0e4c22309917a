"""Reads PyTorch's weight files without PyTorch. Many fine-tuned models come in no other form.

Such a file is a zip of raw arrays, with a pickle that names them. A pickle can run any code, so this reader
lets it build nothing but dictionaries and arrays.
"""

import pickle
from collections import OrderedDict
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

_TYPES = {"FloatStorage": "<f4", "HalfStorage": "<f2", "DoubleStorage": "<f8", "LongStorage": "<i8"}


def read_checkpoint(path: Path) -> dict[str, np.ndarray]:
    with ZipFile(path) as archive:
        [name] = (name for name in archive.namelist() if name.endswith("/data.pkl"))
        return dict(_Reader(archive, name).load())


class _Reader(pickle.Unpickler):
    def __init__(self, archive: ZipFile, name: str) -> None:
        super().__init__(archive.open(name))
        self._archive, self._folder = archive, name.removesuffix(".pkl")

    def find_class(self, module: str, name: str) -> Any:
        if module == "torch" and name in _TYPES:
            return _TYPES[name]
        known = {"collections.OrderedDict": OrderedDict, "torch._utils._rebuild_tensor_v2": _tensor}
        if f"{module}.{name}" not in known:
            raise ValueError(f"it holds a {module}.{name}, and not only weights")
        return known[f"{module}.{name}"]

    def persistent_load(self, storage: Any) -> np.ndarray:
        _, kind, number, *_ = storage
        if kind not in _TYPES.values():
            raise ValueError("it holds an array of an unknown type")
        return np.frombuffer(self._archive.read(f"{self._folder}/{number}"), kind)


def _tensor(values: np.ndarray, offset: int, shape: tuple, strides: tuple, *_: object) -> np.ndarray:
    size = values.itemsize  # numpy checks that the view stays inside the buffer
    return np.ndarray(shape, values.dtype, values, offset * size, [stride * size for stride in strides])
