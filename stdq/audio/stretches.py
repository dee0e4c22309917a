"""The stretches of an archive's media that a search listens to."""

import os
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, cached_property, lru_cache

import numpy as np

from stdq.audio import features, media, phones
from stdq.audio.features import FRAME_MS, HOP, WINDOW
from stdq.audio.phones import STEP, Fit, PhoneNetwork
from stdq.errors import StdqError, need
from stdq.model import Key
from stdq.query.match import Match

LONGEST = 10  # seconds of a stretch
# In frames
BLOCK = 400  # decoded at once, on a fixed grid, so that no score depends on what was decoded before
SURROUNDINGS = 120  # on each side of a stretch, for the mean and variance of its speaker and room
MARGIN = 12  # on each side, by which a recogniser's times may miss a word
SHORTEST = 6


def need_audio() -> None:
    for module in "av", "dtaidistance":
        need(module, "audio")


def best_first(found: Sequence[Match]) -> list[int]:
    """Their rows."""
    return sorted(range(len(found)), key=lambda row: (-round(found[row].score, 9), found[row].place()))


class Cut:
    """One stretch of speech: the frames from `first` up to `last`, among those round it."""

    def __init__(self, frames: np.ndarray, first: int, last: int, network: PhoneNetwork) -> None:
        self._frames, self.network = frames, network
        before = min(first, MARGIN) // STEP
        self._steps = np.arange(first - before * STEP, min(last + MARGIN, len(frames)), STEP)
        self.inside = slice(before, before + len(range(first, min(last, len(frames)), STEP)))

    def __len__(self) -> int:
        return self.inside.stop - self.inside.start

    @cached_property
    def log_mel(self) -> np.ndarray:
        return self._frames[self._steps[self.inside]] - self._frames.mean(axis=0)

    @cached_property
    def cepstra(self) -> np.ndarray:
        return features.unit(features.cepstra(self._frames)[self._steps[self.inside]])

    @cached_property
    def log_posteriors(self) -> np.ndarray:
        """Of the phone network's states, margins included."""
        return self.network.log_posteriors(self._frames, self._steps)

    @cached_property
    def posteriorgram(self) -> np.ndarray:
        """Roots of the phones' posteriors. Two voices differ far less in these than in cepstra."""
        posteriors = np.exp(self.log_posteriors[self.inside])
        return np.sqrt(np.add.reduceat(posteriors, np.arange(0, posteriors.shape[1], 2), axis=1))

    @cached_property
    def both(self) -> np.ndarray:
        return np.hstack([self.cepstra, self.posteriorgram], dtype=float)

    def phones(self) -> str:
        return phones.likeliest(self.log_posteriors[self.inside], self.network.prior)

    def fit(self, sounds: str) -> Fit:
        return phones.fit(self.log_posteriors, self.network.prior, self.inside, sounds)


class Audio:
    """Made for one call of a search. It tells the user of the first stretch that it cannot hear."""

    def __init__(self, paths: Callable[[str], Mapping[Key, str]]) -> None:
        """`paths` gives the media of each transcript of a recording, or "" for one that has none."""
        self._paths = cache(paths)
        self._block = lru_cache(1024)(self.decode)
        self._told = False

    def likeliest(self, found: Sequence[Match], most: int, but: Collection[int] = ()) -> dict[int, Cut]:
        """By row, the audio of the likeliest matches, best first. Those that cannot be heard are left out."""
        runs = [(row, found[row].run) for row in best_first(found) if row not in but][:most]
        return {row: cut for row, run in runs if (cut := self.cut(run.key, run.start_ms, run.end_ms))}

    def _path(self, key: Key) -> str:
        paths = self._paths(key.recording)
        return paths.get(key) or next((path for one, path in paths.items() if path and one[1] == key[1]), "")

    def has(self, key: Key) -> bool:
        return os.path.isfile(self._path(key))

    def cut(self, key: Key, start_ms: int, end_ms: int) -> Cut | None:
        first = start_ms // FRAME_MS
        last = first + min(max(end_ms // FRAME_MS - first, SHORTEST), LONGEST * 1000 // FRAME_MS)
        low, high = max(0, first - SURROUNDINGS), last + SURROUNDINGS
        try:
            if not (path := self._path(key)):
                raise StdqError(
                    f'the recording "{key.recording}" has no media. Index it with --media FOLDER.'
                )
            blocks = [self._block(path, number) for number in range(low // BLOCK, (high - 1) // BLOCK + 1)]
            frames = np.concatenate(blocks)[low % BLOCK :][: high - low]
            if len(frames) <= first - low:
                raise StdqError(f'{path} ends before a hit in "{key.recording}". Is it the right file?')
        except (StdqError, OSError) as error:
            if not self._told:
                warnings.warn(f"Hits whose audio cannot be read keep their scores: {error}", stacklevel=2)
            self._told = True
            return None
        return Cut(frames, first - low, last - low, phones.shipped())

    def decode(self, path: str, block: int) -> np.ndarray:
        need_audio()
        start = block * BLOCK * HOP
        samples = media.decode(path, start / media.RATE, (start + (BLOCK - 1) * HOP + WINDOW) / media.RATE)
        return features.log_mel(samples)
