"""Speakers' labels in the text: `Ann:`, `>> Ann:`, `[Ann]`, `(Ann)`, or a name on a line of its own.

One line cannot show whether `Marlow:` is a label or a word before a colon. So the whole file decides
which names are speakers, and then only those are taken out of the text.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, groupby, pairwise
from typing import NamedTuple

from stdq.ingest.cues.cue import TIME_MARK, Line
from stdq.ingest.cues.names import is_full_name, is_lead_in, is_numbered, is_sound, looks_like_name
from stdq.passages.pauses import ends_sentence

_NEW_TURN = re.compile(r">>+\s*|[-–—](?![-\d])\s*")
_LABEL = re.compile(
    r"(?:\[(?P<square>[^\[\]]{1,50})\]|[(（【](?P<round>[^()（）【】]{1,50})[)）】])\s*[:：]?\s*"
    r"|(?P<colon>[^:：<>\[\]]{1,60}(?:\[[^\[\]]{1,30}\])?)(?::(?![\d/:])|：)\s*"
)
_LABEL_SIGNS = ":：[(（【"  # every label has one, and they are much quicker to find
_LABEL_SIGN = re.compile(f"[{re.escape(_LABEL_SIGNS)}]")

_EVERY_CUE = 0.9  # the share of labelled cues from which any text before a colon can be a name
_MANY_CUES = 20  # from which that share is no chance
_EVERY_LINE, _FEW_LINES = 0.8, 4  # the share and the number of labelled lines from which each is a turn


class _Label(NamedTuple):
    """What may be a label."""

    name: str
    kind: str  # a group of `_LABEL`
    speech: str  # what follows it
    opens_cue: bool
    opens_sentence: bool


def with_speakers(lines: list[Line]) -> list[Line]:
    """The lines without their labels. A label holds until the next one, or until `>>` or a dash."""
    whole = "".join([line.text for line in lines])
    if ">>" in whole:
        lines = [Line(part, line.speaker, line.cue) for line in lines for part in _turns(line.text)]
    if 2 * sum(bool(line.speaker) for line in lines) > len(lines):
        return [_without_own_name(line) for line in lines]
    lines = _without_headings(lines)
    names = _names(lines) if any(sign in whole for sign in _LABEL_SIGNS) else set()
    if not names:
        return lines
    lines = [Line(part, line.speaker, line.cue) for line in lines for part in _cut_at(names, line.text)]
    found, speaker, labelled = [], "", False
    for line, label in zip(lines, _labels(lines)):
        # After a line that is wrapped in mid-sentence, a speaker's name is a word like any other.
        fits = label and (label.opens_cue or label.opens_sentence or label.name.isupper() or labelled)
        text = line.text
        if labelled := bool(label and fits and label.name in names):
            assert label
            speaker, text = label.name, label.speech
        elif _NEW_TURN.match(text):
            speaker = ""
        found.append(Line(text, line.speaker or speaker, line.cue))
    return found


def _turns(text: str) -> list[str]:
    return re.split(r"(?<=[^\s>])\s+(?=>>)", text) if ">>" in text else [text]


def _cut_at(names: set[str], text: str) -> Iterator[str]:
    """Cut a line where a sentence ends and a known label follows."""
    done = 0
    for stop in re.finditer(r"[.?!] +", text) if names and ":" in text else ():
        label = _LABEL.match(text, stop.end())
        if label and label["colon"] in names and ends_sentence(text[done : stop.end()]):
            yield text[done : stop.start() + 1]
            done = stop.end()
    yield text[done:]


def _without_own_name(line: Line) -> Line:
    label = _LABEL_SIGN.search(line.text) and _LABEL.match(line.text)
    own = label and label[label.lastgroup or 0].strip().casefold() == line.speaker.casefold()
    return replace(line, text=line.text[label.end() :]) if label and own else line


def _without_headings(lines: list[Line]) -> list[Line]:
    """Teams and others write the speaker's name as each cue's first line."""
    if not any(line.cue is after.cue for line, after in pairwise(lines)):
        return lines
    cues = [list(own) for _, own in groupby(lines, lambda line: line.cue)]
    firsts = (own[0].text.lstrip("-– ") if len(own) > 1 else "" for own in cues)
    headings = [text if len(text) <= 60 and text[-1:] not in ":：?!,]" else "" for text in firsts]
    counts = Counter(filter(None, headings))
    names = {text for text, count in counts.items() if count > 1 and not ends_sentence(text)}
    recur = 2 * sum(counts[text] for text in names) >= len(cues) and any(map(looks_like_name, names))
    each_one = len(cues) > 1 and all(text.istitle() and looks_like_name(text) for text in headings)
    each_one = each_one and not any(own[1].text[:1].islower() for own in cues)
    names = names.union(filter(looks_like_name, counts)) if recur or each_one else set()
    if sum(counts[text] for text in names) < 0.7 * len(cues):
        names = set(filter(is_numbered, counts))
    if not names:
        return lines
    found, speaker = [], ""
    for own, heading in zip(cues, headings):
        speaker = heading if heading in names else speaker
        found += [Line(line.text, line.speaker or speaker, line.cue) for line in own[heading in names :]]
    return found


def _labels(lines: Sequence[Line]) -> list[_Label | None]:
    pairs = zip(lines, [None, *lines])
    labels = [_label(line, before) if _LABEL_SIGN.search(line.text) else None for line, before in pairs]
    with_colons = sum(label.kind == "colon" for label in filter(None, labels))
    if with_colons < max(_EVERY_LINE * len(lines), _FEW_LINES):
        return labels
    # No line is wrapped. Each is a turn, though it may cut into another's sentence, as in Google Meet.
    return [
        label._replace(opens_cue=True, opens_sentence=True) if label and _interrupts(label) else label
        for label in labels
    ]


def _interrupts(label: _Label) -> bool:
    return not label.opens_cue and label.kind == "colon"


def _label(line: Line, before: Line | None) -> _Label | None:
    turn = _NEW_TURN.match(line.text)
    text = line.text[turn.end() :] if turn else line.text
    mark = TIME_MARK.match(text)
    label = _LABEL.match(text, mark.end() if mark else 0)
    if not label or not label.lastgroup:
        return None
    ending = before.text.rstrip()[-1:] if before else ""
    return _Label(
        " ".join(label[label.lastgroup].split()),
        label.lastgroup,
        text[: label.start()] + text[label.end() :],
        opens_cue=before is None or before.cue is not line.cue,
        opens_sentence=bool(turn) or not (ending.isalnum() or ending in (",", ":", "、", "，")),
    )


def _names(lines: Sequence[Line]) -> set[str]:
    """The names that this file uses as labels."""
    found = [(line, label) for line, label in zip(lines, _labels(lines)) if label]
    if not found:
        return set()
    names = {label.name for _, label in found if is_numbered(label.name)}
    marked = (label for line, label in found if line.text.startswith(">>"))
    names |= {label.name for label in marked if label.kind == "colon" and looks_like_name(label.name)}
    sizes = Counter(line.cue for line in lines)
    alone = {label.name for line, label in found if sizes[line.cue] == 1 and not label.speech}
    for kind in "colon", "square", "round":
        labels = [label for _, label in found if label.kind == kind]
        if kind != "colon":  # a note of a sound can fill a cue, and a label cannot
            labels = [label for label in labels if label.name not in alone and not is_sound(label.name)]
        names |= _in_every_cue(labels, len(sizes)) | _at_changes(labels, lines)
    return names


def _in_every_cue(labels: Sequence[_Label], cues: int) -> set[str]:
    """Zoom labels every cue, with whatever people typed as their name."""
    labels = [label for label in labels if label.opens_cue and not is_lead_in(label.name)]
    counts = Counter(label.name for label in labels)
    recurring = sum(count for count in counts.values() if count > 1)
    if len(labels) < max(_EVERY_CUE * cues, 2):
        return set()
    if 2 * recurring < len(labels) and not all(map(looks_like_name, counts)):
        return set()
    return {
        label.name
        for label in labels
        if counts[label.name] > 1
        or looks_like_name(label.name)
        or (len(label.name.split()) <= 6 and (cues >= _MANY_CUES or not label.speech[:1].islower()))
    }


def _at_changes(labels: Sequence[_Label], lines: Sequence[Line]) -> set[str]:
    """Most files label only a change of speaker. One label could be chance, so each needs support."""
    if not labels:
        return set()
    counts = Counter(label.name for label in labels)
    spoken = (line for line in lines if not re.fullmatch(r"\W*(\[.*\]|\(.*\))?\W*", line.text[:200]))
    opening = {
        label.name for line in (lines[0], next(spoken, lines[0])) for label in _labels([line]) if label
    }
    likely = _likely(labels, lines, opening)
    names = {label.name for label in likely}
    uses = [counts[name] for name in names]
    full = {label.name for label in likely if label.kind != "round" and is_full_name(label.name)}
    if names & opening and (sum(uses) >= 2 or full):
        return names
    if len(full) >= 2 or (sum(uses) >= 3 and max(uses) > 1):
        return names
    # Captions for the deaf name a speaker in capitals, and may do so only once.
    with_colons = (label for label in likely if label.kind == "colon")
    return {label.name for label in with_colons if label.name.isupper() and not label.speech.isupper()}


def _likely(labels: Sequence[_Label], lines: Sequence[Line], opening: set[str]) -> list[_Label]:
    """The labels that are a name, and stand between two sentences."""
    counts = Counter(label.name for label in labels)
    # People who take turns from the first line on need no capitals.
    typed = {name for name, count in counts.items() if count > 1 and " " not in name and not is_lead_in(name)}
    typed = typed if len(typed) > 1 and typed & opening else set()
    names = typed.union(filter(looks_like_name, counts))
    if not names:
        return []
    speech = [label.speech if label else line.text for line, label in zip(lines, _labels(lines))]
    ends = list(map(ends_sentence, speech))
    sentences = list(compress(speech, [True, *ends]))
    cased = 2 * sum(text[:1].isupper() for text in sentences) >= len(sentences)
    punctuated = 10 * sum(ends) >= len(lines)
    common = set(filter(str.islower, re.findall(r"\w+", " ".join(speech))))

    def is_likely(label: _Label) -> bool:
        name, recurs = label.name, counts[label.name] > 1
        if label.speech[:1].islower() and (cased or (not recurs and len(counts) == 1)):
            return False
        return (
            name in names
            and (label.opens_sentence or (label.opens_cue and (recurs or not punctuated)))
            and (recurs or name.isupper() or name in opening or name.lower() not in common)
        )

    return list(filter(is_likely, labels))
