"""NIST's XML files: their root elements and attributes, checked."""

import math

from stdq.errors import file_error
from stdq.files.markup import Element, line_of, parse_xml
from stdq.files.opening import FilePath


def parse(path: FilePath, text: str, *roots: str) -> Element:
    """The root element, which must be one of `roots`."""
    root = parse_xml(path, text, f"NIST {roots[0]}", any_size=True)  # a result file can hold millions of hits
    if root.tag not in roots:
        raise file_error(path, None, f"expected <{'> or <'.join(roots)}>, but this file holds <{root.tag}>.")
    return root


def attribute(path: FilePath, element: Element, name: str) -> str:
    if value := element.get(name, "").strip():
        return value
    raise file_error(path, line_of(element), f'<{element.tag}> lacks its "{name}".')


def number(path: FilePath, line: int | None, name: str, text: str, *, signed: bool = False) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise file_error(path, line, f'the {name} "{text[:40]}" is not a number.')
    if value < 0 and not signed:
        raise file_error(path, line, f'the {name} "{text[:40]}" is negative.')
    return value
