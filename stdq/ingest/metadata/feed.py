"""A podcast's RSS feed (https://www.rssboard.org/rss-specification), with an `<item>` for each episode.

Transcripts and people are tags of the podcast namespace (https://podcasting2.org/docs/podcast-namespace).
"""

import re
from collections.abc import Iterator
from html import unescape
from urllib.parse import unquote

from stdq.errors import file_error
from stdq.files.markup import Element, parse_xml, root_name
from stdq.files.opening import FilePath
from stdq.ingest.metadata.values import Row, cleaned, text

ADDRESSES = "url", "audio", "image"  # among an episode's keys
_CODE = re.compile(r"<(script|style)\b[^<>]*>[^<]*</\1>", re.IGNORECASE)
_INLINE_TAG = re.compile(r"</?(?:a|b|code|em|i|span|strong|u)\b[^<>]*>", re.IGNORECASE)
_ENTITY = re.compile(r"&#?\w{1,32};")  # which many a title has escaped twice
_TAG = re.compile(r"</?[a-z][^<>]*>", re.IGNORECASE)


def rows(path: FilePath, content: str) -> Iterator[Row]:
    channel = channel_of(path, content)
    for item in channel.iterfind("item"):
        links = [*(one.get("url", "") for one in item.iterfind("{*}transcript")), *enclosures(item)]
        files = [unquote(link.partition("?")[0]) for link in links]
        names = [*files, *(text(item.findtext(tag)) for tag in ("title", "guid", "link"))]
        yield Row(list(filter(None, names)), cleaned(values_of(channel, item), f"{path}:{item.sourceline}"))


def channel_of(path: FilePath, content: str) -> Element:
    if root_name(content) != "rss" or (channel := parse_xml(path, content, "feed").find("channel")) is None:
        raise file_error(path, None, "this is not an RSS feed. A podcast's site links to its feed as RSS.")
    return channel


def enclosures(item: Element) -> list[str]:
    return [url for one in item.iterfind("enclosure") if (url := one.get("url", ""))]


def values_of(channel: Element, item: Element) -> dict[str, str]:
    """An episode's metadata, as far as it is stated."""
    notes = (_plain(one) for tag in ("{*}encoded", "description", "{*}summary") for one in item.iterfind(tag))
    guests = (one.text for one in item.iterfind("{*}person") if one.get("role", "").lower() == "guest")
    images = (one.get("href") for own in (item, channel) for one in own.iterfind("{*}image"))
    title = text(item.findtext("title")) or text(item.findtext("{*}title"))
    values = {
        "title": _ENTITY.sub(lambda entity: unescape(entity[0]), title),
        "date": item.findtext("pubDate"),
        "url": text(item.findtext("link")) or enclosures(item)[:1],
        "audio": enclosures(item)[:1],
        "podcast": channel.findtext("title"),
        **{key: item.findtext(f"{{*}}{key}") for key in ("season", "episode", "author")},
        "description": max(notes, key=len, default=""),
        "guests": list(guests),
        "image": next(filter(None, images), None),
    }
    return {key: text(value) for key, value in values.items() if text(value)}


def _plain(notes: Element) -> str:
    """Show notes are HTML. Only their text is kept."""
    markup = " ".join(map(str, notes.itertext()))
    return unescape(_TAG.sub(" ", _INLINE_TAG.sub("", _CODE.sub(" ", markup))))
