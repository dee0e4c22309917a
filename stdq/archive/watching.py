"""The hits in what was indexed since the last look. A state file lists the transcripts that were seen."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from stdq.archive import contents
from stdq.archive.searching import Names, Search
from stdq.archive.state import ArchiveState
from stdq.errors import UsageError, file_error
from stdq.model import Hit
from stdq.query.options import Options
from stdq.system.files import read_text
from stdq.system.saving import replacing

VERSION = 1


@contextmanager
def watch(
    state: ArchiveState, terms: Sequence[Names], path: Path, options: Options
) -> Iterator[list[list[Hit]]]:
    """The state file changes only if the block ends well. What is indexed meanwhile waits for later."""
    if options.limit:
        raise UsageError(
            "With a limit, the hits beyond it would never be shown. Leave it out when you watch."
        )
    seen = _seen(path)
    now = contents.entries(state)
    new = {
        one.key
        for one in now
        if seen.isdisjoint([(*one.key, one.digest), (*one.key, one.former_digest or one.digest)])
    }
    with replacing(path) as file:  # first, so that a state that cannot be written is an error before any hit
        json.dump({"stdq watch": VERSION, "seen": [[*one.key, one.digest] for one in now]}, file)
        search = Search(state, options, None if len(new) == len(now) else new)
        yield list(search.results(terms)) if new else [[] for _ in terms]


def _seen(path: Path) -> set[tuple[str, ...]]:
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return set()
    try:
        content = json.loads(read_text(path))
        if content["stdq watch"] == VERSION:
            return set(map(tuple, content["seen"]))
    except (ValueError, LookupError, TypeError, RecursionError):
        pass
    raise file_error(
        path, None, "this is no state file of `stdq watch`, and was left untouched. Name another."
    )
