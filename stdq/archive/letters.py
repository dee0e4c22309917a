"""Whether the letters that `stdq listen` stored are still those of their recording's sound."""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress

from stdq.errors import StdqError
from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import Entry, Passage
from stdq.passages.packing import Packed

SOURCE = "letters"
LEAST_SHARED = 0.1  # of the letters' words must be in the transcript too. Else they would only mislead.
LEAST_KEPT = 1 / 3  # of the words that they shared with a transcript, must be in the one that replaces it
_TELLING = 4  # letters of a word that is not in any transcript by chance
_NEAR_MS = 3000  # subtitles can be that early or late
_SAME_SECONDS = 0.1

Word = tuple[str, int, int]  # with its start and end in milliseconds


def is_letters(entry: Entry) -> bool:
    """Those of a silent file have no pages, and no words."""
    return entry.key.source == SOURCE and bool(entry.pages or not entry.passages)


def is_telling(word: str) -> bool:
    return len(word.encode()) >= _TELLING or not word.isascii()


def fingerprint(path: str) -> str:
    """For the letters' `origin`. It goes by the content, so the file may be moved or copied."""
    status = os.stat(path)
    return json.dumps({"size": status.st_size, "changed": status.st_mtime_ns, "content": _content(path)})


def _content(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def has_other_media(letters: Entry, transcripts: Iterable[Entry]) -> bool:
    """Whether the recording's files are at hand, and none is the one that was heard."""
    paths = {entry.media for entry in transcripts if entry.media} or {letters.media or ""}
    try:
        return not any(_was_heard(letters, path) for path in paths)
    except (OSError, StdqError):  # a disk that is not plugged in proves nothing
        return False


def _was_heard(letters: Entry, path: str) -> bool:
    status = os.stat(path)
    with suppress(ValueError, LookupError, TypeError):
        known = json.loads(letters.origin)
        return known["size"] == status.st_size and (
            known["changed"] == status.st_mtime_ns or known["content"] == _content(path)
        )
    from stdq.audio import media  # an earlier stdq kept no fingerprint

    return abs(media.duration(path) - letters.seconds) <= _SAME_SECONDS


def are_outlived(
    letters: Entry,
    stored: Collection[Entry],
    new: Collection[Packed],
    fetch: Callable[[Entry], Sequence[Passage]],
) -> bool:
    """Whether new transcripts are of other sound: their media is another, or they say other things.

    `stored` and `new` are the transcripts of the letters' recording, without any letters.
    """
    old = {entry.key: entry for entry in stored}
    given = {one.entry.key: one for one in new}
    changed = {
        key: one for key, one in given.items() if not (key in old and one.entry.has_digest(old[key].digest))
    }
    if changed and has_other_media(letters, (old | {key: one.entry for key, one in given.items()}).values()):
        return True
    if not (own := [key for key in changed if key.channel == letters.key.channel]):
        return False
    heard = list(_words(fetch(letters)))
    before = _shared(heard, (fetch(old[key]) for key in own if key in old))
    least = LEAST_KEPT * before if old else LEAST_SHARED * len(heard)
    return _shared(heard, (changed[key].passages() for key in own)) < least


def _shared(heard: Iterable[Word], transcripts: Iterable[Sequence[Passage]]) -> int:
    """How many of the words a transcript has at about their time."""
    times = defaultdict(list)
    for passages in transcripts:
        for word, start_ms, end_ms in _words(passages):
            times[word].append(range(start_ms - _NEAR_MS, end_ms + _NEAR_MS))
    return sum(any(start_ms in span for span in times[word]) for word, start_ms, _ in heard)


def _words(passages: Sequence[Passage]) -> Iterator[Word]:
    batch = PassageBatch(passages)
    path = batch.own_path
    rows = zip(path.tolist(), batch.start_ms[path].tolist(), batch.end_ms[path].tolist())
    return ((batch.words[at], start, end) for at, start, end in rows if is_telling(batch.words[at]))
