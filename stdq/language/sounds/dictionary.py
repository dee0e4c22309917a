"""A user's pronunciation lexicon, in the layout of CMUdict and of Kaldi's lexicon.txt and lexiconp.txt.

line = word ["(2)"] {probability} phone {phone} ["#" comment]
"""

import re
from os import PathLike

from stdq.errors import file_error
from stdq.language.sounds import phones
from stdq.language.text.normalise import normalise

_VARIANT = re.compile(r"\(\d+\)$")
_PROBABILITY = re.compile(r"\d*\.\d+(e-?\d+)?")
_NOISE = re.compile(r"<.*>|\[.*\]|!sil|\+\+.*\+\+", re.IGNORECASE)


def read_lexicon(path: str | PathLike[str], encoding: str | None = None) -> dict[str, str]:
    """Each word's first pronunciation as sounds. The file is in ARPAbet, IPA or SAMPA throughout."""
    from stdq.files.opening import read_text

    entries: dict[str, list[str]] = {}
    for number, line in enumerate(read_text(path, encoding).splitlines(), 1):
        fields = line.partition(" # ")[0].split()
        if not fields or line.startswith((";;", "# ", "##")) or _NOISE.fullmatch(fields[0]):
            continue
        symbols = [field for field in fields[1:] if not _PROBABILITY.fullmatch(field)]
        if not symbols:
            raise file_error(path, number, f'"{fields[0][:60]}" has no phones. Write them after the word.')
        if word := normalise(_VARIANT.sub("", fields[0])):
            entries.setdefault(word, symbols)
    if not entries:
        raise file_error(path, None, "no pronunciation in it. Each line needs a word and then its phones.")

    arpabet = {word: phones.from_arpabet(symbols) for word, symbols in entries.items()}
    if sum(map(bool, arpabet.values())) >= 0.9 * len(entries):  # the rest are silences and noises
        return {word: sounds for word, sounds in arpabet.items() if sounds}
    texts = {word: "".join(symbols) for word, symbols in entries.items()}
    convert = phones.from_sampa if all(map(str.isascii, texts.values())) else phones.from_ipa
    return {word: sounds for word, text in texts.items() if (sounds := convert(text))}
