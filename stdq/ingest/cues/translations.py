"""Subtitles in two languages at once: which lines belong together, so that a phrase skips the other ones."""

import re
import unicodedata
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

from stdq.ingest.cues.cue import Line
from stdq.language.text.normalise import words
from stdq.passages.pauses import ends_sentence

_LATIN = r"A-Za-z\u00aa-\u02ff\u1e00-\u1eff\uff21-\uff5a"
_NOT_LATIN = re.compile(rf"[^\W\d_{_LATIN}]")
_MANY_CUES = 50  # from which the commonest words tell two languages apart
_LONGEST_LINE = 300  # characters, of a text and its translation
# Words that are common in one language and rare in the others
_SIGNS = {
    "en": "the and you that with this it what they would there",
    "de": "und ist nicht ich wir sie ein eine mit über auf zu",
    "nl": "het een niet ik wij zijn van naar dat voor",
    "fr": "je et est nous vous une des du dans pas sur avec ce",
    "es": "el los las y pero muy esto qué fue",
    "it": "il gli che è di non sono della abbiamo questo",
    "pt": "não você uma os em é com pela pelo isso",
}
_LANGUAGE_OF = {word: code for code, signs in _SIGNS.items() for word in signs.split()}
_KANA, _HAN = re.compile("[\u3041-\u30ff]"), re.compile("[\u3400-\u9fff]")


def with_lines_apart(lines: list[Line]) -> list[Line]:
    """Where nearly every line holds a text and its translation in another script, make two lines of it."""
    if 2 * sum(line.text.isascii() for line in lines) > len(lines):
        return lines
    parts = [_by_script(line.text) for line in lines]
    if sum(len(own) == 2 for own in parts) < max(2, 0.8 * len(lines)):
        return lines
    return [Line(text, line.speaker, line.cue) for line, own in zip(lines, parts) for text in own]


def _by_script(text: str) -> list[str]:
    """The text in two parts, if several Latin words stand before or after all those of another script."""
    tokens = text.split() if len(text) <= _LONGEST_LINE and _NOT_LATIN.search(text) else []
    other = [at for at, token in enumerate(tokens) if _NOT_LATIN.search(token)]
    if not other:
        return [text]
    before, after = other[0], len(tokens) - other[-1] - 1
    cut = before if before > after else other[-1] + 1
    return [" ".join(tokens[:cut]), " ".join(tokens[cut:])] if max(before, after) >= 2 else [text]


def strands(lines: Sequence[Line]) -> list[str]:
    """For each line, a name for its language or track. All have the same if nothing runs side by side."""
    scripts = ["LATIN" if line.text.isascii() else _script(line.text) for line in lines]
    for keys in [line.cue.track for line in lines], scripts:
        if len(set(keys)) > 1 and (beside := _side_by_side(lines, keys)):
            return [key if key in beside else "main" for key in keys]
    return _by_position(lines)


def _script(text: str) -> str:
    """Latin names and numbers stand in any language's lines, so any other letter decides."""
    letter = _NOT_LATIN.search(text)
    script = unicodedata.name(letter[0], "CJK").split()[0] if letter else "LATIN"
    return "CJK" if script.startswith(("HIRAGANA", "KATAKANA", "IDEOGRAPHIC", "HALFWIDTH")) else script


def _side_by_side(lines: Sequence[Line], keys: Sequence[str]) -> set[str]:
    """The keys whose lines are mostly shown together with those of the commonest key."""
    spans = defaultdict(list)
    for line, key in zip(lines, keys):
        spans[key].append((line.cue.start, line.cue.end or line.cue.start))
    main, *others = sorted(spans, key=lambda key: -len(spans[key]))

    def together(start: float, end: float) -> bool:
        at = bisect_right(spans[main], ((start + end) / 2, 0)) - 1
        return at >= 0 and (start + end) / 2 < spans[main][at][1]

    shared = {key: sum(together(*span) for span in spans[key]) for key in others}
    return {
        key
        for key, count in shared.items()
        if count >= 2 and 2 * count > len(spans[key]) and 5 * count >= len(spans[main])
    }


def _by_position(lines: Sequence[Line]) -> list[str]:
    """In one script, a translation is the lower half of what is shown at a time."""
    if len(lines) < 1.5 * len({line.cue.start for line in lines}):  # most lines are shown alone
        return ["main"] * len(lines)
    shown = [list(own) for _, own in groupby(lines, lambda line: (line.cue.start, line.cue.end))]
    halves = [
        [" ".join(line.text for line in half) for half in (own[: len(own) // 2], own[len(own) // 2 :])]
        for own in shown
        if len(own) in (2, 4) and own[0].speaker == own[-1].speaker
    ]
    if len(halves) < max(2, 0.7 * len(shown)) or not _are_translations(halves):
        return ["main"] * len(lines)
    return ["lower" if 2 * at >= len(own) else "main" for own in shown for at in range(len(own))]


def _are_translations(halves: Sequence[Sequence[str]]) -> bool:
    """The halves of a wrapped sentence share their words. A translation shares its sentences' ends."""
    languages = [_language(side) for side in zip(*halves)]
    if all(languages) and languages[0] != languages[1]:
        return True
    ends = [[ends_sentence(text) for text in pair] for pair in halves]
    both, either = sum(map(all, ends)), sum(map(any, ends))
    if both < 0.8 * either:
        return False
    upper, lower = (Counter(words(" ".join(side))) for side in zip(*halves))
    if len(halves) >= _MANY_CUES:
        return sum(4 * lower[word] >= count for word, count in upper.most_common(10)) <= 3
    openings = [pair for pair, before in zip(halves, [[True], *ends]) if all(before)]
    begin_alike = all(one[:1].islower() == other[:1].islower() for one, other in openings)
    return 0 < both < len(halves) and begin_alike and 4 * (upper & lower).total() <= upper.total()


def _language(texts: Sequence[str]) -> str | None:
    """The language of these lines, if most of them show it."""
    if any(map(_HAN.search, texts)) and not any(map(_KANA.search, texts)):
        return "zh"
    by_text = (["ja"] if _KANA.search(text) else set().union(*map(_signs_in, text.split())) for text in texts)
    shown = Counter(code for codes in by_text for code in codes)
    code, count = max(shown.items(), key=lambda item: item[::-1], default=(None, 0))
    return code if 2 * count >= len(texts) and 2 * count > shown.total() else None


@lru_cache(maxsize=1 << 15)
def _signs_in(written: str) -> tuple[str, ...]:
    """The languages that a written word is a sign of."""
    return tuple(_LANGUAGE_OF[word] for word in words(written) if word in _LANGUAGE_OF)
