"""The hits in what was indexed since the last look.

A state file lists the transcripts that were seen, and the hits that each brought. A further transcript of the
same speech, such as its letters, brings only the hits that were not shown before.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import NamedTuple

from stdq.archive import contents
from stdq.archive.searching import Names, Search
from stdq.archive.state import ArchiveState
from stdq.errors import UsageError, file_error
from stdq.files.locking import turn
from stdq.files.opening import read_text
from stdq.files.saving import replacing
from stdq.language.text.normalise import words
from stdq.model import Hit, Hits, Key
from stdq.query.options import Options

VERSION = 2

Span = tuple[int, int]  # in milliseconds


class Seen(NamedTuple):
    """What the state file has for one transcript. Version 1 had only the digest."""

    digest: str
    is_latest: bool = False  # it came with the last run that had anything new to search
    shown: dict[str, list[Span]] | None = None  # by term

    def has_shown(self, key: Key, hit: Hit) -> bool:
        if self.shown is None:
            return key.source in hit.sources
        start, end = _span(hit)
        return any(start < last and first < end for first, last in self.shown.get(_term(hit), ()))


@contextmanager
def watch(
    state: ArchiveState, terms: Sequence[Names], path: Path, options: Options, again: bool
) -> Iterator[list[list[Hit]]]:
    """The state file changes only if the block ends well. What is indexed meanwhile waits for later."""
    if options.limit:
        raise UsageError(
            "With a limit, the hits beyond it would never be shown. Leave it out when you watch."
        )
    is_device = path.exists() and not path.is_file()
    with nullcontext() if again or is_device else turn(path):
        noted, now = _read(path), {entry.key: entry for entry in contents.entries(state)}
        same = [key for key, entry in now.items() if key in noted and entry.has_digest(noted[key].digest)]
        seen = {key: noted[key]._replace(digest=now[key].digest) for key in same}
        if again:
            if not any(one.is_latest for one in noted.values()):
                raise file_error(path, None, "it holds no run to show again. Leave --again out.")
            earlier = {key: one for key, one in seen.items() if not one.is_latest}
            yield _new_hits(state, terms, options, earlier, seen.keys() - earlier.keys())
            return
        new = [key for key in now if key not in seen]
        results = _new_hits(state, terms, options, seen, new)
        if new:
            seen = {key: one._replace(is_latest=False) for key, one in seen.items()}
            seen |= {key: Seen(now[key].digest, True, shown) for key, shown in _shown(new, results).items()}
        # First, so that a state that cannot be written is an error before any hit.
        with replacing(path) as file:
            json.dump({"stdq watch": VERSION, "seen": [[*key, *one] for key, one in seen.items()]}, file)
            file.flush()
            yield results


def _new_hits(
    state: ArchiveState,
    terms: Sequence[Names],
    options: Options,
    seen: Mapping[Key, Seen],
    new: Collection[Key],
) -> list[list[Hit]]:
    """A new transcript can also raise what an older one of its channel has, so those are searched too."""
    older: dict[tuple[str, str], list[Key]] = {key[:2]: [] for key in new}
    for key in seen:
        older.get(key[:2], []).append(key)
    only = {*new, *(key for own in older.values() for key in own)}
    search = Search(state, options, None if len(only) == state.store.totals().transcripts else only)

    def is_new(hit: Hit) -> bool:
        own = older.get((hit.recording, hit.channel))
        return own is not None and not any(seen[key].has_shown(key, hit) for key in own)

    results = search.results(terms) if new else (Hits() for _ in terms)
    return [hits if all(map(is_new, hits)) else list(filter(is_new, hits)) for hits in results]


def _shown(new: Sequence[Key], results: Sequence[Sequence[Hit]]) -> dict[Key, dict[str, list[Span]]]:
    """A hit is noted with its own transcript, or else with the new one that raised it."""
    shown: dict[Key, dict[str, list[Span]]] = {key: defaultdict(list) for key in new}
    by_channel = {key[:2]: shown[key] for key in new}
    for hit in (hit for hits in results for hit in hits):
        key = Key(hit.recording, hit.channel, hit.source)
        shown.get(key, by_channel[key[:2]])[_term(hit)].append(_span(hit))
    return shown


def _term(hit: Hit) -> str:
    return " ".join(words(hit.term))


def _span(hit: Hit) -> Span:
    start = round(1000 * hit.start)
    return start, start + max(1, round(1000 * hit.duration))


def _read(path: Path) -> dict[Key, Seen]:
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return {}
    try:
        content = json.loads(read_text(path))
        if content["stdq watch"] in (1, VERSION):
            return {Key(*row[:3]): _checked(Seen(*row[3:])) for row in content["seen"]}
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        pass
    raise file_error(
        path, None, "this is no state file of `stdq watch`, and was left untouched. Name another."
    )


def _checked(seen: Seen) -> Seen:
    if seen.shown is None:
        return seen
    shown = {term: [(int(start), int(end)) for start, end in spans] for term, spans in seen.shown.items()}
    return seen._replace(shown=shown)
