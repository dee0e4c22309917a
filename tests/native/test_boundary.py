"""Python and C each declare the functions, structures and constants that they share. They must agree."""

import ctypes
import re
from importlib import import_module

import numpy as np
import pytest

from stdq import model
from stdq.language.sounds import edits, english
from stdq.native.compiled import Array, Function
from stdq.passages import encoding, frames, vocabulary
from stdq.passages.batch import Layout
from stdq.query.auto import spotting
from stdq.query.auto.evidence.posteriors import PosteriorFeatures
from stdq.query.auto.finding import align
from tests.support import ROOT

FILES = sorted((ROOT / "stdq").rglob("*.[ch]"))
SOURCES = {path.name: re.sub(r"/\*.*?\*/", "", path.read_text("utf-8"), flags=re.DOTALL) for path in FILES}
ALL = "\n".join(SOURCES.values())
PROTOTYPES = dict(re.findall(r"^int64_t (\w+)\((.*?)\) \{", ALL, re.MULTILINE | re.DOTALL))
STRUCTURES = {name: fields for fields, name in re.findall(r"typedef struct \{([^}]*)\} (\w+);", ALL)}
MODULES = [import_module(".".join(path.relative_to(ROOT).with_suffix("").parts)) for path in FILES]
DECLARED = {one.name: one for module in MODULES for one in vars(module).values() if isinstance(one, Function)}


def fields(structure):
    """Each as its name and its type, which is "*" for a pointer. A structure inside it is written out."""
    for kind, names in re.findall(r"(?:const )?(\w+) ([^;]+);", STRUCTURES[structure]):
        for name in names.split(","):
            own = re.search(r"\w+", name)[0], "*" if "*" in name else kind
            yield from fields(kind) if own[1] in STRUCTURES else [own]


def dtype(kind):
    return np.dtype(kind.removesuffix("_t"))


@pytest.mark.parametrize("name", PROTOTYPES)
def test_a_function_has_the_same_parameters_on_both_sides(name):
    in_c = re.findall(r"(?:const )?(\w+) (\(?\*)?(\w+)[^,]*", PROTOTYPES[name])
    assert [own for _, _, own in in_c] == list(DECLARED[name].parameters)
    for (kind, pointer, _), declared in zip(in_c, DECLARED[name].parameters.values()):
        if not isinstance(declared, Array):
            assert declared is {"int64_t": int, "double": float, "Batch": Layout}[kind]
            assert bool(pointer) == (declared is Layout)
        elif (items := np.dtype(declared.items)).names:
            assert pointer and items == np.dtype([(own, dtype(its)) for own, its in fields(kind)], align=True)
        else:
            kinds = {its for _, its in fields(kind)} if kind in STRUCTURES else {kind}
            assert pointer and set(map(dtype, kinds)) == {items}


def test_the_structures_that_are_no_arrays_of_records_agree_too():
    kinds = {ctypes.c_char_p: "*", ctypes.c_void_p: "*", ctypes.c_int64: "int64_t"}
    assert [(name, kinds[kind]) for name, kind in Layout._fields_] == list(fields("Batch"))
    assert PosteriorFeatures._fields == tuple(name for name, _ in fields("Features"))


def constants(file):
    found = {}
    for body in re.findall(r"enum \{([^}]*)\}", SOURCES[file]):
        for at, (name, value) in enumerate(re.findall(r"(\w+)(?: = ('.'|\d+)\s*(?:,|$))?", body)):
            found.setdefault(name, value[1] if value[:1] == "'" else int(value or at))
    return found


def test_the_constants_agree():
    shared = vars(encoding) | vars(vocabulary) | {"MAX_GAP_MS": model.MAX_GAP_MS}
    first, second = english.HIDDEN
    expected = {
        "batch.h": {name: shared[name] for name in constants("batch.h")},
        "align.c": {"MAX_PHONES": align.MAX_PHONES, "OTHER": align._OTHER},
        "edits.c": {"MAX_PHONES": edits.MAX_PHONES},
        "english.c": {
            "LETTERS": len(english.LETTERS),
            "WIDTH": english.WIDTH,
            "FIRST": first,
            "SECOND": second,
        },
        "spotting.c": {"BLANK": frames.BLANK, "SPACE": frames.SPACE, "MAX_LETTERS": spotting.MAX_LETTERS},
    }
    for file, own in expected.items():
        assert own and own.items() <= constants(file).items(), file


def test_every_function_has_a_test_against_a_plain_reference():
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    named = re.findall(r"\w+", " ".join(re.findall(r"^@pytest.mark.reference\((.*)\)", tests, re.MULTILINE)))
    assert set(named) == PROTOTYPES.keys() == DECLARED.keys()


@pytest.mark.parametrize("wrong", [np.arange(4, dtype=np.int32), np.arange(8)[::2], np.arange(3)])
def test_an_array_of_another_type_or_with_holes_or_too_short_never_reaches_the_loops(wrong):
    with pytest.raises(ValueError, match="sweep: sources needs 4 of int64"):
        DECLARED["sweep"](wrong, np.arange(4), np.zeros(4), 4, 0, np.zeros(8))


def test_nor_does_a_link_to_a_node_that_is_not_there():
    with pytest.raises(ValueError, match="sweep: values needs 5"):
        DECLARED["sweep"](np.arange(4), np.arange(1, 5), np.zeros(4), 4, 0, np.zeros(4))
