"""Which recording each row of a metadata file is about."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import PurePosixPath

from stdq.ingest.catalogue import recording_name
from stdq.ingest.metadata.values import Row


def matched(rows: Sequence[Row], paths: Mapping[str, Iterable[str]]) -> list[str | None]:
    """Each row's recording. `paths` has the transcript and media files of each recording.

    A row may give the recording's name, or the end of one of its paths, with or without the extension. Where
    only the last parts of two paths agree, that counts if no other row and no other recording has them too.
    """
    owners, wanting = defaultdict(set), defaultdict(set)
    for recording, own in paths.items():
        folders = (PurePosixPath(path).parent.name for path in own)  # as in episode-7/transcript.json
        for ending in (*_endings([recording, *own]), *map(_plain, folders)):
            owners[ending].add(recording)
    for row in rows:
        for ending in _endings(row.names):
            wanting[ending].add(tuple(row.names))
    exact = [next((name for name in row.names if name in paths), None) for row in rows]
    taken = set(exact)

    def nearest(row: Row) -> str | None:
        unique = (
            ending for ending in _endings(row.names) if len(wanting[ending]) == 1 == len(owners[ending])
        )
        return next((name for ending in unique for name in owners[ending] if name not in taken), None)

    return [name or nearest(row) for row, name in zip(rows, exact)]


def _endings(paths: Iterable[str]) -> Iterator[str]:
    """Each path with fewer and fewer of its folders."""
    for path in paths:
        *folders, name = re.split(r"[/\\]", path.rstrip("/"))
        endings = (
            _plain(" ".join([*folders[at:], recording_name(name or "_")])) for at in range(len(folders) + 1)
        )
        yield from filter(None, endings)


def _plain(name: str) -> str:
    """Downloaders and people change the case and the punctuation of a name."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold().replace("'", "")))
