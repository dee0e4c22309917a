"""What the speakers are called, after they were renamed and merged."""

from collections import defaultdict
from collections.abc import Iterable

from stdq.corrections.records import Renaming
from stdq.language.text.composition import composed, fits


class Speakers:
    def __init__(self, renamings: Iterable[Renaming]) -> None:
        self._by_label = defaultdict[str, list[Renaming]](list)
        for one in sorted(renamings, key=_breadth):
            self._by_label[composed(one.label)].append(one._replace(speaker=composed(one.speaker)))

    def name(self, recording: str, label: str) -> str:
        """A new name can be renamed in its turn. Two labels that are given each other's name are swapped."""
        if composed(label) not in self._by_label:
            return label
        names = [composed(label)]
        while (following := self._renamed(recording, names[-1])) not in names:
            names.append(following)
        return names[-1]

    def is_called(self, name: str, recording: str, label: str) -> bool:
        """A speaker still answers to the old label, unless that is now the name of another."""
        name, label = composed(name), composed(label)
        return self.name(recording, label) == name or (label == name and self.labels(name) == [name])

    def labels(self, name: str) -> list[str]:
        """Those that may stand for a name in some recording, with their accents composed."""
        found = [composed(name)]
        for known in found:
            renamed = (
                label for label, own in self._by_label.items() if known in (one.speaker for one in own)
            )
            found += [label for label in renamed if label not in found]
        return found

    def _renamed(self, recording: str, label: str) -> str:
        return next((one.speaker for one in self._by_label.get(label, ()) if holds_in(one, recording)), label)


def holds_in(renaming: Renaming, recording: str) -> bool:
    return fits(recording, renaming.recording)


def _breadth(renaming: Renaming) -> tuple[bool, int]:
    """The narrowest glob goes first."""
    return "*" in renaming.recording, -len(renaming.recording)
