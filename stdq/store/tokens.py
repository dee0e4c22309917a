"""The tokens that passages are filed under and that terms are looked up by."""

import re
from hashlib import blake2b

from stdq.language.phones import VOWELS, classes
from stdq.store.base import GRAM, SKELETON, SPEAKER

_NO_VOWELS = str.maketrans("", "", "".join(VOWELS))
_REPEATS = re.compile(r"(.)\1+")


def trigram_tokens(sounds: str) -> list[str]:
    folded = classes(sounds)
    return [GRAM + folded[at : at + 3] for at in range(len(folded) - 2)]


def skeleton_token(sounds: str) -> str:
    """A word's consonant classes: what is left of it after most mishearings."""
    return SKELETON + _REPEATS.sub(r"\1", classes(sounds.translate(_NO_VOWELS)))[:16]


def speaker_token(speaker: str) -> str:
    return SPEAKER + blake2b(speaker.encode(errors="replace"), digest_size=8).hexdigest()
