"""Reading the files of this folder."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any


@cache
def facts(code: str) -> dict[str, Any]:
    """A language's data file. Empty for a language that has none."""
    path = Path(__file__).parent / f"{code}.toml"
    return tomllib.loads(path.read_text("utf-8")) if path.is_file() else {}


def script_facts(script: str) -> dict[str, Any]:
    return facts(f"scripts/{script}")


def table(pairs: str) -> dict[str, str]:
    """`a,b=c` maps both a and b to c."""
    entries = (pair.rpartition("=") for pair in pairs.split())
    return {symbol: sounds for symbols, _, sounds in entries for symbol in symbols.split(",")}


def for_language(by_languages: Mapping[str, str], code: str) -> list[str]:
    """The values whose keys, such as "fa ur", name the language."""
    return [value for codes, value in by_languages.items() if code in codes.split()]


def interfixes(code: str) -> list[str]:
    """What the language puts between the parts of a compound."""
    return facts(code).get("compounds", {}).get("interfixes", [])
