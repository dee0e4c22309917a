"""The table of recognisers, and the way from a media file to its transcript."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Protocol

import numpy as np

from stdq.audio import media
from stdq.audio.recognise.pauses import utterances
from stdq.audio.recognise.sphinx import PocketSphinx
from stdq.audio.recognise.whisper import Whisper
from stdq.errors import choice
from stdq.ingest.catalogue import recording_name
from stdq.model import DEFAULT_SOURCE, Network, Seconds, Transcript


class Recogniser(Protocol):
    language: str | None
    longest_pause: float  # seconds; a longer one ends an utterance

    def recognise(self, samples: np.ndarray) -> list[Network]:
        """One utterance, as mono float32 at 16 kHz. Times count from its first sample."""


# Each takes a model and a language, and has a default for both.
RECOGNISERS: dict[str, Callable[[str | None, str | None], Recogniser]] = {
    "whisper": Whisper,
    "pocketsphinx": PocketSphinx,
}


def load(name: str, model: str | None = None, language: str | None = None) -> Recogniser:
    return RECOGNISERS[choice("recogniser", name, RECOGNISERS)](model, language)


def networks(recogniser: Recogniser, blocks: Iterable[np.ndarray]) -> Iterator[Network]:
    """Recognise the speech in samples of any length, and leave the rest."""
    for start, samples in utterances(blocks, recogniser.longest_pause):
        for network in recogniser.recognise(samples):
            moved = (
                [word._replace(start=round(start + word.start, 3)) for word in slot] for slot in network.slots
            )
            if slots := list(moved):
                yield Network(slots)


def transcribe(
    recogniser: Recogniser,
    path: str | PathLike[str],
    source: str = DEFAULT_SOURCE,
    reached: Callable[[Seconds, Seconds], None] = lambda done, total: None,
    apart: bool = False,
) -> list[Transcript]:
    """A file's transcript, or with `apart` each channel's. `reached` is told seconds done and in all."""
    duration, count = media.duration(path), media.channels(path) if apart else 1
    by_channel: list[list[Network]] = [[] for _ in range(count)]
    for channel, found in enumerate(by_channel):
        for network in networks(recogniser, media.blocks(path, channel=channel if apart else None)):
            found.append(network)
            reached(channel * duration + network.slots[-1][0].start, count * duration)
    name, file = recording_name(path), str(Path(path).absolute())
    whole = Transcript(name, [], source=source, duration=duration, language=recogniser.language, media=file)
    return [replace(whole, networks=found, channel=str(number)) for number, found in enumerate(by_channel, 1)]
