"""A feed's episodes, from all its pages."""

import re
import warnings
from collections.abc import Iterator
from hashlib import blake2b
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from stdq.errors import StdqError
from stdq.feeds import mending
from stdq.feeds.addresses import Reach
from stdq.feeds.fetching import Fetcher, Limits, Unfetched, joined, shown
from stdq.feeds.identity import Traits
from stdq.feeds.notes import Notes
from stdq.files.markup import Element
from stdq.ingest.metadata import feed
from stdq.ingest.metadata.values import cleaned, text

PAGE, MOST_PAGES = Limits(50, 120), 500
# Those with times for words come first. A feed's own word for a type never becomes a part of a path.
EXTENSIONS = {
    "json": ".json",
    "vtt": ".vtt",
    "srt": ".srt",
    "subrip": ".srt",
    "html": ".html",
    "plain": ".txt",
}


class Link(NamedTuple):
    url: str
    extension: str
    language: str


class Episode(NamedTuple):
    traits: Traits
    metadata: dict[str, str]
    transcripts: list[Link]  # the best first
    audio: str
    language: str
    edition: str  # changes when the feed says that the episode has
    reach: Reach
    clock: str  # the time of its day
    name: str = ""  # which its folder gives it


class Feed(NamedTuple):
    episodes: list[Episode]  # the newest first
    failures: list[str]  # why some are missing


class Page(NamedTuple):
    channel: Element
    failures: list[str]
    url: str  # after redirects
    reach: Reach


def read(fetcher: Fetcher, kept: Notes, url: str, latest: int | None) -> Feed:
    """As many pages as it takes to have the latest. `kept` has the pages as they last were."""
    episodes, seen, reach, failures = dict[object, Episode](), set[str](), max(Reach), list[str]()
    while url and url not in seen and not (latest and len(episodes) >= latest):
        try:
            if len(seen) == MOST_PAGES:
                raise Unfetched(url, f"the feed has over {MOST_PAGES} pages.")
            channel, unread, base, reach = _page(fetcher, kept, url, reach)
        except StdqError as error:
            if not seen:
                raise
            failures.append(f"{error} The episodes from this page on are left out.")
            break
        seen.add(url)
        failures += unread
        for episode in _episodes(channel, base, reach):
            episodes.setdefault(frozenset(episode.traits.items()), episode)
        later = (one.get("href", "") for one in channel.iterfind("{*}link") if one.get("rel") == "next")
        url = next((joined(base, link) for link in later if link), "")
    return Feed(sorted(episodes.values(), key=_published, reverse=True), failures)


def _published(episode: Episode) -> tuple[str, str]:
    return episode.metadata.get("date", ""), episode.clock


def _page(fetcher: Fetcher, kept: Notes, url: str, reach: Reach) -> Page:
    old, body = kept.get(digest(url), {}), BytesIO()
    fetched = fetcher.fetch(url, body, PAGE, reach, old.get("validators", {}))
    content = mending.decoded(body.getvalue(), fetched.charset) if fetched.is_changed else old["content"]
    page = Page(*mending.channel_of(shown(url), content), fetched.url, fetched.reach)
    if fetched.is_changed and fetched.validators:
        kept[digest(url)] = {"validators": fetched.validators, "content": content}
    return page


def digest(url: str) -> str:
    """Stands for an address among the notes, since that may hold a password."""
    return blake2b(url.encode(errors="replace"), digest_size=16).hexdigest()


def _episodes(channel: Element, base: str, reach: Reach) -> Iterator[Episode]:
    language = text(channel.findtext("language"))
    for item in channel.iterfind("item"):
        metadata, links = _metadata(channel, item, base), _transcripts(item, base, language)
        audio = next((joined(base, link) for link in feed.enclosures(item)), "")
        guid, date = text(item.findtext("guid")), text(item.findtext("pubDate"))
        stated = {
            "guid": guid and f"{metadata.get('podcast')} {guid}",  # two feeds may both count from 1
            "audio": shown(audio),
            "title": metadata.get("title"),
            "date": date,
            "transcript": links[0].url if links else None,
        }
        traits = {key: digest(value) for key, value in stated.items() if value}
        sizes = (one.get("length", "") for one in item.iterfind("enclosure"))
        edition = " ".join([date, item.findtext("{*}updated") or "", *sizes])
        clock = "".join(re.findall(r"\d\d:\d\d(?::\d\d)?", date)[:1])
        yield Episode(traits, metadata, links, audio, language, edition, reach, clock)


def _metadata(channel: Element, item: Element, base: str) -> dict[str, str]:
    """A value that cannot be kept costs a warning, and not the episode."""
    values = feed.values_of(channel, item)
    name, kept = f'"{text(values.get("title"))[:80]}"', dict[str, str]()
    for key, value in values.items():
        try:
            kept |= cleaned({key: joined(shown(base), value) if key in feed.ADDRESSES else value}, name)
        except StdqError as error:
            warnings.warn(f"{error} The episode is kept without its {key}.")
    return kept


def _transcripts(item: Element, base: str, language: str) -> list[Link]:
    """In the feed's own language before any other, and then by type."""
    links, ranks = list[Link](), list(EXTENSIONS.values())
    for one in item.iterfind("{*}transcript"):
        stated = f"{one.get('type', '')} {Path(one.get('url', '').partition('?')[0]).suffix}".lower()
        extension = next((own for name, own in EXTENSIONS.items() if name in stated), ".txt")
        if url := one.get("url"):
            links.append(Link(joined(base, url), extension, one.get("language") or language))
    own = language[:2].lower()
    return sorted(links, key=lambda link: (link.language[:2].lower() != own, ranks.index(link.extension)))
