"""NIST's time-marked conversation format (SCTK, doc/infmts.htm).

    ;; a comment
    RECORDING CHANNEL START DURATION WORD [CONFIDENCE [TYPE [SPEAKER]]]

Rival paths stand between `<ALT_BEGIN>`, `<ALT>` and `<ALT_END>`, which have `*` for times.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from stdq.ingest import nbest
from stdq.ingest.document import MAX_SECONDS, Document, Malformed, probability, quoted, seconds
from stdq.ingest.tokens import spoken
from stdq.model import Hypothesis, Network, Slot, Transcript

_LINE = re.compile(r"\S+\s+\S+\s+(\d*[.,]\d+\s+\d*[.,]?\d+\s+\S+|\*\s+\*\s+<ALT\w*>)(\s+\S+){0,3}")
_ABSENT = {"NA", "<NA>", "N/A", "-", "*", "null"}


@dataclass(slots=True)
class _Channel:
    slots: list[Slot] = field(default_factory=list)
    starts: list[float] = field(default_factory=list)  # all slots of an ALT block have the block's
    speakers: list[str] = field(default_factory=list)
    branches: list[list[Hypothesis]] | None = None  # of the ALT block that is open
    block_line: int | None = None
    block_speaker: str = ""


def recognises(head: str) -> bool:
    lines = [line for line in map(str.strip, head.split("\n", 200)[:200]) if line and line[:2] != ";;"]
    return bool(lines) and all(_LINE.fullmatch(line) for line in lines[:3])


def read(document: Document) -> Iterator[Transcript]:
    channels: dict[tuple[str, str], _Channel] = defaultdict(_Channel)
    words: dict[str, str] = {}
    recording = name = ""
    channel = _Channel()
    for line in document.lines():
        fields = line.split()
        count = len(fields)
        if not count or fields[0].startswith(";;"):
            continue
        if not 5 <= count <= 8:
            fields = _without_comment(fields)
            count = len(fields)
        if fields[0] != recording or fields[1] != name:
            recording, name = fields[:2]
            channel = channels[recording, name]
        token = fields[4]
        if (word := words.get(token)) is None:
            if token.upper() in ("<ALT_BEGIN>", "<ALT>", "<ALT_END>"):
                _branch(channel, token.upper(), document.line)
                continue
            word = words[token] = spoken(token.replace("\\;", ";"))
        try:  # the common case, without a call for each number
            start, duration = float(fields[2]), float(fields[3])
            posterior = float(fields[5]) if count > 5 else 1.0
            plain = 0 <= start <= MAX_SECONDS and 0 <= duration <= MAX_SECONDS and 0 <= posterior <= 1
        except ValueError:
            plain = False
        if not plain:
            if not word and fields[2] == "*":
                continue
            start, duration = seconds(fields[2], "start"), seconds(fields[3], "duration")
            posterior = probability(fields[5]) if count > 5 and fields[5] not in _ABSENT else 1.0
        if not word:
            continue
        hypothesis = tuple.__new__(Hypothesis, (word, posterior, start, duration))
        speaker = fields[7] if count > 7 and fields[7] not in _ABSENT else ""
        if channel.branches is None:
            channel.slots.append([hypothesis])
            channel.starts.append(start)
            channel.speakers.append(speaker)
        else:
            channel.branches[-1].append(hypothesis)
            channel.block_speaker = speaker
    for (recording, name), channel in channels.items():
        if channel.branches is not None:
            raise Malformed("this <ALT_BEGIN> has no <ALT_END>.", channel.block_line)
        yield Transcript(recording, _networks(channel), channel=name)


def _without_comment(fields: list[str]) -> list[str]:
    line = " ".join(fields)
    fields = line.partition(" ;;")[0].split()
    if not 5 <= len(fields) <= 8:
        raise Malformed(
            f"{quoted(line)} is not a CTM line: recording, channel, start, duration and word,"
            " then at most a confidence, a type and a speaker, with blanks between them."
        )
    return fields


def _branch(channel: _Channel, mark: str, line: int | None) -> None:
    if mark == "<ALT_BEGIN>":
        if channel.branches is not None:
            raise Malformed("an <ALT_BEGIN> stands inside another ALT block.")
        channel.branches, channel.block_line = [[]], line
    elif channel.branches is None:
        raise Malformed(f"this {mark} has no <ALT_BEGIN>.")
    elif mark == "<ALT>":
        channel.branches.append([])
    else:
        slots = nbest.align(channel.branches, [1.0] * len(channel.branches))
        start = min((word.start for branch in channel.branches for word in branch), default=0.0)
        channel.slots += slots
        channel.starts += [start] * len(slots)
        channel.speakers += [channel.block_speaker] * len(slots)
        channel.branches = None


def _networks(channel: _Channel) -> list[Network]:
    """One network for each speaker's turn. Words that start together keep the file's order."""
    slots, speakers = channel.slots, channel.speakers
    if any(start > following for start, following in pairwise(channel.starts)):
        order = sorted(range(len(slots)), key=channel.starts.__getitem__)
        slots, speakers = [slots[place] for place in order], [speakers[place] for place in order]
    networks, start = [], 0
    for speaker, turn in groupby(speakers):
        end = start + len(list(turn))
        networks.append(Network(slots[start:end], speaker=speaker))
        start = end
    return networks
