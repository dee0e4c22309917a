"""XML that users bring: its encoding, and a parser that loads nothing else and keeps to limits."""

import codecs
import os
import re
from typing import TYPE_CHECKING, TypeAlias

from stdq.errors import file_error
from stdq.files.opening import FilePath, read_head, read_text

if TYPE_CHECKING:
    from lxml.etree import _Element

Element: TypeAlias = "_Element"

# A parsed file is in memory whole, at some 300 bytes a tag. lxml itself allows 256 levels.
MAX_XML_BYTES = 1 << 27
MAX_TAGS = 4_000_000

# NIST's newer term lists state their encoding on the root element.
_ENCODING = re.compile(
    r"""<(?:\?xml|kwlist|termlist|meta)\s[^<>]*?(?:encoding=["']|charset=["']?)([\w.-]+)"""
)
_ROOT = re.compile(r"(?:\s++|<\?[^>]*+>|<!--.*?-->|<![A-Z][^<>]*+>?|\]>)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)


def root_name(head: str) -> str | None:
    """The first element's name, without its prefix. None if the text does not begin like XML."""
    root = _ROOT.match(head)
    return root[1] if root else None


def read_declared(path: FilePath, encoding: str | None = None) -> str:
    """A file's text, in the encoding that the user or else its own markup names."""
    stated = None if encoding or not os.path.isfile(path) else _ENCODING.search(read_head(path))
    # UTF-16 shows in the bytes, whatever a file that was saved again still says.
    if stated and not stated[1].lower().startswith("utf"):
        try:
            b"stdq".decode(stated[1], "replace")
        except (LookupError, ValueError):
            raise file_error(
                path, 1, f'the encoding "{stated[1]}" is unknown. Name it with --encoding.'
            ) from None
        # What calls itself Latin-1 often holds Windows' quotes and dashes too.
        encoding = "cp1252" if codecs.lookup(stated[1]).name == "iso8859-1" else stated[1]
    return read_text(path, encoding)


def parse_xml(path: FilePath, text: str, what: str, *, any_size: bool = False) -> Element:
    """The root element. `what` names the kind of file in an error."""
    from lxml import etree

    if not any_size and (len(text) > MAX_XML_BYTES or text.count("<") + text.count("=") > MAX_TAGS):
        limits = f"{MAX_XML_BYTES >> 20} MiB, and {MAX_TAGS:,} tags and attributes"
        raise file_error(path, None, f"XML may hold {limits}. Split the file.")
    if (entity := text.find("<!ENTITY")) >= 0:
        line = text.count("\n", 0, entity) + 1
        raise file_error(path, line, "XML entities are not read. Write their text out in full.")
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    above = text[: len(text) - len(text.lstrip())].count("\n")
    try:
        root = etree.fromstring(text.lstrip().encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        cause = error.msg.partition(", line ")[0].partition(", use XML_PARSE")[0].strip()
        raise file_error(
            path, above + (error.lineno or 1), f"this is not a well-formed {what} ({cause})."
        ) from None
    for fault in parser.error_log.filter_from_errors():  # lxml lets these pass if a mere warning follows
        raise file_error(path, above + fault.line, f"this is not a well-formed {what} ({fault.message}).")
    for named in root.iter(etree.Entity):
        raise file_error(path, line_of(named), f"the entity {named.text} is not read. Write its text out.")
    return root


def without_namespaces(root: Element) -> Element:
    """Most formats have had several."""
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        for name in [name for name in map(str, element.keys()) if name[0] == "{"]:
            element.set(name.rpartition("}")[2], element.attrib.pop(name, ""))
    return root


def line_of(element: Element) -> int | None:
    return getattr(element, "sourceline", None)
