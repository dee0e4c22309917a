"""Term lists: a NIST kwlist, a 2006 termlist, or text with one term a line.

Text may come from a spreadsheet. With more than one column, a header names the column `term`;
a column `id` gives the ids, and the others become attributes.
"""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from stdq.errors import file_error
from stdq.evaluation import markup
from stdq.files import FilePath

_XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|kwlist|termlist|kwslist|stdlist|ecf)")
_SHEET = re.compile(r"\.[ct]sv(\.gz)?$", re.IGNORECASE)
_TERM_HEADERS = {"term", "terms", "keyword", "keywords", "kwtext", "termtext"}
_ID_HEADERS = {"id", "kwid", "termid"}
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060"))


@dataclass(frozen=True, slots=True)
class Term:
    id: str
    text: str
    attributes: Mapping[str, str] = field(default_factory=dict, hash=False)


class TermList(NamedTuple):
    terms: list[Term]
    language: str = ""  # as NIST names it, such as "english"
    case_sensitive: bool = False  # in scoring: a kwlist says so with an empty `compareNormalize`


def term_id(number: int) -> str:
    """The id of a term that has none, from its place in the list, counted from 1."""
    return f"KW-{number:04d}"


def read_terms(path: FilePath, encoding: str | None = None) -> list[Term]:
    return read_term_list(path, encoding).terms


def read_term_list(path: FilePath, encoding: str | None = None) -> TermList:
    text = markup.read_declared(path, encoding)
    if _XML.match(text):
        root = markup.parse(path, text, "kwlist", "termlist")
        terms = _checked(path, _from_xml(path, root))
        return TermList(terms, root.get("language", ""), root.get("compareNormalize") == "")
    return TermList(_checked(path, _from_text(path, text)))


def _checked(path: FilePath, found: Iterator[tuple[int | None, Term]]) -> list[Term]:
    terms: dict[str, Term] = {}
    for line, term in found:
        if not term.text:
            raise file_error(path, line, f"the term {term.id} is empty.")
        if term.id in terms:
            raise file_error(path, line, f"the id {term.id} is used twice.")
        terms[term.id] = term
    if not terms:
        raise file_error(path, None, "this list holds no terms.")
    return list(terms.values())


def _tidy(text: str | None) -> str:
    return " ".join((text or "").translate(_INVISIBLE).split())


def _from_xml(path: FilePath, root: markup.Element) -> Iterator[tuple[int | None, Term]]:
    tag = "kw" if root.tag == "kwlist" else "term"
    for entry in root.iterfind(tag):
        attributes = {_tidy(a.findtext("name")): _tidy(a.findtext("value")) for a in entry.iter("attr")}
        term = Term(
            markup.attribute(path, entry, f"{tag}id"), _tidy(entry.findtext(f"{tag}text")), attributes
        )
        yield markup.line_of(entry), term


def _from_text(path: FilePath, text: str) -> Iterator[tuple[int, Term]]:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if _tidy(line).strip(',;" ')]
    if not lines:
        return
    is_sheet = bool(_SHEET.search(str(path)))
    if stated := re.fullmatch(r'"?sep=(.)"?', lines[0][1]):  # Excel's hint
        delimiter, lines, is_sheet = stated[1], lines[1:], True
    else:
        delimiter = _delimiter(lines[0][1], is_sheet)
    rows = [(number, _cells(line, delimiter)) for number, line in lines]

    header = rows[0][1] if rows and (is_sheet or len(rows[0][1]) > 1) else []
    if _TERM_HEADERS.isdisjoint(name.lower() for name in header):
        header = ["term"]
    else:
        del rows[0]
    for place, (number, cells) in enumerate(rows, 1):
        if len(cells) > len(header):
            way_out = 'Give one term a line, or start with a header that names one column "term".'
            raise file_error(path, number, f"this line has {len(cells)} columns. {way_out}")
        row = {name: cell for name, cell in zip(header, cells) if name and cell}
        identifier = _take(row, _ID_HEADERS) or term_id(place)
        yield number, Term(identifier, _take(row, _TERM_HEADERS), row)


def _delimiter(first: str, is_sheet: bool) -> str:
    """In plain text only a tab parts columns, since a term may hold a comma."""
    for delimiter in "\t;,":
        cells = _cells(first, delimiter)
        if is_sheet and first.endswith(delimiter):
            return delimiter
        if len(cells) > 1 and (is_sheet or not _TERM_HEADERS.isdisjoint(map(str.lower, cells))):
            return delimiter
    return "\t"


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.rstrip(",;\t ")  # the empty columns of a sheet
    try:
        [cells] = csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True)
    except csv.Error:  # a quote that is part of the term
        cells = line.split(delimiter)
    cells = [_tidy(cell) for cell in cells]
    return [cells[-1]] if cells and not any(cells[:-1]) and line[0] == "\t" else cells


def _take(row: dict[str, str], headers: set[str]) -> str:
    return next((row.pop(name) for name in row if name.lower() in headers), "")
