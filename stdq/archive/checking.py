"""Whether an archive is as it was written. Each fault is a sentence."""

import json
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby

import numpy as np

from stdq.archive import contents
from stdq.archive.state import TRIES, ArchiveState
from stdq.errors import StdqError
from stdq.model import Progress, tracked
from stdq.passages import filing, outdated
from stdq.passages.batch import PassageBatch
from stdq.passages.cutting import Cut
from stdq.passages.encoding import Entry, Passage
from stdq.passages.tokens import WORD
from stdq.passages.vocabulary import SOUNDS, form
from stdq.passages.vocabulary import WORD as WORDS
from stdq.store.base import VERSIONS, Changed, Damaged, Remains, Store
from stdq.store.catalogue import Totals

COUNTED_TOKENS = 2000  # that are asked of the store at once


def check(state: ArchiveState, progress: Progress | None) -> list[str]:
    state.close()  # what it remembers would hide new damage
    try:
        state.settings()
        return _look(state.store, lambda remains: _all_faults(state.store, remains, progress))
    except Damaged as error:
        return [_sentence(error.cause)]


def _look(store: Store, look: Callable[[Remains], list[str]]) -> list[str]:
    """What a writer takes away meanwhile is no fault, so then the look is taken again."""
    for _ in range(TRIES):
        with suppress(Changed), store.remains() as remains:
            revision, faults = store.revision(), look(remains)
            if faults and store.revision() != revision:
                raise Changed(store.name)
            return faults
    raise Changed(store.name)


def losses(store: Store) -> list[str]:
    """The faults that a copy could pass on. It files the passages anew, so the index is not looked at."""

    def look(remains: Remains) -> list[str]:
        faults: list[str] = []
        deque(whole(remains, faults), 0)
        return faults or list(map(_sentence, store.faults()))

    return _look(store, look)


def whole(remains: Remains, faults: list[str]) -> Iterator[tuple[Entry, list[Passage]]]:
    """Each transcript that is whole, with its passages and pages. All that is lost goes into `faults`."""
    faults += dict.fromkeys(_of_setting(name) for name in remains.damaged_settings if name not in VERSIONS)
    faults += (f'The description of "{name}" is damaged.' for name in remains.damaged_entries)
    found = len(remains.entries) + len(remains.damaged_entries)
    if remains.expected is None and remains.has_checksums:
        faults.append("Its totals are damaged, so a transcript that is missing would not show.")
    elif remains.expected not in (None, found):
        faults.append(f"It should have {remains.expected:,} transcripts, and {found:,} were found.")
    for batch in contents.batches(remains.entries):
        try:
            yield from _fetched(remains, batch)
        except Damaged:
            for entry in batch:
                try:
                    yield from _fetched(remains, [entry])
                except Damaged as error:
                    recording, channel, source = entry.key
                    faults.append(f'"{recording}" (channel {channel}, source {source}): {error.cause}.')


def _fetched(remains: Remains, entries: Sequence[Entry]) -> list[tuple[Entry, list[Passage]]]:
    by_key = {key: list(own) for key, own in groupby(remains.fetch(entries), lambda passage: passage.key)}
    fetched = [(entry, by_key.get(entry.key, [])) for entry in entries]
    for entry, passages in fetched:
        if len(passages) != entry.passages + entry.pages:
            raise Damaged("", "passages are missing")
        try:
            PassageBatch(outdated.converted(passages[: entry.passages]))
        except StdqError:
            raise Damaged("", "some of its words are lost from the vocabulary") from None
    return fetched


def _all_faults(store: Store, remains: Remains, progress: Progress | None) -> list[str]:
    if not remains.has_checksums:
        warnings.warn(
            f"{store.name} has no checksums for its metadata, marks and corrections, so a change in those "
            "would not show. `stdq copy` makes an archive that has them."
        )
    faults, filed = list[str](), Counter[str]()
    for entry, passages in tracked(whole(remains, faults), progress, len(remains.entries)):
        filed.update(_tokens(entry, passages[: entry.passages]))
    if faults:
        return faults
    try:
        cause = next(_other_faults(store, remains, filed), None)
    except Damaged as error:
        cause = error.cause
    return [f"{_sentence(cause)} No transcript or mark is lost by that."] if cause else []


def _other_faults(store: Store, remains: Remains, filed: Counter[str]) -> Iterator[str]:
    """In what the store has worked out from the transcripts."""
    yield from (f'the setting "{name}" has changed' for name in remains.damaged_settings)
    yield from store.faults()
    totals = store.totals()
    empty = Totals({"described": totals.described}).describing(remains.entries)
    if totals.counts != Counter(empty.changed([], remains.entries)):
        yield "its totals are not those of its transcripts"
    tokens = sorted(filed)
    for some in (tokens[at : at + COUNTED_TOKENS] for at in range(0, len(tokens), COUNTED_TOKENS)):
        if store.counts(some) != {token: filed[token] for token in some}:
            yield "its index does not fit its passages"
    if store.word_counts() != {token[1:]: count for token, count in filed.items() if token[0] == WORD}:
        yield "its list of words does not fit its passages"


def _tokens(entry: Entry, passages: Sequence[Passage]) -> dict[str, int]:
    """How many of a transcript's passages must be filed under each token."""
    if not passages:
        return {}
    batch = PassageBatch(passages)
    records = batch.records[batch.owned]
    numbers, own_numbers = np.unique(np.append(0, records["form"]), return_inverse=True)
    records["form"] = own_numbers[1:]
    words, sounds = (batch.vocabulary.texts(column, numbers) for column in (WORDS, SOUNDS))
    firsts = np.append(0, batch.owned.cumsum())[batch.first_record]
    edges = np.column_stack([firsts[:-1], firsts[1:], firsts[:-1] + np.diff(batch.first_record)])
    cut = Cut(
        [form(*pair, "") for pair in zip(words, sounds)], records, edges, [one.notes for one in passages]
    )
    filed = filing.with_lots(filing.postings(cut, entry.language), entry.key, len(passages))
    counts = np.bincount(filed.token_ids, minlength=len(filed.tokens)).tolist()
    return {token: count for token, count in zip(filed.tokens, counts) if count}


def _of_setting(name: str) -> str:
    """The name of a mark or a correction begins with its words."""
    kind, _, rest = name.partition(" ")
    with suppress(ValueError, LookupError, TypeError):
        words = json.loads(rest)[0]
        return f'A {kind} of "{words if isinstance(words, str) else " ".join(words)}" is damaged.'
    return f'The setting "{name[:60]}" is damaged.' if name else "A setting, mark or correction has changed."


def _sentence(cause: str) -> str:
    return f"{cause[0].upper()}{cause[1:]}."
