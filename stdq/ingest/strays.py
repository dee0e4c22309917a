"""Files that a folder holds besides transcripts, and those among them that their owner may take for one."""

import re

_NOT_PROSE = re.compile(
    r"^(readme|changelog|changes|history|licen[cs]e|contributing)(\.|$)"
    r"|\.(log|cue|ics|ini|cfg|toml|ya?ml|js|ts|css|sh|c|h|java|go|rs|info\.json)(\.gz)?$",
    re.IGNORECASE,
)
# Subtitles and transcripts in formats that stdq does not read
_UNREAD_FORMAT = re.compile(r"\.(exb|mcc|mpl|sub|sup|usf)")
_DOCUMENTS = {"", ".csv", ".doc", ".docx", ".htm", ".html", ".md", ".odt", ".pdf", ".rtf", ".tsv", ".txt"}
_NAMED_AS_ONE = re.compile(r"trans[ck]ri|subtit|untertitel|captions", re.IGNORECASE)

_CLOCK = re.compile(
    r"(?<![\d:T])(?<!\d{4}[ -])(?<!-\d\d )\d{1,2}[:h]\d\d(?:[:m]\d\d)?(?!\d| ?[aApP]\.?[mM]\b)"
)
_ON_AN_AGENDA = re.compile(r"([7-9]|[012]\d):(00|15|30|45)")
_TWO_NUMBERS = re.compile(r"^\W{0,2}\d+\.\d+\W{1,5}\d+\.\d+\W", re.MULTILINE)
_JSON_TIME = re.compile(r'"(start|begin|offset|onset|from)\w*"\s*:\s*"?\d', re.IGNORECASE)
_JSON_TEXT = re.compile(r'"(text|word|transcript|content|utterance|sentence)"\s*:\s*"', re.IGNORECASE)
_XML_TIME = re.compile(
    r'<\w+\s[^<>]{0,200}\b(start|begin|stime|t)\w*="?[\d:.,]+s?\b[^<>]{0,200}>\s*[^<\s]', re.I
)
_LOG = re.compile(r"\b(INFO|DEBUG|WARN(ING)?|ERROR|LOG)\b")
_SPEECH_WORDS = 6  # for each time, at least; a chapter's title has fewer


def can_be_prose(name: str) -> bool:
    """Logs, settings and code hold times too."""
    return not _NOT_PROSE.search(name)


def seems_transcript(name: str, extension: str, head: str) -> bool:
    """By its name, or because its text has time after time with words between them."""
    if not can_be_prose(name):
        return False
    if _UNREAD_FORMAT.fullmatch(extension) or (extension in _DOCUMENTS and _NAMED_AS_ONE.search(name)):
        return True
    if "\0" in head or "<rss" in head[:1000] or len(_LOG.findall(head)) > 2:
        return False
    is_json = head.lstrip().startswith(("{", "["))
    if is_json and min(len(_JSON_TIME.findall(head)), len(_JSON_TEXT.findall(head))) > 1:
        return True
    if len(_XML_TIME.findall(head)) > 1 or len(re.findall(r"\d ?--> ?\d", head)) > 1:
        return True
    clocks = [time for time in _CLOCK.findall(head) if not _ON_AN_AGENDA.fullmatch(time)]
    times = max(len(clocks), len(_TWO_NUMBERS.findall(head)))
    words = len(re.findall(r"[^\W\d_]{2,}", re.sub(r"<[^<>]*>", " ", head)))
    return times > 2 and _SPEECH_WORDS * times <= words <= 300 * times
