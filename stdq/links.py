"""Links to a recording's own address on the web, at a moment where the site has a form for that."""

import re
from collections.abc import Mapping
from functools import lru_cache
from urllib.parse import urlsplit

from stdq.model import Seconds

LEAD: Seconds = 1  # a link starts this long before its moment, so that the first word is heard whole

_WEB = re.compile(r"https?://[^\s/\\?#\x00-\x1f\x7f][^\x00-\x1f\x7f]*", re.IGNORECASE)
_MEDIA_FILE = re.compile(r"\.(aac|flac|m4[abv]|mkv|mov|mp[34]|og[agv]|opus|wav|webm)$", re.IGNORECASE)
# A pattern for the host and the path, and how that site writes a time. The first that fits counts.
_SITES = (
    (r"youtube(-nocookie)?\.com/embed/", "?start={seconds}"),
    (r"(youtube\.com|youtu\.be|bilibili\.com|open\.spotify\.com)/", "?t={seconds}"),
    (r"vimeo\.com/", "#t={seconds}s"),
    (r"twitch\.tv/", "?t={h}h{m}m{s}s"),
    (r"soundcloud\.com/", "#t={h}:{m:02}:{s:02}"),
    (r"media\.ccc\.de/", "#t={seconds}"),
    (r"(dailymotion\.com/|archive\.org/details/|[^/]+/Panopto/Pages/)", "?start={seconds}"),
)


def web_url(url: str) -> str:
    """The URL if it is safe to follow, which only http and https are. Otherwise ""."""
    try:
        return url if _WEB.fullmatch(url) and urlsplit(url).hostname else ""
    except ValueError:
        return ""


def moment_url(url: str, start: Seconds) -> str:
    """A link that plays from just before `start`. It is the plain URL if the site has no known form
    for a time, and "" if the URL is not one on the web."""
    if not (form := _time_form(url)):
        return web_url(url)
    seconds = max(0, int(start - LEAD))
    time = form[1:].format(seconds=seconds, h=seconds // 3600, m=seconds // 60 % 60, s=seconds % 60)
    parts = urlsplit(url)
    if form.startswith("#"):
        return parts._replace(fragment=time).geturl()
    others = (pair for pair in parts.query.split("&") if pair.partition("=")[0] not in ("", "t", "start"))
    return parts._replace(query="&".join([*others, time]), fragment="").geturl()


def media_url(metadata: Mapping[str, str]) -> str:
    """Where a browser can fetch a recording's sound: its key `audio`, or a `url` that names a media file."""
    url = web_url(metadata.get("url", ""))
    return web_url(metadata.get("audio", "")) or (url if _MEDIA_FILE.search(urlsplit(url).path) else "")


@lru_cache(1024)
def _time_form(url: str) -> str:
    if not web_url(url):
        return ""
    parts = urlsplit(url)
    if _MEDIA_FILE.search(parts.path):
        return "#t={seconds}"  # W3C's Media Fragments, which browsers follow
    place = f"{parts.hostname}{parts.path or '/'}"
    return next((form for site, form in _SITES if re.match(rf"([^/]*\.)?{site}", place)), "")
