"""Text with timestamps, as Otter, Teams, Descript, Rev, Word and people write it.

Ann Lee  0:01                       a heading with a name; also `Ann Lee (00:01):`
Send it to the main office.
[00:00:04] Ben: Which [00:00:05] one?      a stamp before a line, or in brackets inside it
0:00:06.0 --> 0:00:07.5             a start and an end
[Ann] 14:30:05                      Zoom's, with the time of day

A stamp is where the text after it begins. There is no standard, so `is_speech` tells a transcript from a
list of chapters, an agenda or a log.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from statistics import median

from stdq.ingest.codes import are_codes
from stdq.ingest.cues import panel, regular
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Block, Cue, clock, cue, escaped, filled, with_padded_times
from stdq.ingest.cues.names import looks_like_name
from stdq.ingest.document import Document, Malformed
from stdq.model import Transcript
from stdq.passages.pauses import ends_sentence

_TIME = (
    r"(?:\d\d[:;]){3}\d\d|\d{1,2}:\d\d?:\d\d?(?:[.,]\d{1,6})?"  # 00:01:02:12 and 0:01:02.5
    r"|\d{1,3}:[0-5]\d(?:[.,]\d{1,3})?|\d{1,6}[.,]\d{1,3}s"  # 1:02 and 62.5s
)
_SPAN = rf"(?P<start>{_TIME})(?: {{0,3}}(?:-{{1,2}}>|→|[-–—\t]) {{0,3}}(?P<end>{_TIME}))?"
_STAMP = rf"(?P<open>[\[({{] ?)?{_SPAN}(?(open) ?[\])}}]|(?=:?(?:\s|$))(?! ?[ap]\.?m\b))"
_LEADING = re.compile(rf"{_STAMP}(?:\s*+[-–—:|])?\s*+(?P<text>.*)", re.IGNORECASE)
_NAMED = re.compile(
    rf"(?P<name>[^\s:\[][^:\[\t]{{0,59}}?)(?P<gap>:\s*+|\s++(?:[-–—|•·]\s++)?|(?=[\[(])){_STAMP}(?P<colon>:?)\s*+(?P<text>.*)",
    re.IGNORECASE,
)
_ZOOM = re.compile(r"\[([^\[\]]{1,60})\] (\d\d?:\d\d:\d\d)(?: ?[AP]M)?$")
_MISWRITTEN = re.compile(r"(?:\[|(?=\S+ ?-->))(-?\w+[:.][\w:.,]+) ?--?> ?([^\s\]]*)\]?\s*(.*)")
_TIME_OF_DAY = re.compile(r"[012]?\d:\d\d:\d\d")
_INLINE = re.compile(rf"(?:[\[{{]|\((?=\d\d:\d\d:)){_SPAN}[\]}})]")
_LABEL = re.compile(r"([^:：]{1,60})[:：]\s*")
_DIGIT = re.compile(r"\d")
# Rarer ways to write a stamp: signs of which each needs one, its pattern, and the usual way
_SPELLINGS: list[tuple[str, str, str | Callable[[re.Match[str]], str]]] = [
    ("#", r"#(\d\d:\d\d:\d\d)[-.](\d)#", r"[\1.\2]"),  # f4's
    (
        "-",
        r"^(\[?\d{1,6}\.\d{1,3}) ?(?:-{1,2}>|-(?= ?[\d.]+\])) ?(\d{1,6}\.\d{1,3})\b",
        lambda span: f"{span[1]}s --> {span[2]}s",  # on every line, where a template would be slow
    ),
    ("（【", rf"[（【]({_TIME})[）】]：", r"(\1): "),
    ("（【", rf"[（【]({_TIME})[）】]", r"[\1]"),
    ("@*_", rf"^@({_TIME})|(?<!\S)[*_]({_TIME})[*_]$", r"\1\2"),
]
_MARKDOWN = re.compile(r"\*\*|!\[[^\[\]]*\]\([^()]*\)|(?<=\])\(http[^()]*\)|^(#+|[-*•]) +(?=[\[(]?\d+:\d)")
_NOT_SPOKEN = re.compile(
    r"#{1,6} .*|Transcribed (by|with) .{1,80}|.{1,60} (started|stopped) transcription"
    r"|(Transcription|Meeting) ended after .*|This editable transcript was computer generated.*"
)
_LOG = re.compile(r"\W*(INFO|DEBUG|WARN(ING)?|ERROR|TRACE)\b|From .{1,80}:|<[^<>\s]+> ")
_CHAT = re.compile(r"^[\d:]+\t[^\t\n]+:\t", re.MULTILINE)  # Zoom's
_ENOUGH = 3  # points of evidence, for a text that starts late or has one cue
_LATEST_START = 7200  # seconds; a later one is a time of day
_LATEST_ZOOM_START = 600  # the same, for a layout that nearly always has the time of day
_SPOKEN_WORDS = 6  # in a line, on average; a log or a chat has fewer
_LONG_HEAD = 16_000  # characters; it may end within a stamp, and one line more or less says nothing


@dataclass(slots=True)
class _Stamp:
    """A line that begins a cue."""

    start: str
    end: str | None
    name: str
    text: str
    sure: bool  # nothing but a timestamp is written like this


def recognises(head: str) -> bool:
    if "\0" in head or head.lstrip().startswith(("<", "{\\rtf", "%PDF")) or _CHAT.search(head[:1000]):
        return False
    if panel.is_pasted(head):
        return True
    sample = Document(Path())
    return is_speech(sample, head) or (bool(sample.flaws) and "-->" in head)  # `read` will name the flaw


def read(document: Document) -> Iterator[Transcript]:
    found = cues(document, document.text)
    if not found and not document.flaws:
        raise Malformed("there is no timestamp, such as [00:01:02] before a paragraph or 1:02 after a name.")
    yield transcript(document.recording, found)


def cues(document: Document, text: str) -> list[Cue]:
    if found := regular.lines(with_padded_times(text)):
        return found
    lines = _lines(text)
    stamps = _stamps(lines)
    found = _cues(document, lines, stamps)
    return _from_first(found) if _have_time_of_day(lines, stamps) else found


def _cues(document: Document, lines: list[str], stamps: list[_Stamp | None]) -> list[Cue]:
    preamble: list[str] = []
    blocks: list[Block] = []
    said, speaker = preamble, ""
    names, numbers = _names(lines, stamps), _cue_numbers(lines, stamps)
    for number, (line, stamp) in enumerate(zip(lines, stamps), 1):
        if number in numbers:
            continue
        document.line = number
        if not stamp and (label := _LABEL.match(line)) and label[1] in names:
            speaker, line = label[1], f"<v {escaped(label[1])}>{line[label.end() :]}"
        if stamp:
            speaker, line, said = stamp.name or speaker, stamp.text, []
            blocks.append((cue(document, line, stamp.start, stamp.end, speaker), said))
        if "[" not in line and "(" not in line and "{" not in line:
            said += [line] if line.strip() else []
            continue
        before, *rest = _INLINE.split(line)
        said += [before] if before.strip() else []
        for start, end, after in zip(rest[::3], rest[1::3], rest[2::3]):
            said = [after]
            blocks.append((cue(document, after, start, end, speaker), said))
    document.line = None
    found = filled(blocks)
    for one in found:
        one.text = one.text.strip()
    # Before the first stamp stands a title, unless that stamp is late and sentences come first.
    spoken = [at for at, line in enumerate(preamble) if re.search(r"[.?!。](\s|$)", line)]
    if found and spoken and found[0].start > 0 and not found[0].speaker and found[0].end is None:
        found.insert(0, Cue(0, None, "\n".join(preamble[spoken[0] :])))
    return found


def _cue_numbers(lines: list[str], stamps: list[_Stamp | None]) -> set[int]:
    """The lines that only count the cues, as in SubRip. Where few cues have one above, it was spoken."""
    spans = sum(bool(stamp.end) for stamp in stamps if stamp)
    places = [at for at, line in enumerate(lines) if line] if spans else []
    numbered = ((at, stamps[below]) for at, below in pairwise(places) if lines[at].isdigit())
    above = {at + 1 for at, stamp in numbered if stamp and stamp.end}
    return above if 2 * len(above) > spans else set()


def _have_time_of_day(lines: list[str], stamps: list[_Stamp | None]) -> bool:
    """Live captions do. A stamp in brackets before its text is more likely a chat's or a log's."""
    stamped = ((line, stamp) for line, stamp in zip(lines, stamps) if stamp)
    line, first = next(stamped, ("", None))
    if not first or first.end or not _TIME_OF_DAY.fullmatch(first.start) or (first.sure and first.text):
        return False
    return clock(first.start) >= (_LATEST_ZOOM_START if _ZOOM.match(line) else _LATEST_START)


def _from_first(timed: list[Cue]) -> list[Cue]:
    """The recording starts at the first stamp. It may run past midnight, or a 12-hour clock's noon."""
    timed = timed[1:] if timed and not timed[0].start else timed  # a title
    first = timed[0].start if timed else 0
    day = 3600 * (12 if first < 13 * 3600 else 24)
    starts = (one.start - first + (day if one.start < first - 3600 else 0) for one in timed)
    return [replace(one, start=max(start, 0), end=None) for one, start in zip(timed, starts)]


def is_speech(document: Document, text: str) -> bool:
    """Whether the stamps count from the start of a recording, and what stands between them is speech."""
    whole_lines = text.rpartition("\n")[0] if len(text) > _LONG_HEAD else text
    timed = regular.lines(with_padded_times(whole_lines))
    if timed and timed[0].start < _LATEST_START and _evidence(timed, len(text), sure=True) >= _ENOUGH:
        return True
    lines = _lines(text)
    by_line = _stamps(lines)
    stamps = [stamp for stamp in by_line if stamp]
    inline = list(_INLINE.finditer("\n".join(lines)))
    if not stamps and len(inline) < 2:
        return False
    timed = _cues(document, lines, by_line)
    of_day = _have_time_of_day(lines, by_line)
    sure = 2 * sum(stamp.sure for stamp in stamps) > len(stamps) or len(inline) > len(stamps)
    if not (evidence := _evidence(_from_first(timed) if of_day else timed, len(text), sure)):
        return False
    if of_day and any(map(_ZOOM.match, lines)):
        return True
    if of_day:
        is_wordy = sum(len(one.text.split()) for one in timed) >= _SPOKEN_WORDS * len(timed)
        return evidence >= _ENOUGH and (all(one.speaker for one in timed) or is_wordy)
    if timed[0].start < 60 and (
        timed[0].start > 0 or not inline or clock(inline[0]["start"]) < 600 or stamps
    ):
        return evidence >= (2 if len(_with_letters(timed)) > 1 else _ENOUGH)
    on_the_clock = all(re.fullmatch(r"\d\d?:\d[05]", stamp.start) for stamp in stamps)
    return timed[0].start < _LATEST_START and evidence >= _ENOUGH and not on_the_clock


def _evidence(timed: list[Cue], length: int, sure: bool) -> int:
    """Points for being speech: 2 for its pace, and 1 each for sure stamps, sentences and speakers."""
    found = _with_letters(timed)
    backwards = sum(after.start < one.start for one, after in pairwise(timed))
    logged = sum(bool(_LOG.match(one.text)) for one in found)
    if not found or 5 * backwards > len(timed) or 4 * logged > len(found):
        return 0
    if are_codes(word for one in found[:20] for word in one.text.split()[:20]):
        return 0
    if 3 * sum(len(one.text) for one in found) < length - 2000 - 100 * len(timed):  # most of it is untimed
        return 0
    spans = ((one.text, after.start - one.start) for one, after in pairwise(timed))
    paces = [len(text.encode()) / length for text, length in spans if text and length > 0]
    paced = 3 <= median(paces or [0]) <= 80  # bytes a second; speech has about 15
    if paced and sure:
        return _ENOUGH
    prose = 3 * sum(bool(re.search(r"[.?!。？！।؟](\W|$)", one.text)) for one in found) >= 2 * len(found)
    names = [one.speaker or re.split("[:\n]|$", one.text)[0][: len(one.text) - 1] for one in found]
    labelled = [name for name, one in zip(names, found) if one.speaker or one.text[len(name)] in ":\n"]
    speakers = 2 * sum(map(looks_like_name, labelled)) > len(found)
    return 2 * paced + prose + speakers + sure


def _with_letters(timed: list[Cue]) -> list[Cue]:
    return [one for one in timed if any(map(str.isalpha, one.text))]


def _lines(text: str) -> list[str]:
    text = panel.without_readings(with_padded_times(text).replace("\xa0", " "))
    for signs, spelling, usual in _SPELLINGS:
        if any(sign in text for sign in signs):
            text = re.sub(spelling, usual, text, flags=re.MULTILINE)
    return list(map(_cleaned, text.split("\n")))


def _cleaned(line: str) -> str:
    """The line without Markdown, or nothing if a tool wrote it. Few lines need the slow patterns."""
    if "*" in line or "](" in line or line[:1] in "#-•":
        line = _MARKDOWN.sub("", line)
    line = line.strip()
    if ("ranscri" in line or line.startswith(("#", "Meeting"))) and _NOT_SPOKEN.fullmatch(line):
        return ""
    return line


def _names(lines: list[str], stamps: list[_Stamp | None]) -> set[str]:
    """Where stamps have names, the names that begin a paragraph without a stamp."""
    stamped = [stamp.name for stamp in stamps if stamp and stamp.name]
    # "Ann: [00:03] ..." shows that the file puts a colon after its names.
    named = ((line, stamp.name) for line, stamp in zip(lines, stamps) if stamp and stamp.name)
    if not any(line.startswith(f"{name}:") for line, name in named):
        return set(stamped)
    labels = (_LABEL.match(line) for line, stamp in zip(lines, stamps) if not stamp)
    return {*stamped, *(label[1] for label in labels if label and looks_like_name(label[1]))}


def _stamps(lines: list[str]) -> list[_Stamp | None]:
    """For each line, the stamp that it begins with. A doubtful one must be in the file's usual layout."""
    found = [_stamp(line) if _DIGIT.search(line, 0, 80) else None for line in lines]
    if all(stamp.sure for stamp in found if stamp):
        return _with_names_above(lines, found)
    layouts = Counter((bool(stamp.name), bool(stamp.text), stamp.sure) for stamp in found if stamp)
    filled = sum(map(bool, lines))

    def fits(stamp: _Stamp) -> bool:
        count = layouts[bool(stamp.name), bool(stamp.text), False]
        return 2 * count > (filled if stamp.name and stamp.text else layouts.total() - 1)

    return _with_names_above(
        lines, [stamp if stamp and (stamp.sure or fits(stamp)) else None for stamp in found]
    )


def _stamp(line: str) -> _Stamp | None:
    found = _LEADING.match(line)
    if not (found and found["end"]) and "->" in line and (span := _MISWRITTEN.match(line)):
        return _Stamp(span[1], span[2], "", span[3], True)
    if found:
        bracket, start, end, rest = found.groups()
        name, tab, text = rest.partition("\t")
        if tab and looks_like_name(name := name.rstrip(":")):
            return _Stamp(start, end, name, text, True)
        sure = not rest or bool(bracket and (end or start.count(":") > 1)) or "->" in line[:40]
        return _Stamp(start, end, "", rest, sure)
    if heading := _ZOOM.match(line):
        return _Stamp(heading[2], None, heading[1], "", True)
    if not (found := _NAMED.match(line[:200])):
        return None
    name, text = found["name"].strip(), line[found.start("text") :]
    spaced = (len(found["gap"]) > 1 and found["gap"].isspace()) or "\t" in found["gap"]
    labelled = found["open"] and (":" in found["gap"] or found["colon"]) and len(name.split()) <= 5
    if labelled or (spaced and not text and not ends_sentence(name)):
        return _Stamp(found["start"], found["end"], name, text, True)
    if looks_like_name(name) and (found["open"] or spaced or found["colon"] or not text):
        return _Stamp(found["start"], found["end"], name, text, False)
    return None


def _with_names_above(lines: list[str], stamps: list[_Stamp | None]) -> list[_Stamp | None]:
    """Where stamps stand under names, make each pair a heading. This empties the name's line."""
    filled = [at for at, line in enumerate(lines) if line]
    threes = zip([None, None, *filled], [None, *filled], filled)
    nameless = [three for three in threes if (stamp := stamps[three[2]]) and not stamp.name]
    named = [
        (above, at)
        for two_above, above, at in nameless
        if above is not None and not stamps[above] and looks_like_name(lines[above].rstrip(":"))
        if two_above is None or not (before := stamps[two_above]) or before.text
    ]
    # With text after the stamps, a speaker's later paragraphs have no name.
    has_text = all((stamp := stamps[at]) and stamp.text for _, _, at in nameless)
    recur = len({lines[above] for above, _ in named}) < len(named)
    if len(named) >= max(2, 0.8 * len(nameless)) or (has_text and recur and named[0][1] == nameless[0][2]):
        for above, at in named:
            stamps[at] = (stamp := stamps[at]) and replace(stamp, name=lines[above].rstrip(":"))
            lines[above] = ""
    return stamps
