"""Under which name a file's transcript goes into an archive. docs/indexing.md has the rules.

No recording may be lost. So in doubt a transcript gets a name of its own, and replaces nothing.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain, compress, count
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import LCSseq, Postfix

from stdq.ingest.catalogue import is_subtitle_file, recording_name
from stdq.ingest.folders import is_media, longer_names
from stdq.ingest.origin import Origin
from stdq.model import DEFAULT_SOURCE, Key
from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import Entry, Passage
from stdq.passages.packing import Packed
from stdq.passages.slots import UNPRINTABLE

# The share of words, in order, that two transcripts have in common, and the least number of those words
CORRECTION = 0.85, 8  # of a file that is still there
MOVED = 0.7, 3  # of one that is gone
OTHER_TRACK = 0.5, 8  # a file of another kind, or another recogniser's
RETYPED = 0.7, 8  # a text in whole seconds, and the subtitles beside it
RETYPED_LENGTH = 0.9  # of the text's, which they must have too, since the text is then left out
COMPARED = 5  # transcripts of one name, the likeliest, whose words are compared
FEW = 20  # a name that more transcripts have, such as "transcript", is no hint at another track


class Held(NamedTuple):
    """A transcript of the archive. Its origin always names a recording and a source."""

    entry: Entry
    origin: Origin


class Placing(NamedTuple):
    key: Key
    origin: Origin
    is_repeat: bool = False  # the transcript at `key` has the same words, so this one is left out
    retyped: str = ""  # the file that is left out, if its words are only nearly the same


class Fineness(NamedTuple):
    """How well a transcript is timed. The greater is the better."""

    has_word_times: bool  # by its format
    is_precise: bool  # it is not a text or sheet in whole seconds
    starts: int
    has_fractions: bool


class Names:
    """The archive's transcripts, found by where they came from. `keep` tells it of each change."""

    def __init__(
        self,
        entries: Iterable[Entry],
        files: Collection[Path],
        passages: Callable[[Entry], Sequence[Passage]],
    ) -> None:
        self.held: dict[Key, Held] = {}
        self._passages, self._in_run = passages, set(map(str, files))
        self._recordings: set[str] = set()
        self._filed: dict[tuple, dict[Key, None]] = defaultdict(dict)
        # The words and starts of best paths, by digest, for the transcript that is being placed
        self._paths: dict[str, tuple[list[str], np.ndarray]] = {}
        self._shared_paths = Counter(name for file in files for name in longer_names(file.parent, file.name))
        for entry in entries:
            self.keep(entry)

    def keep(self, entry: Entry) -> None:
        if old := self.held.get(entry.key):
            for index in self._indexes(old):
                del self._filed[index][entry.key]
        origin = Origin.load(entry.origin)
        origin = origin if origin.path else Origin("", entry.key.recording, entry.key.source)
        self.held[entry.key] = held = Held(entry, origin)
        self._recordings.add(entry.key.recording)
        for index in self._indexes(held):
            self._filed[index][entry.key] = None

    def from_file(self, path: str) -> list[Held]:
        return self._found("file", path)

    def repeated_by(self, path: str) -> list[Held]:
        return self._found("repeat", path)

    def place(self, packed: Packed, origin: Origin, force: bool) -> Placing:
        """`force` replaces a transcript of the same name, whatever its words."""
        channel, self._paths = packed.entry.key.channel, {}

        def rivals(*index: str) -> list[Held]:
            """Those that hold the place that this transcript asks for."""
            found = self._found(*index)
            return [
                one for one in found if (one.entry.key.channel, one.origin.source) == (channel, origin.source)
            ]

        folder = os.path.dirname(origin.path)
        # An older stdq took `.en-x-autogen` for a part of the name.
        for recording in origin.recording, Path(origin.path).stem:
            for own in rivals("beside", folder, recording):
                if own.origin.path == origin.path:
                    return Placing(own.entry.key, origin)
        beside = self._found("beside", folder, origin.recording)
        replaceable = rivals("elsewhere", origin.recording) if force else []
        names = longer_names(Path(origin.path).parent, origin.recording)
        for name in reversed(names):
            for one in replaceable:
                if one.entry.key.recording == name:
                    return Placing(one.entry.key, origin)
        return (
            self._twin(packed, origin, beside)
            or self._successor(packed, origin, rivals("digest", origin.recording, packed.entry.digest))
            or self._successor(packed, origin, rivals("elsewhere", origin.recording))
            or self._track(packed, origin, beside)
            or Placing(self._new_key(packed, origin, names), origin)
        )

    def _twin(self, packed: Packed, origin: Origin, beside: list[Held]) -> Placing | None:
        """Whisper saves one result in several formats. Of those with the same words, the finest times win."""
        for entry, other in beside:
            is_same_channel = entry.key.channel == packed.entry.key.channel
            if not (entry.passages and is_same_channel and _may_repeat(origin, other)):
                continue
            new, old = self._words(packed.entry, packed), self._words(entry)
            own, held = self._fineness(packed.entry, origin), self._fineness(entry, other)
            wins, differs = own > held, set(new) != set(old)
            if wins and origin.parts > 1:  # such as a CTM of many recordings, which the file beside it is not
                continue
            kept, left = (origin, other) if wins else (other, origin)
            finer, coarser = (new, old) if wins else (old, new)
            has_subtitles = any(map(is_subtitle_file, [kept.path, *kept.repeats]))
            is_text_of_subtitles = has_subtitles and own.is_precise != held.is_precise
            if differs and not (is_text_of_subtitles and _is_retyped(coarser, finer)):
                continue
            repeats = {**other.repeats, left.path: left.stamp}
            return Placing(entry.key, replace(kept, repeats=repeats), not wins, left.path if differs else "")
        return None

    def _fineness(self, entry: Entry, origin: Origin) -> Fineness:
        starts = np.unique(self._paths[entry.digest][1])
        has_fractions = 2 * int(np.count_nonzero(starts % 1000)) > len(starts)
        is_precise = has_fractions or not origin.cues or is_subtitle_file(origin.path)
        return Fineness(not origin.cues, is_precise, len(starts), has_fractions)

    def _successor(self, packed: Packed, origin: Origin, rivals: list[Held]) -> Placing | None:
        """The place of a transcript that is plainly the same speech: a correction, or a moved file."""
        for one in self._likeliest(packed, origin, rivals):
            is_there = os.path.exists(one.origin.path)
            if is_there and _is_other_track(origin, one.origin):
                continue
            if self._alike(packed, one.entry, *(CORRECTION if is_there else MOVED)):
                return Placing(one.entry.key, origin)
        return None

    def _track(self, packed: Packed, origin: Origin, beside: list[Held]) -> Placing | None:
        """A further channel or source of a recording that the archive has."""
        stem = recording_name(origin.path)
        joined = [one for one in beside if recording_name(one.origin.path) == stem]
        if not joined and len(self._filed.get(("name", origin.recording), ())) <= FEW:
            namesakes = self._found("name", origin.recording)
            others = [one for one in namesakes if _is_other_output(origin, one.origin)]
            likeliest = self._likeliest(packed, origin, others)
            joined = [one for one in likeliest if self._alike(packed, one.entry, *OTHER_TRACK)]
        return (
            Placing(self._free_key(packed, origin, joined[0].entry.key.recording), origin) if joined else None
        )

    def _new_key(self, packed: Packed, origin: Origin, names: list[str]) -> Key:
        """The shortest name that tells the file from its namesakes, in the archive and in this run."""
        file, asked = Path(origin.path), packed.entry.key
        namesakes = self._filed.get(("name", origin.recording), ())
        if origin.recording != recording_name(file):  # the file itself names its recordings
            shared = [False] * (len(names) + 1)
            names = [names[0], *longer_names(file.parent / recording_name(file), origin.recording)[1:]]
        else:
            shared = [self._shared_paths[name] > 1 for name in longer_names(file.parent, file.name)]
        # With a new channel or --source, a name that only one recording has still means that recording.
        is_addition = len(namesakes) <= FEW and all(key.recording == asked.recording for key in namesakes)
        sources = (self.held[key].origin.source for key in namesakes if key.channel == asked.channel)
        if is_addition and not shared[0] and origin.source not in sources:
            return self._free_key(packed, origin, asked.recording)
        unshared = (name for name, is_shared in zip(names[1:], shared[1:]) if not is_shared)
        longer = (UNPRINTABLE.sub("\ufffd", name[-200:]) for name in unshared)
        numbered = (f"{names[0]} ({number})" for number in count(2))
        name = next(name for name in chain(longer, numbered) if name not in self._recordings)
        return self._free_key(packed, origin, name)

    def _free_key(self, packed: Packed, origin: Origin, recording: str) -> Key:
        """If its source is taken, a track is named by what sets its file apart, such as `en-GB` or `srt`."""
        file = Path(origin.path)
        rest = file.name.removeprefix(origin.recording).removesuffix(".gz").strip(".")
        tag = UNPRINTABLE.sub("\ufffd", Path(rest).stem or file.name)[:60]
        tag = tag if origin.source == DEFAULT_SOURCE else f"{origin.source}-{tag}"
        sources = chain([origin.source, tag], (f"{tag}-{number}" for number in count(2)))
        keys = (Key(recording, packed.entry.key.channel, source) for source in sources)
        return next(key for key in keys if key not in self.held)

    def _likeliest(self, packed: Packed, origin: Origin, others: list[Held]) -> list[Held]:
        """First those whose path ends alike, then those of the nearest length."""

        def rank(one: Held) -> tuple[bool, int, float]:
            ending = Postfix.similarity(origin.path.split(os.sep), one.origin.path.split(os.sep))
            apart = abs(one.entry.seconds - packed.entry.seconds)
            return one.entry.digest != packed.entry.digest, -ending, apart

        return sorted(others, key=rank)[:COMPARED]

    def _alike(self, packed: Packed, entry: Entry, share: float, least: int) -> bool:
        if packed.entry.digest == entry.digest:
            return True
        new, old = self._words(packed.entry, packed), self._words(entry)
        common = LCSseq.similarity(new, old)
        return new == old or (common >= least and common >= share * max(len(new), len(old)))

    def _words(self, entry: Entry, packed: Packed | None = None) -> list[str]:
        """Those of the best path."""
        if entry.digest not in self._paths:
            self._paths[entry.digest] = [], np.zeros(0)
            if entry.passages:
                batch = PassageBatch(packed.passages() if packed else self._passages(entry))
                best = batch.likeliest & batch.owned
                words = list(filter(None, compress(batch.words, best.tolist())))
                self._paths[entry.digest] = words, batch.start_ms[best]
        return self._paths[entry.digest][0]

    def _found(self, *index: str) -> list[Held]:
        return [self.held[key] for key in self._filed.get(index, ())]

    def _indexes(self, held: Held) -> list[tuple[str, ...]]:
        entry, origin = held
        indexes: list[tuple[str, ...]] = [("name", origin.recording)]
        indexes += (("repeat", path) for path in origin.repeats)
        if origin.path:
            indexes += [("file", origin.path), ("beside", os.path.dirname(origin.path), origin.recording)]
        if origin.path not in self._in_run:  # a file that is being indexed keeps its own transcript
            indexes += [("elsewhere", origin.recording), ("digest", origin.recording, entry.digest)]
        return indexes


def _may_repeat(one: Origin, other: Origin) -> bool:
    """Whether two files side by side can be one result. A video's tracks have source names of their own."""
    has_video = is_media(Path(one.path)) or is_media(Path(other.path))
    is_same_source = one.source == other.source or has_video
    return (
        is_same_source and (one.cues or other.cues) and one.path != other.path and os.path.exists(other.path)
    )


def _is_retyped(text: list[str], finer: list[str]) -> bool:
    """Whether a text is the same speech, as another run of the recogniser or a person wrote it."""
    share, least = RETYPED
    is_whole = len(finer) >= RETYPED_LENGTH * len(text)
    return is_whole and LCSseq.similarity(text, finer) >= max(least, share * len(text))


def _is_other_track(one: Origin, other: Origin) -> bool:
    """Whether the files' names differ only in their endings, as with talk.en.vtt and talk.json."""
    names = os.path.basename(one.path), os.path.basename(other.path)
    return names[0] != names[1] and recording_name(names[0]) == recording_name(names[1])


def _is_other_output(one: Origin, other: Origin) -> bool:
    """Whether two transcripts of one name differ in their source, or in the name of their file."""
    return one.source != other.source or os.path.basename(other.path) not in ("", os.path.basename(one.path))
