"""An archive of an older format, or of older spelling rules, is packed anew from its own passages."""

import warnings
from contextlib import ExitStack, closing
from pathlib import Path

from stdq.archive import contents
from stdq.archive.settings import RequestedSettings, Settings
from stdq.archive.state import ArchiveState
from stdq.errors import StdqError


def upgrade(state: ArchiveState) -> None:
    """In place if the archive can be written to. If not, a temporary copy is searched in its place."""
    from tempfile import TemporaryDirectory

    settings, name = state.settings().changed(RequestedSettings()), state.store.name
    state.use(settings)
    try:
        with state.store.migrating():
            # Another program may have done it while this one waited for its turn.
            if Settings(state.store.settings() or settings.stored).is_outdated():
                warnings.warn(f"Upgrading {name} to this version of stdq. That happens once.")
                _repack(state, state, settings)
                state.store.configure(settings.stored)
                warn_of_old_weights(name, settings)
    except StdqError as error:
        with ExitStack() as cleanup:
            folder = cleanup.enter_context(TemporaryDirectory(prefix="stdq-"))
            copy = cleanup.enter_context(closing(ArchiveState(Path(folder, "copy.stdq"))))
            copy.draft = settings
            copy.write()
            _repack(state, copy, settings)
            state.stand_in(copy.store, cleanup.pop_all(), error)
        warnings.warn(
            f"{name} is of an older stdq and cannot be upgraded, so each command reads a temporary copy, "
            f"which is slow. To end that, open it once with the right to write. The cause: {error}"
        )
        warn_of_old_weights(name, settings)


def warn_of_old_weights(name: str, settings: Settings) -> None:
    from stdq.query.auto.model import is_outdated

    if settings.model and is_outdated(settings.model):
        warnings.warn(
            f"{name} was tuned on evidence that has changed since. It keeps the mishearings that it learnt, "
            "and otherwise has the shipped weights. Run `stdq tune` again to fit those too."
        )


def _repack(origin: ArchiveState, target: ArchiveState, settings: Settings) -> None:
    """On an engine each batch counts at once, so a migration that was stopped goes on where it was."""
    from stdq.archive.writing import Writer
    from stdq.passages.packing import former_digest, pack, rules_version

    writer, entries = Writer(target), list(origin.store.entries().values())
    if origin is target:
        entries = [one for one in entries if one.rules != rules_version(settings.language_of(one.language))]
    former = {entry.key: former_digest(entry) for entry in entries}
    for transcript in contents.read(origin.store, entries):
        writer.put(pack(transcript, settings.language_of(transcript.language)), former[transcript.key])
    writer.flush()
