"""From timed words or cues, as services and subtitles give them, to slots."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from stdq.ingest import nbest
from stdq.ingest.document import Document, Malformed, probability, quoted, seconds
from stdq.ingest.tokens import MAX_JOINED, can_be_spoken
from stdq.language.language import CODES
from stdq.language.rules.facts import table
from stdq.language.text.normalise import normalise, pieces
from stdq.model import MAX_GAP, Hypothesis, Network, Slot
from stdq.passages.pauses import SHORT_SEGMENT_MS

MAX_SLIP = 1  # seconds by which an end may lie before its start, since aligners do slip a little

_NOISE = re.compile(
    r"\[[^\[\]]*\]|<[^<>\s]+>|<\w+ \w+>|%HESITATION|^\s*+[(*]\s*+[^\W\d_]+( [a-z]+){0,2}\s*+[)*]\s*$"
    r"|^\s*+（[^（）]{1,10}）\s*$|\(\d+ \w+ [Pp]ause\)"
)
_OPENING = re.compile(r"^\s*\[[^\]]*$")
# For the languages that have a shorter code: ISO 639-3 as ElevenLabs writes it, Matroska's, and YouTube's
_TWO_LETTERS = table(
    "ara=ar ben=bn bul=bg cat=ca ces=cs cmn,zho=zh dan=da ell=el est=et fas=fa fra=fr heb=he hin=hi hrv=hr"
    " hun=hu ind=id isl=is ita=it jpn=ja kaz=kk kor=ko lav=lv lit=lt mkd=mk msa=ms nor=no pol=pl por=pt"
    " ron=ro rus=ru slk=sk slv=sl spa=es srp=sr swa=sw swe=sv tam=ta tha=th tur=tr ukr=uk urd=ur vie=vi"
    " afr=af alb,sqi=sq baq,eus=eu chi=zh cym,wel=cy cze=cs fre=fr gle=ga glg=gl gre=el ice=is iw=he mac=mk"
    " may=ms nno=nn nob=nb per=fa rum=ro slo=sk tel=te"
)
_LONGEST_NOTE = 8  # words, of a note like "[door slams shut]"


class Timed(NamedTuple):
    """A word, or a cue whose words all share its times."""

    text: str
    start: float | None = None
    end: float | None = None
    confidence: float = 1.0
    speaker: str = ""


def timed(
    text: Any, start: Any, end: Any, confidence: Any = None, speaker: Any = None, *, per_second: float = 1
) -> Timed:
    """Check a file's values. `None` is a value that the file does not give."""
    if not isinstance(text, str):
        raise Malformed(f"the word {quoted(text)} is not text.")
    try:
        start = None if start is None else seconds(start, "start", per_second)
        end = None if end is None else seconds(end, "end", per_second)
        if start is not None and end is not None and end < start - MAX_SLIP:
            raise Malformed(f"the end at {end:g} s lies before the start at {start:g} s.")
        confidence = 1.0 if confidence is None else probability(confidence)
    except Malformed as fault:
        raise Malformed(f"at {quoted(text.strip())}, {fault}") from None
    return Timed(text, start, end, confidence, speaker_name(speaker))


def forgiven(
    document: Document, text: Any, start: Any, end: Any, confidence: Any = None, speaker: Any = None
) -> Timed | None:
    """As `timed`, but a fault is only noted. A bad start costs the words, and a bad end only the end."""
    try:
        checked = timed(text, start, end, confidence, speaker)
        document.sound_cues += 1
        return checked
    except Malformed as fault:
        cause = str(fault)
    for kept_end, kept_confidence in (None, confidence), (end, None), (None, None):
        with suppress(Malformed):
            kept = timed(text, start, kept_end, kept_confidence, speaker)
            document.note(cause, is_kept=True)
            return kept
    document.note(cause)
    return None


def speaker_name(value: Any) -> str:
    return "" if value is None else " ".join(str(value).split())


def listed(
    items: Iterable[Mapping[str, Any]] | None,
    text: str = "word",
    start: str = "start",
    end: str = "end",
    confidence: str = "confidence",
    *,
    per_second: float = 1,
) -> list[Timed]:
    """Most JSON formats differ only in what they call these four keys."""
    return [
        timed(item[text], *map(item.get, (start, end, confidence, "speaker")), per_second=per_second)
        for item in items or ()
    ]


def language_code(name: Any) -> str | None:
    """`de` for `de`, `de-DE` or `german`."""
    code = re.split("[-_]", str(name or "").strip().lower())[0]
    return CODES.get(code) or _TWO_LETTERS.get(code) or (code if re.fullmatch("[a-z]{2,3}", code) else None)


def stated_duration(value: Any, per_second: float = 1) -> float | None:
    return seconds(value, "duration", per_second) if value else None


def join_unspaced(words: Sequence[Timed]) -> list[Timed]:
    """Where a blank begins each word, as in Whisper, a piece without one continues the word before."""
    joined: list[Timed] = []
    for word in words:
        if joined and _continues(joined[-1], word):
            before = joined.pop()
            confidence = min(before.confidence, word.confidence)
            if not normalise(word.text[:MAX_JOINED]) and "\ufffd" not in word.text:
                # Neither a comma's time nor doubt about it says anything of its word.
                word = before._replace(text=before.text + word.text)
            else:
                word = before._replace(text=before.text + word.text, end=word.end, confidence=confidence)
        joined.append(word)
    return joined


def networks(words: Sequence[Timed], within: Timed | None = None) -> list[Network]:
    """One network for each speaker's turn. `within` is the segment, which stands in if there are no words."""
    if within and not words:
        words = [within]
    speaker = within.speaker if within else ""
    turns = groupby(_with_times(without_notes(words), within), lambda word: word.speaker or speaker)
    found = [Network([[word] for word in _hypotheses(turn)], speaker=name) for name, turn in turns]
    return list(map(_as_segment, found)) if within else found


def nbest_networks(
    paths: Sequence[Sequence[Timed]], weights: Sequence[float], within: Timed | None = None
) -> list[Network]:
    """Networks of an N-best list. A rival path with no times takes those of the words that it rivals."""
    if len(paths) == 1:
        return networks(paths[0], within)
    rivals = [_hypotheses(_with_times(without_notes(path), within)) for path in paths]
    untimed = [all(word.start is None for word in path) for path in paths]
    slots = nbest.align(rivals, weights, untimed)
    speaker = within.speaker if within else ""
    return by_speaker(slots, [word._replace(speaker=word.speaker or speaker) for word in paths[0]])


def by_speaker(slots: Sequence[Slot], words: Sequence[Timed]) -> list[Network]:
    """Cut slots into turns: each belongs to the speaker of the last word that starts before its middle."""
    turns: list[tuple[str, list[Slot]]] = []
    place = 0
    for slot in filter(None, slots):
        middle = slot[0].start + slot[0].duration / 2
        while place + 1 < len(words) and (words[place + 1].start or 0) <= middle:
            place += 1
        speaker = words[place].speaker if words else ""
        if not turns or turns[-1][0] != speaker:
            turns.append((speaker, []))
        turns[-1][1].append(slot)
    return [Network(turn, speaker=speaker) for speaker, turn in turns]


def _as_segment(network: Network) -> Network:
    """Name a short segment with a long pause in it, by its start. `auto` finds a phrase over that pause."""
    words = [slot[0] for slot in network.slots]
    if not any(after.start - word.start - word.duration > MAX_GAP for word, after in pairwise(words)):
        return network
    short = words[-1].start + words[-1].duration - words[0].start <= SHORT_SEGMENT_MS / 1000
    return replace(network, utterance=f"{words[0].start:.2f}") if short else network


def _continues(before: Timed, word: Timed) -> bool:
    if not word.text[:1].strip() or not before.text[-1:].strip() or len(before.text) > MAX_JOINED:
        return False
    if before.end is not None and word.start is not None and word.start - before.end > 4 * MAX_GAP:
        return False
    return len(pieces(before.text[-1] + word.text[0])) == 1  # Chinese has no blanks to go by


def is_punctuation_of(word: str, written: str) -> bool:
    """Whether something that stands alone, and cannot be spoken, joins the word before it."""
    return written in ",.?!;:…。、，？！" and len(word) < MAX_JOINED


def without_noise(text: str) -> str:
    # All noise has one of these signs, and they are much quicker to find.
    has_sign = "[" in text or "<" in text or "(" in text or "*" in text or "%" in text or "（" in text
    return _NOISE.sub(" ", text) if has_sign else text


def without_notes(words: Sequence[Timed]) -> list[Timed]:
    """Drop a note in brackets that runs over several timed words."""
    kept, skip_to = [], 0
    for place, word in enumerate(words):
        if "[" in word.text and _OPENING.match(word.text):
            ahead = enumerate(words[place : place + _LONGEST_NOTE], place + 1)
            skip_to = next((after for after, each in ahead if "]" in each.text), skip_to)
        if place >= skip_to:
            kept.append(word)
    return kept


def _with_times(words: Sequence[Timed], within: Timed | None) -> list[Timed]:
    """Words with no times share out the gap between their neighbours, or all take the segment's times."""
    first, last = (within.start, within.end) if within else (None, None)
    if all(word.start is None for word in words):
        return [word._replace(start=first, end=last) for word in words]
    result = list(words)
    for untimed, run in groupby(range(len(words)), lambda place: words[place].start is None):
        if untimed:
            places = list(run)
            before = words[places[0] - 1] if places[0] else None
            low = (before.end or before.start) if before else first
            high = words[places[-1] + 1].start if places[-1] + 1 < len(words) else last
            low = (high or 0.0) if low is None else low
            step = max((high or 0.0) - low, 0) / len(places)
            for count, place in enumerate(places):
                result[place] = words[place]._replace(start=low + count * step, end=low + (count + 1) * step)
    return result


def _hypotheses(words: Iterable[Timed]) -> list[Hypothesis]:
    result: list[Hypothesis] = []
    for text, start, end, confidence, _ in words:
        start = round(start or 0.0, 6)
        duration = round(max((end or 0.0) - start, 0.0), 6)
        for written in without_noise(text).split():
            if can_be_spoken(written):
                result.append(Hypothesis(written, confidence, start, duration))
            elif result and is_punctuation_of(result[-1].word, written):
                result[-1] = result[-1]._replace(word=result[-1].word + written)
    return result
