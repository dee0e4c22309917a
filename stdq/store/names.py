"""From a name as a person typed it to the name that the archive has, which may have its accents apart."""

from collections.abc import Iterable

from stdq.language.text.composition import composed, forms, shared_start
from stdq.store.base import Store
from stdq.store.catalogue import Selection


def recording_called(store: Store, typed: str) -> str:
    """The typed name itself, if the archive has it in that form or in none."""
    if len(usual := forms(typed)) == 1:
        return typed
    # A path's parts can be in different forms. Only then, or for a wrong name, are more entries read.
    found = store.entries(Selection(usual)) or store.entries(Selection(prefix=shared_start(typed)))
    return _among([key.recording for key in found], typed)


def source_called(store: Store, typed: str | None) -> str | None:
    return _among(store.totals().sources, typed) if typed and not typed.isascii() else typed


def _among(names: Iterable[str], typed: str) -> str:
    same = [name for name in names if composed(name) == composed(typed)]
    return same[0] if same and typed not in same else typed
