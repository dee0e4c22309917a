"""From what was written to the words that are compared. Terms and transcripts go the same way."""

import re
import unicodedata

VERSION = 1  # an archive records it: other rules would file the same text under other words
MAX_LETTERS = 60  # of a word; the rest is cut, so that a token fits the engine's 255 bytes

_APOSTROPHES = str.maketrans(dict.fromkeys("’‘ʼ`´′", "'"))
# Thai, Lao, Myanmar, Khmer, kana and Han put no spaces between words, so each letter counts as one.
_UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003134f"
)
_BREAK = re.compile(
    rf"(?<=[^\W_][-‐‑–—/])(?=[^\W_])|(?<=[{_UNSPACED}、。，！？])(?=[^\W_])|(?<=[^\W_])(?=[{_UNSPACED}])"
)
_PHONES = re.compile(r"/[a-z]{1,2}\d?(_[a-z]{1,2}\d?)*/|[a-z]{1,2}(_[a-z]{1,2})+")
_KEPT = set("&%#@+$€£¥§°")
_LOOSE = re.compile(r"^['+#@]+(?=\w)|@@$|(?<!\d)[.,:]|[.,:](?!\d)")


def is_phones(word: str) -> bool:
    """Whether this is a recogniser's phone or multigram unit, such as `/k_ae_t/`."""
    return _PHONES.fullmatch(word) is not None


def normalise(written: str) -> str:
    """One word without case, punctuation or sub-word marks. Empty if nothing of it can be spoken."""
    if written.isascii() and written.isalnum():
        return written.lower()[:MAX_LETTERS]
    text = unicodedata.normalize("NFKC", written[: 8 * MAX_LETTERS].translate(_APOSTROPHES))
    text = unicodedata.normalize("NFKC", text.casefold()).replace("i\u0307", "i")
    if is_phones(text):
        return f"/{text.strip('/')[: MAX_LETTERS - 2]}/"
    text = "".join(c for c in text if c in _KEPT or c in "'.,:" or unicodedata.category(c)[0] in "LMN")
    return _LOOSE.sub("", text).strip("'")[:MAX_LETTERS]


def pieces(written: str) -> list[str]:
    """Cut one written word after its hyphens and slashes, and between letters of unspaced scripts."""
    if written.isascii() and written.isalnum():
        return [written]
    return _BREAK.split(unicodedata.normalize("NFC", written))


def words(text: str) -> list[str]:
    """The words of a text, as the archive files them."""
    return [word for written in text.split() for piece in pieces(written) if (word := normalise(piece))]
