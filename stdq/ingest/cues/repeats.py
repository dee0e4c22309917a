"""Text that is shown more than once, though it was said once. All of these take cues in time order."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise, starmap

from stdq.ingest.cues.cue import TIME_MARK, Cue, escaped, time_mark
from stdq.ingest.cues.markup import TAG, plain, wording

_FLASH = 0.02  # seconds: YouTube's cues between two scrolls
_LINE_END = re.compile(r"\n|<br\s*/?>")
_STYLED = re.compile(r"(<(?:[ubc]|font|span)\b[^<>]*>)([^<]*)")


def without_highlights(cues: list[Cue]) -> list[Cue]:
    """Karaoke captions repeat a cue for each word, with that word marked. Make one cue with timed words."""
    if not any("<" in cue.text and _STYLED.search(cue.text) for cue in cues):
        return cues
    groups = [list(group) for _, group in groupby(cues, lambda cue: wording(cue.text))]
    repeated = [cue for group in groups if _can_be_karaoke(group) for cue in group]
    uses: Counter[str] = Counter()
    letters: Counter[str] = Counter()
    for cue in repeated:
        for tag, text in dict(_STYLED.findall(cue.text)).items():
            uses[tag] += 1
            letters[tag] += len(text)
    if not uses or 4 * len(repeated) < len(cues):
        return cues
    # Words that were said, or will be, can have styles too. The word being said always has its own.
    highlight = min(uses, key=lambda tag: (-uses[tag], letters[tag]))
    return [cue for group in groups for cue in _with_timed_words(group, highlight)]


def _can_be_karaoke(group: Sequence[Cue]) -> bool:
    """Where words have times of their own, as YouTube's do, their tags are no highlights."""
    return len({cue.text for cue in group}) > 1 and not any(TIME_MARK.search(cue.text) for cue in group)


def _with_timed_words(group: Sequence[Cue], highlight: str) -> Iterator[Cue]:
    """One cue for each time that the highlight runs through the group's text."""
    shown: list[Cue] = []
    spans: list[tuple[int, int, Cue]] = []  # where a highlight lies in the plain text, and when
    for cue in group:
        before, found, after = cue.text.partition(highlight)
        begin = len(_bare(before))
        end = begin + len(_bare(TAG.split(after, 1)[0]))
        if spans and found and end <= spans[-1][1]:
            yield _timed(shown, spans)
            shown, spans = [], []
        shown.append(cue)
        if found:  # a highlight that grows marks its new words
            spans.append((max(begin, spans[-1][1]) if spans else begin, end, cue))
    yield from [_timed(shown, spans)] if spans else shown


def _bare(text: str) -> str:
    return TIME_MARK.sub("", plain(text))


def _timed(shown: Sequence[Cue], spans: Sequence[tuple[int, int, Cue]]) -> Cue:
    text, parts, done = _bare(spans[0][2].text), [], 0
    for begin, end, cue in spans:
        word = time_mark(cue.start) + escaped(text[begin:end]) + time_mark(cue.end or cue.start)
        parts += [escaped(text[done:begin]), word]
        done = end
    voice = re.match(r"\s*<v[\s.][^<>]*>|", shown[0].text)
    marked = (voice[0] if voice else "") + "".join(parts) + escaped(text[done:])
    return replace(shown[0], end=shown[-1].end, text=marked)


def without_copies(cues: list[Cue]) -> list[Cue]:
    """Drop a cue that says what another says at the same time: a second layer, or a stream's seam."""
    if not any(starmap(_is_shown_with, pairwise(cues))):
        return cues
    kept: list[Cue] = []
    latest: dict[tuple[str, ...], Cue] = {}
    for cue in cues:
        key = wording(cue.text), cue.speaker, *re.findall(r"<v[\s.][^<>]*>", cue.text)
        first = latest.get(key)
        if first and first.end and cue.end and _is_shown_with(first, cue):
            first.end = max(first.end, cue.end)
        else:
            kept.append(cue)
            latest[key] = cue
    return kept


def _is_shown_with(first: Cue, later: Cue) -> bool:
    return later.start < (first.start + (first.end or 0)) / 2


def without_scrolls(cues: list[Cue]) -> list[Cue]:
    """Rolling captions show lines again, above the next one. Elsewhere a repeat was spoken twice."""
    if 3 * sum("\n" in cue.text or "<br" in cue.text or _is_flash(cue) for cue in cues) < len(cues):
        return cues
    shown = _LINE_END.split("\n".join([cue.text for cue in cues]))
    if 3 * (len(shown) - len(set(map(wording, shown)))) < len(cues):  # too few lines come twice
        return cues
    lines = [[line for line in _LINE_END.split(cue.text) if wording(line)] for cue in cues]
    texts = [list(map(wording, own)) for own in lines]
    repeats = [_carried_over(before, now) for before, now in pairwise([[], *texts])]
    scrolls = sum(
        repeat > 0 and (len(own) > 1 or _is_flash(cue)) for cue, own, repeat in zip(cues, lines, repeats)
    )
    if 3 * scrolls < len(cues):
        return cues
    return [
        replace(cue, text="\n".join(own[repeat:])) if repeat and not TIME_MARK.search(own[0]) else cue
        for cue, own, repeat in zip(cues, lines, repeats)
    ]


def without_echoes(cues: list[Cue]) -> list[Cue]:
    """A line with timed words that is at once shown again without its times has rolled up.

    `without_scrolls` needs many repeats to be sure. This needs only one.
    """
    for before, cue in pairwise(cues):
        if "<" in before.text and cue.start - (before.end or 0) < _FLASH:
            last = before.text.rstrip().rpartition("\n")[2]
            first, _, rest = cue.text.lstrip().partition("\n")
            if TIME_MARK.search(last) and not TIME_MARK.search(first) and wording(first) == wording(last):
                cue.text = rest
    return cues


def _is_flash(cue: Cue) -> bool:
    return 0 <= (cue.end or 0) - cue.start < _FLASH


def _carried_over(before: list[str], now: list[str]) -> int:
    """How many of a cue's first lines are the last lines of the cue before. A screen has up to four."""
    return next((count for count in (3, 2, 1) if len(now) >= count and before[-count:] == now[:count]), 0)
