"""What people teach an archive: marks, corrections and weights. Of two archives' lessons, the later holds."""

import time
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from stdq.archive.settings import LOG, Settings
from stdq.archive.state import ArchiveState
from stdq.corrections import records
from stdq.errors import file_error
from stdq.query import marks

Lessons = Mapping[str, Any]  # some of the settings, as `Settings.learnt` gives them


class Taught(NamedTuple):
    """What one archive's lessons did to another. The counts are of marks, corrections and sets of weights."""

    new: Counter[str]  # by the first word of their names: "mark", "correction" or "model"
    taken_back: int = 0
    kept: int = 0  # as they were, although the other archive had them otherwise


def save(state: ArchiveState, changes: Lessons) -> None:
    """With their time, which is after that of all earlier ones even if a clock is wrong."""
    latest = max(_times(state.current_settings()).values(), default=0)
    state.configure({**changes, f"{LOG}{max(time.time_ns(), latest + 1)}": list(changes)})


def take(state: ArchiveState, offered: Lessons) -> Taught:
    """Those of another archive's lessons that are later than this one's."""
    changes, taught = merged(Settings(state.current_settings()).learnt(), offered)
    if changes:
        state.configure(changes)
    return taught


def check(lessons: Lessons, name: str) -> None:
    """A copy in JSON Lines can hold anything, and every later search would stumble over it."""
    try:
        marks.by_term(lessons), records.kept_in(lessons), _times(lessons)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise file_error(name, 1, "a mark or correction is not as `stdq copy` wrote it.") from error


def merged(own: Lessons, offered: Lessons) -> tuple[dict[str, Any], Taught]:
    """The changes to an archive's own lessons. Those of an earlier stdq have no time, and count as oldest."""
    ours, theirs = _times(own), _times(offered)
    changes = {name: value for name, value in offered.items() if name not in own or theirs[name] > ours[name]}
    differing = [name for name in offered if offered[name] != own.get(name)]
    # With the same time it is the same correction, whose place was found again in a new transcript.
    kept = (name for name in differing if name not in changes and not ours[name] == theirs[name] > 0)
    new = _kinds(name for name in differing if changes.get(name))
    taken_back = _kinds(name for name in differing if name in changes and not changes[name])
    return changes, Taught(new, taken_back.total(), _kinds(kept).total())


def _times(settings: Lessons) -> Counter[str]:
    """When each was last changed, in nanoseconds."""
    logs = sorted((int(name.removeprefix(LOG)), settings[name]) for name in settings if name.startswith(LOG))
    return Counter({name: at for at, names in logs for name in names})


def _kinds(names: Iterable[str]) -> Counter[str]:
    kinds = (name.partition(" ")[0] for name in names)
    return Counter(kind for kind in kinds if kind in ("mark", "correction", "model"))
