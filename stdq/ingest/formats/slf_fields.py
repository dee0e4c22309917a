"""SLF's lines of `name=value` fields, read a column at a time."""

import re
from dataclasses import dataclass
from math import nan

import numpy as np
from numpy.typing import NDArray

from stdq.ingest.document import Malformed, number, quoted
from stdq.ingest.lattice.graph import Floats, check_size

_SHORT = {
    "UTTERANCE": "U",
    "NODES": "N",
    "LINKS": "L",
    "START": "S",
    "END": "E",
    "WORD": "W",
    "time": "t",
    "acoustic": "a",
    "language": "l",
    "posterior": "p",
}
_NUMBERS = dict.fromkeys("ISE", "node") | dict.fromkeys("alr", "score") | {"t": "time", "p": "posterior"}
_TYPES = dict.fromkeys(_NUMBERS, "f8") | dict.fromkeys("ISE", "i8") | {"W": "O"}
# A quote that is not closed belongs to the word: 'em, 'cause.
_FIELD = re.compile(r"""(?<!\S)(\w+)=(?:"((?:\\.|[^"\\]){0,999}+)"(?!\S)|((?:\\.|\S)*))""")
_ESCAPE = re.compile(rb"\\([0-3][0-7][0-7])|\\(.)")
_LINKS = re.compile(r"\n[ \t]*J=")


@dataclass(frozen=True)
class Table:
    """The nodes or the links, by column. NaN or the empty word stands for a field that a line lacks."""

    columns: dict[str, Floats]
    words: list[str] | None
    lines: range | list[int]

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    def numbers(self, key: str, default: float = nan) -> Floats:
        values = self.columns[key] if key in self else np.full(len(self), nan)
        values = np.where(np.isnan(values), default, values)
        if (missing := np.isnan(values)).any():
            raise Malformed(f"the line has no {key}=.", self.lines[missing.argmax()])
        return values

    def refuse(self, wrong: NDArray[np.bool_], key: str, cause: str) -> None:
        if wrong.any():
            row = wrong.argmax()
            raise Malformed(cause.format(f"{self.columns[key][row]:.10g}"), self.lines[row])


def fields(line: str) -> dict[str, str]:
    if line.lstrip().startswith("#"):
        return {}
    return {_SHORT.get(key, key): _unescape(inside or bare) for key, inside, bare in _FIELD.findall(line)}


def tables(body: str, first_line: int) -> tuple[Table, Table]:
    """The nodes and the links of all that follows the header."""
    check_size(body.count("\n") // 2)
    if found := _LINKS.search(body):
        before = body[: found.start()]
        nodes = _regular(before, "I", first_line)
        links = _regular(body[found.start() + 1 :], "J", first_line + before.count("\n") + 1)
        if nodes and links:
            return nodes, links
    rows: dict[str, dict[int, dict[str, str]]] = {"I": {}, "J": {}}
    for line, text in enumerate(body.split("\n"), first_line):
        row = fields(text)
        if "J" in row or "I" in row:
            rows["J" if "J" in row else "I"][line] = row
        elif text.strip() not in ("", ".") and not text.lstrip().startswith("#"):
            raise Malformed(f"{quoted(text)} is neither a node (I=) nor a link (J=).", line)
    return _irregular(rows["I"]), _irregular(rows["J"])


def _regular(block: str, kind: str, first_line: int) -> Table | None:
    """Programs write the same fields on each line, and then numpy can read them all at once."""
    lines = block.replace("=", " ").split("\n")
    while lines and lines[-1].strip()[:1] in "#.":
        lines.pop()
    keys = lines[0].split()[::2] if lines else []
    if keys[:1] != [kind] or '"' in block or max(map(len, keys)) > 20 or len(keys) > 20:
        return None
    names = [_SHORT.get(key, key) for key in keys]
    layout = []
    for key, name in zip(keys, names):
        layout += [(f"{name}=", f"S{len(key) + 1}"), (name, _TYPES.get(name, "S1"))]
    try:
        rows = np.loadtxt(lines, layout, comments=None, ndmin=1)
    except ValueError:
        return None
    columns = {name: rows[name].astype(float) for name in names if name in _NUMBERS}
    same_keys = all((rows[f"{name}="] == key.encode()).all() for key, name in zip(keys, names))
    are_finite = (np.isfinite(each).all() for each in columns.values())
    if len(rows) < len(lines) or not same_keys or not all(are_finite):
        return None
    words = rows["W"].tolist() if "W" in names else None
    if words and "\\" in block:
        words = list(map(_unescape, words))
    return Table(columns, words, range(first_line, first_line + len(lines)))


def _irregular(rows: dict[int, dict[str, str]]) -> Table:
    keys = {key for row in rows.values() for key in row}
    columns = {key: np.full(len(rows), nan) for key in _NUMBERS if key in keys}
    for place, (line, row) in enumerate(rows.items()):
        try:
            for key in filter(columns.__contains__, row):
                columns[key][place] = number(row[key], _NUMBERS[key])
        except Malformed as fault:
            raise Malformed(str(fault), line) from None
    return Table(columns, [row.get("W", "") for row in rows.values()] if "W" in keys else None, list(rows))


def _unescape(text: str) -> str:
    """HTK writes `\\'` for a quote, and each byte of a letter beyond ASCII in octal."""
    if "\\" not in text:
        return text
    data = _ESCAPE.sub(lambda found: found[2] or bytes([max(int(found[1], 8), 32)]), text.encode())
    try:
        return data.decode()
    except UnicodeDecodeError:
        raise Malformed("the octal escapes are not UTF-8. Have HTK write with NONUMESCAPES=T.") from None
