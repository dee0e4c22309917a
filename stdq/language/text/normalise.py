"""From what was written to the words that are compared. Terms and transcripts go the same way.

A few rules depend on the language, such as Serbian's two scripts. Whatever is compared with an archive's
words must therefore be normalised with the language's code.
"""

import re
import unicodedata

from stdq.language.text.folding import DOTTED_I, fold

VERSION = 2  # an archive records it: other rules would file the same text under other words
MAX_LETTERS = 60  # of a word; the rest is cut, so that a token fits the engine's 255 bytes
PUNCTUATION = "\"'.,;:!?…“”„«»()[]。、，！？"  # that stands round a written word

Words = tuple[str, ...]  # normalised

_SIGNS = str.maketrans(dict.fromkeys("’‘ʼʻ`´′׳", "'") | {"٫": ".", "٬": ",", "٪": "%"})
# Thai, Lao, Myanmar, Khmer, kana and Han put no spaces between words, so each letter counts as one.
_MARKED = "\u0e00-\u0e4f\u0e5a-\u0ecf\u0eda-\u0eff\u1000-\u103f\u104a-\u109f\u1780-\u17df"  # without digits
HAN = "\u3005-\u3007\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003134f"
UNSPACED = f"{_MARKED}\u3040-\u30ff\uff66-\uff9f{HAN}"
_LETTER = r"(?![\uff9e\uff9f])[^\W_]"  # not a vowel or tone mark: that stays with the letter before it
_BREAK = re.compile(
    rf"(?:(?<=[^\W_][-‐‑–—/־])|(?<=[{UNSPACED}、。，！？])|(?<=[^\W_])(?=[{UNSPACED}]))(?={_LETTER})"
)
_PHONES = re.compile(r"/[a-z]{1,2}\d?(_[a-z]{1,2}\d?)*/|[a-z]{1,2}(_[a-z]{1,2})+")
_KEPT = set("&%#@+$€£¥§°")
_LOOSE = re.compile(r"^['+#@]+(?=\w)|@@$|(?<!\d)[.,:]|[.,:](?!\d)")


def is_phones(word: str) -> bool:
    """Whether this is a recogniser's phone or multigram unit, such as `/k_ae_t/`."""
    return _PHONES.fullmatch(word) is not None


def is_mark(written: str) -> bool:
    """Whether this begins with a vowel or tone mark of an unspaced script, cut off from its letter."""
    return "\u0e00" <= written < "\u1800" and unicodedata.category(written[0])[0] == "M"


def normalise(written: str, code: str = "") -> str:
    """One word without case, punctuation or sub-word marks. Empty if nothing of it can be spoken."""
    if code in DOTTED_I:
        written = re.sub("I(?!\u0307)", "ı", written)
    if written.isascii() and written.isalnum():
        return written.lower()[:MAX_LETTERS]
    text = unicodedata.normalize("NFKC", written[: 8 * MAX_LETTERS].translate(_SIGNS))
    text = unicodedata.normalize("NFKC", text.casefold()).replace("i\u0307", "i")
    if is_phones(text):
        return f"/{text.strip('/')[: MAX_LETTERS - 2]}/"
    text = "".join(c for c in text if c in _KEPT or c in "'.,:" or unicodedata.category(c)[0] in "LMN")
    return fold(_LOOSE.sub("", text).strip("'"), code).strip("'")[:MAX_LETTERS]


def pieces(written: str) -> list[str]:
    """Cut one written word after its hyphens and slashes, and between letters of unspaced scripts."""
    if written.isascii() and written.isalnum():
        return [written]
    return _BREAK.split(unicodedata.normalize("NFC", written))


def words(text: str, code: str = "") -> list[str]:
    """The words of a text, as the archive files them."""
    return [word for written in text.split() for piece in pieces(written) if (word := normalise(piece, code))]
