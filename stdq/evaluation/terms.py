"""Term lists: a NIST kwlist, a 2006 termlist, or text with one term a line.

Text may come from a spreadsheet. With more than one column, a header names the column `term`;
a column `id` gives the ids, `alias` other names for the term, and the others become attributes.
The sheet of `stdq names` has `name` for `term`, and how it was misspelt in `spellings` and `written`.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from stdq.errors import file_error
from stdq.evaluation import markup
from stdq.files import sheets
from stdq.files.markup import Element, line_of, read_declared
from stdq.files.opening import FilePath
from stdq.files.sheets import tidy

_XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|kwlist|termlist|kwslist|stdlist|ecf)")
_SHEET = re.compile(r"\.[ct]sv(\.gz)?$", re.IGNORECASE)
_TERM_HEADERS = {"term", "terms", "keyword", "keywords", "kwtext", "termtext"}
_ALIAS_HEADER = re.compile(r"alias(es)?[ _-]?\d*", re.IGNORECASE)
_NAME_HEADER, _SPELLING_HEADERS = "name", {"spellings", "written"}
_COUNT = re.compile(r" *× ?[\d,]+$")  # after a spelling
_ID_HEADERS = {"id", "kwid", "termid"}


@dataclass(frozen=True, slots=True)
class Term:
    id: str
    text: str
    attributes: Mapping[str, str] = field(default_factory=dict, hash=False)
    aliases: tuple[str, ...] = ()
    spellings: tuple[str, ...] = ()  # wrong ones, as a recogniser wrote them

    @property
    def names(self) -> list[str]:
        """As `Archive.search_all` takes a term with aliases."""
        return [self.text, *self.aliases, *self.spellings]

    def cell(self, column: str) -> str:
        return self.id if column.lower() in _ID_HEADERS else self.attributes.get(column, "")


class TermList(NamedTuple):
    terms: list[Term]
    language: str = ""  # as NIST names it, such as "english"
    case_sensitive: bool = False  # in scoring: a kwlist says so with an empty `compareNormalize`
    columns: tuple[str, ...] = ()  # of a sheet, but for the terms and their aliases


def term_id(number: int) -> str:
    """The id of a term that has none, from its place in the list, counted from 1."""
    return f"KW-{number:04d}"


def read_terms(path: FilePath, encoding: str | None = None) -> list[Term]:
    return read_term_list(path, encoding).terms


def spellings_of(terms: list[Term]) -> dict[str, str]:
    """Each wrong spelling with its term. One that several terms claim is left to their hits' scores."""
    claims = defaultdict[str, set[str]](set)
    for term in terms:
        for spelling in term.spellings:
            claims[spelling.casefold()].add(term.text)
    for spelling, own in claims.items():
        if len(own) > 1:
            claimants = " and ".join(f'"{text}"' for text in sorted(own))
            warnings.warn(f'{claimants} each list "{spelling}", so only their sure hits change.')
    return {one: term.text for term in terms for one in term.spellings if len(claims[one.casefold()]) == 1}


def read_term_list(path: FilePath, encoding: str | None = None) -> TermList:
    if sheets.is_workbook(path):
        return _from_sheet(path, _workbook_sheet(path))
    text = read_declared(path, encoding)
    if _XML.match(text):
        root = markup.parse(path, text, "kwlist", "termlist")
        terms = _checked(path, _from_xml(path, root))
        return TermList(terms, root.get("language", ""), root.get("compareNormalize") == "")
    return _from_sheet(path, _text_sheet(path, text))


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


def _from_xml(path: FilePath, root: Element) -> Iterator[tuple[int | None, Term]]:
    tag = "kw" if root.tag == "kwlist" else "term"
    for entry in root.iterfind(tag):
        attributes = {tidy(a.findtext("name")): tidy(a.findtext("value")) for a in entry.iter("attr")}
        term = Term(markup.attribute(path, entry, f"{tag}id"), tidy(entry.findtext(f"{tag}text")), attributes)
        yield line_of(entry), term


def _text_sheet(path: FilePath, text: str) -> sheets.Sheet:
    lines = text.split("\n")
    stated = sheets.stated_separator(lines[0])
    is_sheet = bool(stated or _SHEET.search(str(path)))
    title_rows = sheets.TITLE_ROWS if is_sheet else 1
    if sheet := sheets.from_text(path, text, lambda row: len(row) > 1 and _names_terms(row), title_rows):
        return sheet
    filled = [(number, line) for number, line in enumerate(lines, 1) if tidy(line).strip(',;" ')]
    filled = filled[1:] if stated else filled
    # In plain text only a tab parts columns, since a term may hold a comma.
    shared = (mark for mark in stated or "\t;," if is_sheet and all(mark in line for _, line in filled))
    separator = next(shared, "\t")
    rows = [(number, sheets.cells(line, separator)) for number, line in filled]
    return _one_column(rows, is_sheet)


def _workbook_sheet(path: FilePath) -> sheets.Sheet:
    if sheet := sheets.from_workbook(path, _names_terms):
        return sheet
    return _one_column(next(sheets.worksheets(path), []), True)


def _one_column(rows: list[sheets.Row], is_sheet: bool) -> sheets.Sheet:
    """One term a row. In a sheet, the first may be a header."""
    rows = [(number, list(filter(None, cells))) for number, cells in rows]
    has_header = is_sheet and rows and len(rows[0][1]) == 1 and _names_terms(rows[0][1])
    return sheets.Sheet(["term"], rows[1:] if has_header else rows)


def _from_sheet(path: FilePath, sheet: sheets.Sheet) -> TermList:
    if not _has_term_column(sheet.header):
        return _from_names_sheet(path, sheet)
    terms = _checked(path, _from_rows(path, *sheet))
    if any(map(_ALIAS_HEADER.fullmatch, sheet.header)):
        terms = _with_rows_joined(terms)
    own = next(name for name in sheet.header if name.lower() in _TERM_HEADERS)
    others = (name for name in sheet.header if name not in ("", own) and not _ALIAS_HEADER.fullmatch(name))
    return TermList(terms, columns=tuple(dict.fromkeys(others)))


def _from_names_sheet(path: FilePath, sheet: sheets.Sheet) -> TermList:
    header = ["term" if name.lower() == _NAME_HEADER else name for name in sheet.header]
    own = [name for name in header if name.lower() in _SPELLING_HEADERS]
    rows = [(number, list(map(sheets.unquoted, cells))) for number, cells in sheet.rows]
    listed = _from_sheet(path, sheets.Sheet(header, rows))

    def spelt(term: Term) -> Term:
        texts = (_COUNT.sub("", text.strip()) for name in own for text in re.split("[;|]", term.cell(name)))
        return replace(term, spellings=tuple(text for text in texts if text not in ("", term.text)))

    columns = tuple(name for name in listed.columns if name not in own)
    return TermList(list(map(spelt, listed.terms)), columns=columns)


def _with_rows_joined(terms: list[Term]) -> list[Term]:
    """A term may have a row for each of its aliases, if no other cell of those rows disagrees."""
    by_text: dict[str, list[Term]] = {}
    for term in terms:
        known = by_text.setdefault(term.text, [])
        cells = term.attributes.items()
        if known and all(known[-1].attributes.get(name, cell) == cell for name, cell in cells):
            first = known.pop()
            term = Term(
                first.id, term.text, {**first.attributes, **term.attributes}, first.aliases + term.aliases
            )
        known.append(term)
    return [term for known in by_text.values() for term in known]


def _from_rows(path: FilePath, header: list[str], rows: list[sheets.Row]) -> Iterator[tuple[int, Term]]:
    for place, (number, cells) in enumerate((row for row in rows if any(row[1])), 1):
        if any(cells[len(header) :]):
            way_out = 'Give one term a line, or start with a header that names one column "term".'
            raise file_error(path, number, f"this line has {len(cells)} columns. {way_out}")
        named = (cell for name, cell in zip(header, cells) if _ALIAS_HEADER.fullmatch(name))
        aliases = tuple(filter(None, (alias.strip() for cell in named for alias in re.split("[;|]", cell))))
        filled = ((name, cell) for name, cell in zip(header, cells) if name and cell)
        row = {name: cell for name, cell in filled if not _ALIAS_HEADER.fullmatch(name)}
        identifier = _take(row, _ID_HEADERS) or term_id(place)
        yield number, Term(identifier, _take(row, _TERM_HEADERS), row, aliases)


def _names_terms(header: list[str]) -> bool:
    names = set(map(str.lower, header))
    return _has_term_column(header) or (
        _NAME_HEADER in names and not names.isdisjoint({*_SPELLING_HEADERS, "count"})
    )


def _has_term_column(header: list[str]) -> bool:
    return any(name.lower() in _TERM_HEADERS for name in header)


def _take(row: dict[str, str], headers: set[str]) -> str:
    return next((row.pop(name) for name in row if name.lower() in headers), "")
