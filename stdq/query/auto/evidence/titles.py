"""What a recording is said to be about: its name, and its title, guests, description and other metadata."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stdq.language.text.folding import unaccented
from stdq.language.text.normalise import Words
from stdq.passages.batch import numbered
from stdq.query.auto.evidence.table import CandidateTable, total
from stdq.query.context import SearchContext

_NO_WORDS = "url", "date"
_APART = bytes(letter if letter > 127 or chr(letter).isalnum() else ord(" ") for letter in range(256))
_MARKS = re.compile(r"[^\w\0-\x7f]")


class TitleFeatures(NamedTuple):
    """People wrote these texts, so a name in them is spelt right. Without any, all are 0."""

    term_in_title: np.ndarray
    heard_in_title: np.ndarray
    spelling_by_title: np.ndarray
    heard_in_titles: np.ndarray


def title_features(context: SearchContext, table: CandidateTable) -> np.ndarray:
    """A row of `TitleFeatures` for each."""
    names, recording = numbered([key.recording for key in table.keys])
    metadata, recordings = context.metadata(names), recording[table.transcript].tolist()
    texts = [_about(name, metadata[name]) for name in names]

    def named(wordings: list[Words], ids: np.ndarray) -> np.ndarray:
        ways = list(map(_ways, wordings))
        pairs, pair = numbered(list(zip(ids.tolist(), recordings)))
        return np.array([ways[at][0] in texts[own] or ways[at][1] in texts[own] for at, own in pairs])[pair]

    has_term = named([term.words for term in table.terms], table.term)
    has_heard = named(table.spellings, table.spelling) & ~table.literal
    columns = TitleFeatures(
        term_in_title=has_term,
        heard_in_title=has_heard,
        spelling_by_title=total(table.spelling, has_term) / (total(table.spelling) + 1),
        heard_in_titles=total(table.spelling, has_heard) > 0,
    )
    return np.array(columns).T


def is_named(spellings: Sequence[Words], text: str) -> bool:
    """Whether a title or a description has any of these."""
    plain = _plain_about(text)
    return any(way in plain for words in spellings for way in _ways(words))


def _about(name: str, metadata: Mapping[str, str]) -> bytes:
    return _plain_about(name, *(value for key, value in metadata.items() if key not in _NO_WORDS))


@lru_cache(1 << 12)
def _plain_about(*texts: str) -> bytes:
    return _plain(" ".join(texts))


@lru_cache(1 << 14)
def _ways(words: Words) -> tuple[bytes, bytes]:
    """Apart, and as one word."""
    return _plain(" ".join(words)), _plain("".join(words))


def _plain(text: str) -> bytes:
    """Words without case or accents, each between spaces. Normalising show notes would take far longer."""
    if not text.isascii():
        text = re.sub(r"[^\0-\x7f]+", lambda run: _MARKS.sub(" ", unaccented(run[0].casefold())), text)
    return b" %s " % b" ".join(text.lower().encode(errors="replace").translate(_APART).split())
