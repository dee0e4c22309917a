"""Which tokens each passage of a transcript is filed under."""

from collections.abc import Iterator, Sequence
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from stdq.model import Key
from stdq.passages.batch import numbered, ranges
from stdq.passages.cutting import Cut
from stdq.passages.encoding import CERTAIN, OPENS_SLOT, turns_of
from stdq.passages.tokens import DIALOGUE, GRAM, LOTS, WORD, language_token, speaker_token

TRIGRAM_POSTERIOR = 0.05  # rarer rivals would file every lattice passage under every trigram
_BITS = 21  # of a code point, so that three fit one integer

# Tokens; then for each use of one, its index among them and the hypothesis that has it, in order.
Uses = tuple[list[str], np.ndarray, np.ndarray]


class Postings(NamedTuple):
    """Passage `passage_ids[i]` is filed under `tokens[token_ids[i]]`. No pair comes twice."""

    tokens: Sequence[str] = ()
    token_ids: np.ndarray = np.zeros(0, np.int32)
    passage_ids: np.ndarray = np.zeros(0, np.int32)


class _Strands(NamedTuple):
    """The hypotheses that give trigrams, and their sounds."""

    path: np.ndarray
    path_sounds: list[str]
    rivals: np.ndarray
    rival_sounds: list[str]  # each after a zero, and with two phones of the best path on each side


def postings(cut: Cut, language: str) -> Postings:
    size, begins, ends = len(cut.edges), cut.edges[:, 0], cut.edges[:, 2]
    speakers = [(at, {name for *_, name in turns_of(notes)}) for at, notes in enumerate(cut.notes) if notes]
    labels = [(speaker_token(name), at) for at, names in speakers for name in sorted(names) if name]
    labels += [(DIALOGUE, at) for at, names in speakers if len(names) > 1]
    labels += [(language_token(language), at) for at in range(size)]
    tokens, label_ids = numbered([token for token, _ in labels])
    # A pair is one integer, so that a single sort shows those that repeat.
    pairs = [label_ids << 32 | np.array([at for _, at in labels], int)]
    for names, token_ids, holders in _word_uses(cut), _trigram_uses(_strands(cut)):
        low, high = np.searchsorted(holders, begins), np.searchsorted(holders, ends)
        passage_ids = np.repeat(np.arange(size), high - low)
        pairs.append((token_ids[ranges(low, high - low)] + len(tokens)) << 32 | passage_ids)
        tokens += names
    ordered = np.sort(np.concatenate(pairs))
    distinct = ordered[np.diff(ordered, prepend=-1) > 0]
    return Postings(tokens, (distinct >> 32).astype(np.int32), distinct.astype(np.int32))


def with_lots(filed: Postings, key: Key, passages: int) -> Postings:
    """A passage is in each of the `LOTS` by a chance that only its key and its number decide."""
    seed = int.from_bytes(blake2b("\t".join(key).encode(), digest_size=4).digest())
    draws = (seed + 0x9E3779B9 * np.arange(passages)) % (1 << 32)  # the golden ratio spreads them evenly
    lots, drawn = np.nonzero(draws < (1 << 31) >> np.arange(len(LOTS))[:, None])
    token_ids = np.append(filed.token_ids, lots + len(filed.tokens))
    return Postings([*filed.tokens, *LOTS], token_ids, np.append(filed.passage_ids, drawn))


def analyzed_sounds(cut: Cut) -> Iterator[list[str]]:
    """For each passage, the texts from which an engine makes its trigrams, which reach past its end."""
    strands, edges = _strands(cut), cut.edges.T[::2]
    path, offsets = "".join(strands.path_sounds), np.cumsum([0, *map(len, strands.path_sounds)])
    spans = offsets[np.searchsorted(strands.path, edges)], np.searchsorted(strands.rivals, edges)
    for start, stop, low, high in np.vstack(spans).T.tolist():
        yield [path[start : stop + 2], *(sounds[1:] for sounds in strands.rival_sounds[low:high])]


def _word_uses(cut: Cut) -> Uses:
    names, by_form = numbered([WORD + form.partition(" ")[0] for form in cut.forms[1:]])
    spoken = np.flatnonzero(cut.records["form"])
    return names, by_form[cut.records["form"][spoken] - 1], spoken


def _trigram_uses(strands: _Strands) -> Uses:
    """Every three phones in a row. A trigram belongs to the hypothesis in which it starts."""
    sounds = strands.path_sounds + strands.rival_sounds
    lengths = np.fromiter(map(len, sounds), int, len(sounds))
    holders = np.repeat(np.append(strands.path, strands.rivals), lengths)[:-2]
    codes = np.frombuffer("".join(sounds).encode("utf-32-le"), "<u4").astype(np.int64)
    a, b, c = codes[:-2], codes[1:-1], codes[2:]
    trigrams = a << 2 * _BITS | b << _BITS | c
    if len(strands.rivals):
        unbroken = np.flatnonzero((a > 0) & (b > 0) & (c > 0))
        unbroken = unbroken[np.argsort(holders[unbroken], kind="stable")]
        trigrams, holders = trigrams[unbroken], holders[unbroken]
    distinct, token_ids = np.unique(trigrams, return_inverse=True)
    letters = np.stack([np.full_like(distinct, ord(GRAM)), *(distinct >> n * _BITS for n in (2, 1, 0))], 1)
    names = (letters % (1 << _BITS)).astype("<u4").view("<U4").ravel().tolist()
    return names, token_ids, holders


def _strands(cut: Cut) -> _Strands:
    forms, opens = cut.records["form"], cut.records["flags"] & OPENS_SLOT > 0
    sounds = np.array([form.split(" ")[1] for form in cut.forms], object)
    path = np.flatnonzero(opens & (forms > 0))
    rivals = np.flatnonzero(~opens & (forms > 0) & (cut.records["posterior"] >= TRIGRAM_POSTERIOR * CERTAIN))
    first = np.append(np.flatnonzero(opens), len(forms))
    next_slots = np.searchsorted(first, rivals, side="right")
    left, right = np.searchsorted(path, first[[next_slots - 1, next_slots]]).tolist()
    said = ["", *sounds[forms[path]].tolist(), ""]
    framed = (
        f"\0{said[a][-2:]}{own}{said[b + 1][:2]}" for a, own, b in zip(left, sounds[forms[rivals]], right)
    )
    return _Strands(path, said[1:-1], rivals, list(framed))
