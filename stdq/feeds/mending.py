"""Reading a feed that is not quite XML. Many are not, and their listeners' apps do not mind."""

import re
from contextlib import suppress
from html import escape, unescape
from pathlib import Path
from tempfile import TemporaryDirectory

from stdq.errors import StdqError
from stdq.files.markup import Element, read_declared
from stdq.ingest.metadata import feed

_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_TEXT = re.compile(r"<!\[CDATA\[(.*?)(?:\]\]>|\Z)|&(?:#?\w{1,32};)?", re.DOTALL)
_ROOT = re.compile(r"<rss\b[^<>]*")
_ITEM = re.compile(r"<item[\s>].*?(?:</item>|(?=<item[\s>]|</channel>)|\Z)", re.DOTALL)


def decoded(content: bytes, charset: str | None) -> str:
    """As it says of itself, or else as its server says, or else as UTF-8 with some of Windows' letters."""
    with TemporaryDirectory() as folder:
        (path := Path(folder, "feed")).write_bytes(content)
        for encoding in None, charset:
            with suppress(StdqError):
                return read_declared(path, encoding)

    def letter(byte: re.Match[str]) -> str:
        return byte[0].encode(errors="surrogateescape").decode("cp1252", "replace")

    return re.sub("[\udc80-\udcff]", letter, content.decode("utf-8-sig", "surrogateescape"))


def channel_of(name: str, content: str) -> tuple[Element, list[str]]:
    """Also a message for each episode that is left out, since it cannot be read."""
    with suppress(StdqError):
        return feed.channel_of(name, content), []
    content, failures = _with_prefixes(_CONTROL.sub(" ", _TEXT.sub(_escaped, content))), []
    root = _ROOT.search(content)

    def readable(item: re.Match[str]) -> str:
        try:
            feed.channel_of(name, f"{root and root[0]}><channel>{item[0]}</channel></rss>")
            return item[0]
        except StdqError:
            title = re.search("<title>([^<]{1,80})", item[0])
            called = f'"{unescape(title[1])}"' if title else "An episode"
            failures.append(f"{called}: its <item> in {name} is not well-formed XML.")
            return "\n" * item[0].count("\n")

    return feed.channel_of(name, _ITEM.sub(readable, content)), failures


def _escaped(text: re.Match[str]) -> str:
    """A CDATA section, a bare ampersand or one of HTML's entities, as plain XML."""
    return escape(unescape(text[0]) if text[1] is None else text[1])


def _with_prefixes(content: str) -> str:
    """Declares those that the feed has forgotten. Tags are known by their names, so any namespace will do."""
    used = set(re.findall(r"<([a-zA-Z]\w*):", content)) - {"xml"}

    def declared(root: re.Match[str]) -> str:
        missing = used - set(re.findall(r"xmlns:(\w+)", root[0]))
        return root[0] + "".join(f' xmlns:{prefix}="urn:{prefix}"' for prefix in sorted(missing))

    return _ROOT.sub(declared, content, count=1)
