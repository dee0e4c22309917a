"""The layout: imports point one way, and a folder's private names are its own."""

import ast
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter

from tests.support import ROOT

PACKAGE = ROOT / "stdq"
FILES = set(PACKAGE.rglob("*.py"))
# A folder may import only from those after it.
ORDER = "__main__ cli web __init__ lexicon archive audio output tuning evaluation query corrections feeds"
ORDER += " ingest store passages language files native processes dates links model errors"


@cache
def nodes(path):
    return list(ast.walk(ast.parse(path.read_bytes())))


def imported(module):
    """The files that a module imports, also inside functions."""
    for node in nodes(module):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            for name in node.names:
                dotted = f"{node.module}.{name.name}" if isinstance(node, ast.ImportFrom) else name.name
                path = ROOT.joinpath(*dotted.split("."))
                files = path.with_suffix(".py"), path / "__init__.py", path.parent.with_suffix(".py")
                if path.is_relative_to(PACKAGE):
                    yield next((file for file in files if file in FILES), path.parent / "__init__.py")


def test_imports_follow_the_order_of_the_folders():
    def rank(path):
        return ORDER.split().index(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))

    assert [(a, b) for a in FILES for b in imported(a) if rank(b) < rank(a)] == []


def test_no_folders_import_each_other_at_any_depth():
    def folder(path):
        return path if path.parent == PACKAGE else path.parent

    graph = defaultdict(set)
    for path in FILES:
        graph[folder(path)] |= set(map(folder, imported(path))) - {folder(path)}
    assert PACKAGE / "query" / "auto" in TopologicalSorter(graph).static_order()  # which raises on a cycle


def private_names(module, defined):
    """Those that a module defines, or else those that it takes from a module or an object."""
    for node in nodes(module):
        if isinstance(node, ast.Attribute):
            own = isinstance(node.value, ast.Name) and node.value.id in ("self", "cls")
            names = [node.attr] if own == defined else []
        elif isinstance(node, ast.ImportFrom):
            names = [] if defined else [name.name for name in node.names]
        else:
            names = [getattr(node, "name", None) or getattr(node, "id", "")] if defined else []
        yield from (name for name in names if name.startswith("_") and not name.endswith("__"))


def test_no_private_name_is_used_outside_its_folder():
    of_python = {"_asdict", "_fields", "_make", "_replace", "_exit"}
    defined = defaultdict(set)
    for path in FILES:
        defined[path.parent].update(private_names(path, defined=True))
    used = {(path, name) for path in FILES for name in private_names(path, defined=False)}
    assert [(path, name) for path, name in used if name not in defined[path.parent] | of_python] == []


def test_the_commands_and_the_page_reach_an_archive_only_through_its_facade():
    inner = {"store", "tuning", "state.py", "contents.py", "indexing.py", "settings.py"}
    outer = (path for path in FILES if path.parent.name in ("cli", "web"))
    reached = ((a, b) for a in outer for b in imported(a) if b.parent.name not in ("cli", "web"))
    assert [(a, b) for a, b in reached if inner & set(b.relative_to(PACKAGE).parts)] == []
