"""SLF's lines of `name=value` fields, read a column at a time."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stdq.ingest.document import Malformed, number, quoted
from stdq.ingest.lattice import Floats, check_size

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
# A quote that is not closed belongs to the word: 'em, 'cause.
_FIELD = re.compile(r"""(?<!\S)(\w+)=(?:"((?:\\.|[^"\\]){0,999}+)"(?!\S)|((?:\\.|\S)*))""")
_ESCAPE = re.compile(rb"\\([0-3][0-7][0-7])|\\(.)")
_LINKS = re.compile(r"\n[ \t]*J=")


@dataclass(frozen=True)
class Table:
    """The nodes or the links. A column has a value a line, each after `name=`; a missing one is empty."""

    columns: dict[str, str]
    lines: range | list[int]

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    def texts(self, key: str) -> list[str]:
        column = self.columns.get(key)
        return [""] * len(self) if column is None else column.split("\n")

    def numbers(self, key: str, name: str, default: float | None = None) -> Floats:
        if key not in self and default is not None:
            return np.full(len(self), float(default))
        texts = self.texts(key)
        try:
            values = np.fromiter(map(float, texts), float, len(self))
            if np.isfinite(values).all():
                return values
        except ValueError:
            values = np.empty(len(self))
        for row, text in enumerate(texts):
            try:
                if not text and default is None:
                    raise Malformed(f"the line has no {key}=.")
                values[row] = number(text or default, name)
            except Malformed as fault:
                raise Malformed(str(fault), self.lines[row]) from None
        return values

    def refuse(self, wrong: NDArray[np.bool_], key: str, cause: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            raise Malformed(cause.format(quoted(self.texts(key)[row])), self.lines[row])


def fields(line: str) -> dict[str, str]:
    if line.lstrip().startswith("#"):
        return {}
    return {_SHORT.get(key, key): _unescape(inside or bare) for key, inside, bare in _FIELD.findall(line)}


def tables(body: str, first_line: int) -> tuple[Table, Table]:
    """The nodes and the links of all that follows the header."""
    count = body.count("\n")
    check_size(count // 2)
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
    """Programs write the same fields on each line, so one split gives all the columns."""
    block = block.rstrip()
    if (comments := block.find("\n#")) >= 0:
        if any(line[:1] not in "#" for line in block[comments:].split("\n")):
            return None
        block = block[:comments].rstrip()
    count, tokens = block.count("\n") + 1, block.split()
    width, ragged = divmod(len(tokens), count)
    if ragged or '"' in block or not tokens[0].startswith(f"{kind}="):
        return None
    columns = {}
    for place in range(width):
        key = tokens[place].partition("=")[0]
        marked = "\n" + "\n".join(tokens[place::width])
        column = marked.replace(f"\n{key}=", "\n")
        if len(marked) - len(column) != count * (len(key) + 1):
            return None
        columns[_SHORT.get(key, key)] = _unescape(column[1:])
    return Table(columns, range(first_line, first_line + count))


def _irregular(rows: dict[int, dict[str, str]]) -> Table:
    keys = {key for row in rows.values() for key in row} & set("ISEWLtalrp")
    return Table({key: "\n".join(row.get(key, "") for row in rows.values()) for key in keys}, list(rows))


def _unescape(text: str) -> str:
    """HTK writes `\\'` for a quote, and each byte of a letter beyond ASCII in octal."""
    if "\\" not in text:
        return text
    data = _ESCAPE.sub(lambda found: found[2] or bytes([max(int(found[1], 8), 32)]), text.encode())
    try:
        return data.decode()
    except UnicodeDecodeError:
        raise Malformed("the octal escapes are not UTF-8. Have HTK write with NONUMESCAPES=T.") from None
