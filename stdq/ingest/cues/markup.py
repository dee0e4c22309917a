"""From a cue's text to its plain lines: tags, entities, voices, and readings written beside a word."""

import html
import re
from collections.abc import Iterable, Iterator

from stdq.ingest.cues.cue import TIME_MARK, Cue, Line

TAG = re.compile(r"</?[A-Za-z][^<>]*>|\{\\[^{}]*\}")

_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s([^<>]*)>")
_BEFORE_VOICE = re.compile(r"(?=<v[\s.])")
_BREAK = re.compile(r"<br\s*/?>|\\N", re.IGNORECASE)
_OVERLAP = re.compile(r"(?<!\S)//([^\s:/]{1,30}): ((?:(?!//).)*+)/*")  # noScribe's: //S02: Yes. //
_ESCAPED_AGAIN = re.compile(r"&(?:amp;|#38;){1,5}(?=#?\w{1,10};)")
_TOO_LONG = re.compile(r"&#\d{9,}")  # to unescape
_RUBY_TAG = re.compile(r"<r[tp]\b[^<>]*>(?:(?!</?(?:r[tpb]|ruby)\b).)*+", re.IGNORECASE)

_HAN, _HANGUL = "\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003134f々〆ヶ", "\uac00-\ud7a3"
_KANA, _ZHUYIN, _TONES = "\u3041-\u30ff\uff66-\uff9f", "\u3105-\u312fˊˇˋ˙", "āáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜ"
_OPEN, _CLOSE = r"[(（\[［{｛《〈【〔]", r"[)）\]］}｝》〉】〕]"
_PINYIN = f"[a-zü ]*+[{_TONES}][a-zü {_TONES}]*+"
# 美術館(びじゅつかん), 食べる(たべる), {猫|ねこ}, 漢字(hànzì) and 한자(漢字).
# Aozora's ｜ shows where the word with a reading begins.
_READING = re.compile(
    rf"(?<=[{_HAN}]) ?{_OPEN}(?:[{_KANA}{_ZHUYIN} ]++|{_PINYIN}){_CLOSE}"
    rf"|(?<=[{_HAN}])(?P<ending>[{_KANA}]{{1,4}}){_OPEN}[{_KANA}]{{1,30}}(?P=ending){_CLOSE}"
    rf"|\{{(?P<base>[{_HAN}{_KANA}]++)\|[{_KANA}|]++\}}"
    rf"|(?<=[A-Za-zＡ-Ｚａ-ｚ\d]){_OPEN}[{_KANA}]++{_CLOSE}"
    rf"|(?<=[{_HANGUL}]){_OPEN}[{_HAN}]++{_CLOSE}|(?<=[{_HAN}]){_OPEN}[{_HANGUL}]++{_CLOSE}"
    rf"|[|｜](?=[^|｜《]{{1,20}}《)"
)


def plain(text: str) -> str:
    """The text without tags, entities and readings. Its line breaks and time marks stay."""
    if "<" in text or "&" in text or "\\" in text:
        text = TAG.sub("", _RUBY_TAG.sub("", _BREAK.sub("\n", text)))
        text = unescaped(text.replace("\\h", " "))  # a hard blank
    return text if text.isascii() else _READING.sub(r"\g<ending>\g<base>", text)


def unescaped(text: str) -> str:
    """Tools that pass captions on often escape them once more, so `&amp;#39;` is an apostrophe too."""
    return html.unescape(_TOO_LONG.sub(" ", _ESCAPED_AGAIN.sub("&", text))) if "&" in text else text


def wording(text: str) -> str:
    """What the text says, for comparing it with another."""
    text = plain(text)
    return " ".join((TIME_MARK.sub("", text) if "<" in text else text).split())


def lines(cues: Iterable[Cue]) -> list[Line]:
    """The lines that hold something, cut also where the voice changes."""
    return [
        Line(text, speaker, cue)
        for cue in cues
        for speaker, turn in (_voices(cue) if "<v" in cue.text else [(cue.speaker, cue.text)])
        for line in plain(turn).split("\n")
        if (text := line.strip())
    ]


def _voices(cue: Cue) -> Iterator[tuple[str, str]]:
    for turn in _BEFORE_VOICE.split(cue.text):
        voice = _VOICE.match(turn)
        speaker = wording(voice[1]).removeprefix("//") if voice else cue.speaker
        if "//" not in turn:
            yield speaker, turn
            continue
        own, *overlaps = _OVERLAP.split(turn)
        yield speaker, own
        for other, aside, rest in zip(overlaps[::3], overlaps[1::3], overlaps[2::3]):
            yield from [(other, aside), (speaker, rest)]
