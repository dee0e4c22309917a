"""The tokens that passages are filed under and that terms are looked up by."""

from hashlib import blake2b

# A token is one of these letters and then its text. It holds no white space and is at most 255 bytes.
WORD, GRAM, SPEAKER, LANGUAGE, LOT = "w", "g", "p", "l", "s"
DIALOGUE = SPEAKER + "many"  # for a passage with more than one
# Half of all passages are filed under the first, half of those under the second too, and so on.
LOTS = [f"{LOT}{number}" for number in range(1, 25)]

_UMLAUTS = str.maketrans("äöü", "aou")


def unlauted(word: str) -> str:
    """A word often gets an umlaut as a part of a compound, so parts are looked up without."""
    return word if word.isascii() else word.translate(_UMLAUTS)


def language_token(code: str) -> str:
    return LANGUAGE + code


def trigram_tokens(sounds: str) -> list[str]:
    return [GRAM + sounds[at : at + 3] for at in range(len(sounds) - 2)]


def halvings(passages: int, most: int) -> int:
    """How often so many passages must be halved, for `most` or fewer to be left."""
    return min((max(passages - 1, 0) // most).bit_length(), len(LOTS))


def lot_token(halvings: int) -> list[str]:
    """What to ask for besides, to get such a sample of a query's passages."""
    return LOTS[:halvings][-1:]


def speaker_token(speaker: str) -> str:
    return SPEAKER + blake2b(speaker.encode(errors="replace"), digest_size=8).hexdigest()
