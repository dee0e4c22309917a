"""The marks, corrections and weights of a backup that is indexed like any other file."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stdq.archive import copying, migrating, teaching
from stdq.archive.settings import LOG, Settings
from stdq.archive.state import ArchiveState
from stdq.corrections import records
from stdq.errors import StdqError
from stdq.ingest.reading import copied_settings
from stdq.model import Key
from stdq.query import marks


def take_lessons(state: ArchiveState, backup: Path, keys: Mapping[Key, Key]) -> None:
    """`keys` has the archive's name for each of the backup's transcripts."""
    if not Settings(stored := _stored_in(backup)).learnt():
        return
    theirs = copying.completed(stored, str(backup))
    state.write()  # which makes the archive if there is none
    lessons = theirs.learnt_for(state.settings())
    taught = teaching.take(state, _renamed(lessons, keys))
    counts = {kind: taught.new[kind] for kind in ("mark", "correction")}
    things = [f"{count:,} {kind}{'s' * (count > 1)}" for kind, count in counts.items() if count]
    if things := things + ["the tuned weights"] * taught.new["model"]:
        warnings.warn(f"Took {' and '.join(things)} from {backup}.")
    if taught.taken_back:
        told = f"Took back {taught.taken_back:,} of the marks, corrections or weights, as {backup} had."
        warnings.warn(told)
    if taught.new["model"]:
        migrating.warn_of_old_weights(state.store.name, theirs)
    if theirs.model and "model" not in lessons:
        warnings.warn(
            f"The tuned weights in {backup} are left out, as they are for another language, pronouncer or "
            "lexicon. `stdq copy` makes an archive that has those too."
        )


def _stored_in(path: Path) -> dict[str, Any]:
    """A pipe cannot be read again, and a file in another encoding is no backup."""
    try:
        return copied_settings(path) if path.is_file() else {}
    except StdqError:
        return {}


def _renamed(lessons: teaching.Lessons, keys: Mapping[Key, Key]) -> dict[str, Any]:
    """A place must not fall to another recording that has its old name."""
    recordings = {old.recording: new.recording for old, new in keys.items() if old.recording != new.recording}
    corrections, renamings = records.kept_in(lessons)
    moved: dict[str, tuple[str, dict[str, Any]]] = {}  # by the old name: the new one, and the value
    for name in (name for name in lessons if name.startswith(marks.PREFIX) and lessons[name]):
        if (mark := marks.Mark(**lessons[name])).recording in recordings:
            mark = mark._replace(recording=recordings[mark.recording])
            moved[name] = mark.name, mark._asdict()
    by_channel = {old[:2]: new for old, new in keys.items()}  # --source hides the backup's own sources
    for name, correction in corrections.items():
        place = correction.place
        if place and (key := keys.get(place.key) or by_channel.get(place[:2], place.key)) != place.key:
            correction = correction._replace(place=place._replace(**key._asdict()))
            moved[name] = correction.name, correction.stored()
    for name, renaming in renamings.items():
        if renaming.recording in recordings:
            renaming = renaming._replace(recording=recordings[renaming.recording])
            moved[name] = renaming.name, renaming.stored()
    new_names = {name: new_name for name, (new_name, _) in moved.items()}
    logs = {
        name: [new_names.get(one, one) for one in lessons[name]] for name in lessons if name.startswith(LOG)
    }
    return {name: lessons[name] for name in lessons if name not in moved} | dict(moved.values()) | logs
