"""TalkBank's CHAT, as CLAN saves it (https://talkbank.org/0info/manuals/CHAT.html).

@Participants:	ANN Ann_Lee Adult
*ANN:	<send it> [/] send it (.) to the &-uh o:ffice . •1500_3000•

A bullet, which is the character U+0015, has the milliseconds of the text before it. A line that begins with
a tab goes on from the one above, and one with `%` is a remark. Words without a bullet follow the last one.
"""

import re
from collections.abc import Iterator

from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue, cue
from stdq.ingest.document import Document, Malformed, quoted
from stdq.model import Transcript

_TIER = re.compile(r"([@*%][^:\t]*+):?\s*+(.*)", re.DOTALL)
_BULLET = re.compile("\x15([^\x15]*+)\x15")
_SPAN = re.compile(r"(?<![^_])(\d{1,12})_(\d{1,12})-?$")  # an older one begins with the sound file's name
_NOT_SAID = re.compile(
    r"\[[^\[\]]*+\]|\([\d:.]++\)|↫[^↫]*+↫|\x02."  # codes, pauses, stuttering, and underlining
    r"|(?<![^\s<])(?:&[=*+{}]|\+|0(?=[^\W\d]|\s|$))\S*+"  # events, fragments, linkers, and omitted words
    r"|\b(?:xxx|yyy|www)\b|[@$][\w:$&+]*+"  # what was not understood, and a word's kind
)
# How a word was said: overlaps, pitch, pace and voice, and the sounds that were left out, as in (be)cause
_MARKS = re.compile(r"(?<!\S)&[-~]?|[<>():^⌈⌉⌊⌋↑↓↗↘→⇗⇘∞≈≋≡∙∆∇°⁇⁎▁▔◉☺♋∬∮§↻⤇⤆‡„ˈˌ≠]")


def recognises(head: str) -> bool:
    return head.lstrip().startswith("@") and bool(re.search(r"^@(Begin|Participants)\b", head, re.MULTILINE))


def read(document: Document) -> Iterator[Transcript]:
    cues: list[Cue | None] = []
    names: dict[str, str] = {}
    language, last_end, is_timed = None, 0.0, False
    for line, kind, content in _tiers(document.text):
        document.line = line
        if kind == "@Languages":
            language = re.split(r"[,\s]", content)[0]
        elif kind == "@Participants":  # each has a code, perhaps a name, and a role
            people = map(str.split, content.split(","))
            names = {person[0]: person[1].replace("_", " ") for person in people if len(person) > 2}
        elif kind.startswith("*"):
            speaker = names.get(kind[1:], kind[1:])
            *timed, rest = _BULLET.split(content)
            for said, bullet in zip(timed[::2], timed[1::2]):
                if span := _SPAN.search(bullet):
                    one = cue(document, _words(said), int(span[1]) / 1000, int(span[2]) / 1000, speaker)
                    last_end, is_timed = (one.end or one.start) if one else last_end, True
                    cues.append(one)
                else:
                    document.note(
                        f"the bullet {quoted(bullet)} is not two times, like 1500_3000.", is_kept=True
                    )
                    cues.append(Cue(last_end, None, _words(said), speaker))
            if any(map(str.isalnum, words := _words(rest))):
                cues.append(Cue(last_end, None, words, speaker))
    if not is_timed:
        raise Malformed("no utterance has times. Link the transcript to its recording in CLAN.", 1)
    yield transcript(document.recording, cues, language)


def _tiers(text: str) -> Iterator[tuple[int, str, str]]:
    """Each tier's first line, its kind and its content."""
    line = 1
    for block in re.split(r"\n(?=[@*%])", text):
        if tier := _TIER.match(block):
            yield line, tier[1].strip(), tier[2]
        line += block.count("\n") + 1


def _words(said: str) -> str:
    text = _MARKS.sub("", _NOT_SAID.sub("", said))
    return " ".join(text.replace("_", " ").replace("+", " ").split())
