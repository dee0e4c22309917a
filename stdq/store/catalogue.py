"""How the list of transcripts is summed up and narrowed down, so that no search has to read all of it."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from stdq.model import Key, Seconds
from stdq.passages.encoding import OWN_SLOTS, Entry

LAST = "\U0010ffff"  # sorts after every other character
REMEMBERED_RECORDINGS = 5000
_LABEL_LETTERS = 200
_SMALL = 7000  # passages in 20 hours


class Selection(NamedTuple):
    """The transcripts that meet all of these. The default is every transcript."""

    recordings: Collection[str] | None = None
    prefix: str = ""  # of the recording's name
    labels: Sequence[Sequence[str]] = ()  # one of each group
    dates: tuple[str, str] | None = None  # the least and the greatest, compared as text


class KnownEntries:
    """Every search asks for some recordings by name, so those are remembered. It serves for one revision."""

    def __init__(self) -> None:
        self._known: dict[str, list[Entry]] = {}

    def selected(
        self,
        read: Callable[[Selection, int | None], Iterable[Entry]],
        selection: Selection,
        limit: int | None,
    ) -> dict[Key, Entry]:
        if limit or selection.recordings is None or selection != Selection(selection.recordings):
            return {entry.key: entry for entry in read(selection, limit)}
        if len(self._known) > REMEMBERED_RECORDINGS:
            self._known = {}
        names = sorted(set(selection.recordings))
        new: dict[str, list[Entry]] = {name: [] for name in names if name not in self._known}
        for entry in read(Selection(list(new)), None) if new else ():
            new[entry.key.recording].append(entry)
        self._known |= new
        return {entry.key: entry for name in names for entry in self._known[name]}


def label(key: str, value: str = "") -> str:
    """Stands for a key of the metadata with this value, or with any."""
    return " ".join(f"{key}={value}".casefold().split())[:_LABEL_LETTERS]


def labels(entry: Entry) -> list[str]:
    return [label(key, one) for key, value in entry.metadata.items() for one in ("", value)]


class Totals:
    """Counts that a store keeps up to date with every write. They have names such as `source amazon`."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self.counts = Counter(counts)
        self.recordings, self.transcripts = self.counts["recordings"], self.counts["transcripts"]
        self.hypotheses, self.passages = self.counts["hypotheses"], self.counts["passages"]
        self.seconds: Seconds = round(self.counts["microseconds"] / 1e6, 3)
        self.sources, self.languages = self._named("source"), self._named("language")
        self.most_sources = max(map(int, self._named("sources")), default=1)  # of a channel, in one language
        self.lattices = self.hypotheses > 2 * OWN_SLOTS * self.passages  # over two hypotheses a slot
        self.listened = bool(self.counts["pages"])  # some recording has letters
        # How many recognisers' worth of candidates a search takes. Letters count as half of one.
        self.breadth = max(1.0, self.most_sources - self.listened / 2)
        # How many times the vocabulary of 20 hours it is likely to have, by Heaps' law. At least 1.
        self.growth = math.sqrt(max(1.0, self.passages / self.most_sources / _SMALL))
        self.described = bool(self.counts["described"])  # some recording has, or once had, metadata

    def describing(self, entries: Iterable[Entry]) -> "Totals":
        """These totals, with a note if one of the entries brings metadata."""
        return Totals({**self.counts, "described": 1}) if any(entry.metadata for entry in entries) else self

    def changed(self, before: Iterable[Entry], after: Iterable[Entry]) -> dict[str, int]:
        """The counts after a write, given all the transcripts of the recordings that it touched."""
        return dict(self.counts + _tally(after) - _tally(before))

    def _named(self, kind: str) -> list[str]:
        return sorted(name.partition(" ")[2] for name in self.counts if name.startswith(f"{kind} "))


def _tally(entries: Iterable[Entry]) -> Counter[str]:
    counts, channels = Counter[str](), defaultdict(list)
    for entry in entries:
        counts.update(["transcripts", f"source {entry.key.source}"])
        counts[f"language {entry.language}"] += entry.passages
        counts.update(hypotheses=entry.hypotheses, passages=entry.passages, pages=entry.pages)
        channels[entry.key[:2]].append(entry)
    counts["recordings"] = len({recording for recording, _ in channels})
    for own in channels.values():  # a channel's speech counts once, however many recognisers heard it
        counts["microseconds"] += round(1e6 * max(entry.seconds for entry in own))
        counts.update(f"sources {number}" for number in Counter(entry.language for entry in own).values())
    return counts
