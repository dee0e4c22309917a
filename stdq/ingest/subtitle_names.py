"""The language in a subtitle file's name, as yt-dlp and people write it between the title and the extension.

talk.de, talk.pt-BR, talk.zh-Hant-TW     a language's tag
talk.en-de-DE                            YouTube's translation into English, from the track de-DE
talk.en-orig, talk.en-x-autogen          automatic captions of YouTube, and of Vimeo
talk.en-uYU-mmqFLq8                      a track that has a name, with its id of 11 characters
"""

import re

from stdq.ingest.timed import language_code

_LANGUAGES = (
    "af ar bg bn ca cs cy da de el en es et eu fa fi fil fr ga gl he hi hr hu id is it iw ja ko lt lv mk ms"
    " nb nl nn no pl pt ro ru sk sl sq sr sv sw ta te th tr uk ur vi yue zh"
)
_KNOWN = "|".join(_LANGUAGES.split())
_VARIETY = r"(?:[-_][A-Z][a-z]{3})?(?:[-_](?:[A-Z]{2}|\d{3}))?"  # a script and a region
_TAGS = rf"{_VARIETY}(?:-[a-z]{{2,3}}{_VARIETY})?"
_ID = r"(?![A-Z]?[a-z_-]+$)[\w-]{11}"  # unlike words, it has a digit or a capital inside
# Two letters can be a word of the title. So a language must be a known one, or have an ending that is sure.
_SUFFIX = re.compile(
    rf"\.(?:({_KNOWN})(?:[-_][A-Za-z0-9]{{2,4}}|{_TAGS}(?:-{_ID})?)|([a-z]{{2,3}}){_TAGS}-(?:orig|x-[a-z]+))$",
    re.ASCII,
)


def language_in(stem: str) -> str | None:
    found = _SUFFIX.search(stem)
    return language_code(found[1] or found[2]) if found else None


def without_language(stem: str) -> str:
    return _SUFFIX.sub("", stem)
