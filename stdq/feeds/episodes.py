"""A feed's episodes, from all its pages."""

import warnings
from base64 import b64decode, b64encode
from collections.abc import Iterator
from hashlib import blake2b
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from stdq.errors import StdqError
from stdq.feeds.addresses import Reach
from stdq.feeds.fetching import Fetcher, Limits, Unfetched, joined, shown
from stdq.feeds.notes import Notes
from stdq.ingest.metadata import feed
from stdq.ingest.metadata.values import cleaned, text
from stdq.system.markup import Element, read_declared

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
    identity: str
    metadata: dict[str, str]
    transcripts: list[Link]  # the best first
    audio: str
    language: str
    edition: str  # changes when the feed says that the episode has
    reach: Reach


class Feed(NamedTuple):
    episodes: list[Episode]  # the newest first
    failure: str = ""  # why its later pages are missing


def read(fetcher: Fetcher, kept: Notes, url: str, latest: int | None) -> Feed:
    """`kept` has the pages as they last were."""
    episodes, seen, reach, failure = dict[str, Episode](), set[str](), max(Reach), ""
    while url and url not in seen and not (latest and len(episodes) >= latest):
        try:
            if len(seen) == MOST_PAGES:
                raise Unfetched(url, f"the feed has over {MOST_PAGES} pages.")
            channel, base, reach = _page(fetcher, kept, url, reach)
        except StdqError as error:
            if not seen:
                raise
            failure = f"{error} The episodes from this page on are left out."
            break
        seen.add(url)
        for episode in _episodes(channel, base, reach):
            if (twin := episodes.get(episode.identity)) and shown(twin.audio) != shown(episode.audio):
                episode = episode._replace(identity=f"{episode.identity} {shown(episode.audio)}")
            episodes.setdefault(episode.identity, episode)
        later = (one.get("href", "") for one in channel.iterfind("{*}link") if one.get("rel") == "next")
        url = next((joined(base, link) for link in later if link), "")
    newest = sorted(episodes.values(), key=lambda one: one.metadata.get("date", ""), reverse=True)
    return Feed(newest[:latest], failure)


def _page(fetcher: Fetcher, kept: Notes, url: str, reach: Reach) -> tuple[Element, str, Reach]:
    """Its channel, its address after redirects, and its reach."""
    old, body = kept.get(digest(url), {}), BytesIO()
    fetched = fetcher.fetch(url, body, PAGE, reach, old.get("validators", {}))
    content = body.getvalue() if fetched.is_changed else b64decode(old["content"])
    with TemporaryDirectory() as folder:
        (path := Path(folder, "feed")).write_bytes(content)
        try:
            channel = feed.channel_of(path, read_declared(path))
        except StdqError as error:
            raise StdqError(str(error).replace(str(path), shown(url))) from None
    if fetched.is_changed and fetched.validators:
        kept[digest(url)] = {"validators": fetched.validators, "content": b64encode(content).decode()}
    return channel, fetched.url, fetched.reach


def digest(url: str) -> str:
    """Stands for an address among the notes, since that may hold a password."""
    return blake2b(url.encode(errors="replace"), digest_size=16).hexdigest()


def _episodes(channel: Element, base: str, reach: Reach) -> Iterator[Episode]:
    language = text(channel.findtext("language"))
    for item in channel.iterfind("item"):
        metadata = _metadata(channel, item, base)
        audio = next((joined(base, link) for link in feed.enclosures(item)), "")
        names = text(item.findtext("guid")), shown(audio), text(item.findtext("link"))
        identity = next(filter(None, names), f"{metadata.get('title')} {item.findtext('pubDate')}")
        sizes = (one.get("length", "") for one in item.iterfind("enclosure"))
        edition = " ".join([*(item.findtext(tag) or "" for tag in ("pubDate", "{*}updated")), *sizes])
        yield Episode(identity, metadata, _transcripts(item, base, language), audio, language, edition, reach)


def _metadata(channel: Element, item: Element, base: str) -> dict[str, str]:
    """A value that cannot be kept costs a warning, and not the episode."""
    values = feed.values_of(channel, item)
    name, kept = f'"{text(values.get("title"))[:80]}"', dict[str, str]()
    for key, value in values.items():
        try:
            kept |= cleaned({key: joined(shown(base), value) if key in feed.ADDRESSES else value}, name)
        except StdqError as error:
            warnings.warn(f"{error} The episode is kept without its {key}.", stacklevel=1)
    return kept


def _transcripts(item: Element, base: str, language: str) -> list[Link]:
    """In the feed's own language before any other, and then by type."""
    links, ranks = list[Link](), list(EXTENSIONS.values())
    for one in item.iterfind("{*}transcript"):
        stated = f"{one.get('type', '')} {Path(one.get('url', '').partition('?')[0]).suffix}".lower()
        extension = next((own for name, own in EXTENSIONS.items() if name in stated), ".txt")
        links += (
            [Link(joined(base, url), extension, one.get("language") or language)]
            if (url := one.get("url"))
            else ()
        )
    own = language[:2].lower()
    return sorted(links, key=lambda link: (link.language[:2].lower() != own, ranks.index(link.extension)))
