"""What an example of a term may say: by a recogniser for a clip, and by the archive for a place in it."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from os import PathLike
from typing import NamedTuple

import numpy as np

from stdq.audio import features, media, phones
from stdq.audio.by_example import spelling
from stdq.audio.recognise.ctc import ENGLISH, Listener, Posteriors
from stdq.audio.recognise.recognisers import Recogniser, load
from stdq.audio.stretches import LONGEST, SHORTEST, Audio, Cut
from stdq.errors import StdqError, UsageError, file_error
from stdq.language.language import Language
from stdq.language.text.normalise import words
from stdq.model import Key, Slot
from stdq.passages.batch import PassageBatch
from stdq.passages.frames import Frames
from stdq.query.context import SearchContext, missing
from stdq.store.names import recording_called

BEAM, SEARCHED = 60, 6  # paths through an example's network that are weighed, and searched for
LEAST_OF_CLIP, LEAST_OF_PLACE = 0.01, 0.05  # the probability of a path that is searched for
COMMON = 6.0  # on the Zipf scale: as a second guess, such a word brings thousands of places and no news
# A recogniser is too sure of itself, and without a sentence round the term its language model misleads.
POSTERIOR_WEIGHT, FIT_WEIGHT = 0.4, 0.2
LETTERS_WEIGHT = 3  # against the words: letters need no sentence round a term
FADE = 0.025  # seconds at each end of a clip, against clicks
PADDING = 0.2  # seconds of silence round a clip: a recogniser expects some
QUIET = 7.0  # a frame whose log power is this far below the loudest (30 dB) is not the term
_SCRAPS = re.compile(r"^[a-z]{1,3} (?=\S{4})|(?<=\S{4}) [a-z]{1,2}$")

Paths = dict[str, float]  # texts and their probabilities, the likeliest first


class Place(NamedTuple):
    recording: str
    start_ms: int
    end_ms: int


class Clip(NamedTuple):
    path: str | PathLike[str]
    recogniser: str | None
    model: str | None


class Example(NamedTuple):
    paths: Paths
    cut: Cut | None
    place: Place | None = None  # where it is in the archive
    letters: Posteriors | None = None  # of a clip, by the model that listened to the archive


def recognised(clip: Clip, context: SearchContext) -> Example:
    language = context.language
    samples = media.decode(clip.path, 0, LONGEST + 1)
    if len(samples) > LONGEST * media.RATE:
        raise file_error(clip.path, None, f"it is over {LONGEST} seconds long. Cut it down to the term.")
    paths, letters = {}, None
    if cut := clip_cut(samples, phones.shipped()):
        usual = "pocketsphinx" if language.code == "en" else "whisper"
        paths = clip_paths(samples, load(clip.recogniser or usual, clip.model, language.code))
        if context.contents.listened and (letters := _letters(samples, context)):
            paths = heard_by_both(paths, letters)
    if not paths:
        raise file_error(clip.path, None, "no word was recognised in it. Record the term again, or type it.")
    return Example(paths, cut, letters=letters)


def clip_paths(samples: np.ndarray, recogniser: Recogniser) -> Paths:
    networks = recogniser.recognise(np.pad(samples, round(PADDING * media.RATE)))
    return likeliest_paths(slot for network in networks for slot in network.slots)


def _letters(samples: np.ndarray, context: SearchContext) -> Posteriors | None:
    try:
        listener = Listener(context.settings.get("listener") or ENGLISH)
    except StdqError as error:
        warnings.warn(f"The clip is not heard by the model that listened to the archive: {error}")
        return None
    return clip_letters(samples, listener, context.language.code)


def clip_letters(samples: np.ndarray, listener: Listener, code: str) -> Posteriors:
    ramp = np.minimum(np.arange(len(samples)) / (FADE * media.RATE), 1).astype(np.float32)
    return listener.posteriors(np.pad(samples * ramp * ramp[::-1], round(PADDING * media.RATE)), code)


def heard_by_both(words: Paths, letters: Posteriors) -> Paths:
    """A cut-out term often has scraps of its neighbours, so each text also counts without those."""
    texts = spelling.texts(Frames.of(*letters)).items()
    spelt = summed([*texts, *((_SCRAPS.sub("", text), 2 * chance) for text, chance in texts)])
    return summed([*words.items(), *((text, LETTERS_WEIGHT * chance) for text, chance in spelt.items())])


def clip_cut(samples: np.ndarray, network: phones.PhoneNetwork) -> Cut | None:
    """The clip without the silence before and after the term. None if it is all silence."""
    frames = features.log_mel(samples)
    if len(frames) < SHORTEST or np.ptp(samples) < 1e-3:
        return None
    power = np.log(np.exp(frames).sum(axis=1))
    first, last = np.flatnonzero(power > power.max() - QUIET)[[0, -1]].tolist()
    low = max(0, first - SHORTEST)
    return Cut(frames[low : last + SHORTEST], max(0, first - low - 2), last - low + 3, network)


def confirmed(like: str, context: SearchContext, audio: Audio) -> Example:
    """What the archive has at RECORDING@START-END."""
    place = parse_place(like)
    place = place._replace(recording=recording_called(context.store, place.recording))
    entries = context.entries([place.recording])[place.recording]
    if not entries:
        raise missing(context.store, place.recording)
    if not (heard := {key: paths for key, paths in heard_at(place, context) if paths}):
        raise StdqError(f"Nothing was recognised at {like}. Give the start and end of a hit, in seconds.")
    key = next(iter(heard))
    needs_no_audio = any(entry.pages for entry in entries) and not audio.has(key)
    cut = None if needs_no_audio else audio.cut(key, place.start_ms, place.end_ms)
    return Example(summed(pair for paths in heard.values() for pair in paths.items()), cut, place)


def heard_at(place: Place, context: SearchContext) -> Iterator[tuple[Key, Paths]]:
    for entry in context.entries([place.recording])[place.recording]:
        if entry.pages:
            yield entry.key, spelling.stored(context, entry, place.start_ms, place.end_ms)
            continue
        passages = context.store.fetch([(entry.key, number) for number in range(entry.passages)])
        near = [passage for passage in passages if _reaches(PassageBatch([passage]), place)]
        slots = [slot for network in PassageBatch(near).networks() for slot in network.slots] if near else []
        inside = [slot for slot in slots if _inside(slot, place, 0)]
        yield entry.key, likeliest_paths(inside or [slot for slot in slots if _inside(slot, place, 0.49)])


def parse_place(like: str) -> Place:
    parts = re.fullmatch(r"(.+)@(\d{1,7}(?:\.\d*)?)-(\d{1,7}(?:\.\d*)?)", like, re.DOTALL)
    if not parts or not 0 <= float(parts[3]) - float(parts[2]) <= LONGEST:
        raise UsageError(
            f'"{like}" is not a place of up to {LONGEST} seconds. '
            "Write RECORDING@START-END in seconds, as in lecture-07@61.2-61.9."
        )
    return Place(parts[1], round(1000 * float(parts[2])), round(1000 * float(parts[3])))


def likeliest_paths(slots: Iterable[Slot]) -> Paths:
    """The likeliest ways through a network that hold a word."""
    paths = {"": 1.0}
    for slot in slots:
        rivals = [(" ".join(words(rival.word)), max(rival.posterior, 1e-6)) for rival in slot]
        paths = summed(
            (f"{text} {said}".strip(), chance * posterior)
            for text, chance in paths.items()
            for said, posterior in rivals
        )
    return {text: chance for text, chance in paths.items() if text}


def worth_searching(example: Example, language: Language, most: int = SEARCHED) -> Paths:
    """A few paths that sound different, weighed by the recogniser and by how their phones fit the audio."""
    texts: dict[str, str] = {}
    for text in example.paths:
        texts.setdefault(language.pronounce(text.split()), text)
    merged = summed((texts[language.pronounce(text.split())], p) for text, p in example.paths.items())
    logits = POSTERIOR_WEIGHT * np.log(list(merged.values()))
    if cut := english_cut(language, example):
        logits += FIT_WEIGHT * np.array([cut.fit(language.pronounce(text.split())).gain for text in merged])
    best, *others = summed(zip(merged, np.exp(logits - logits.max()).tolist()), most).items()
    least = LEAST_OF_PLACE if example.place else LEAST_OF_CLIP
    return dict([best, *(pair for pair in others if pair[1] >= least and not is_common(pair[0], language))])


def english_cut(language: Language, example: Example) -> Cut | None:
    """The example's audio, if the phone network knows its language."""
    return example.cut if language.code == phones.LANGUAGE else None


def is_common(text: str, language: Language) -> bool:
    return " " not in text and language.zipf(text) >= COMMON


def summed(chances: Iterable[tuple[str, float]], most: int = BEAM) -> Paths:
    totals: Paths = defaultdict(float)
    for text, chance in chances:
        totals[text] += chance
    kept = sorted(totals, key=totals.__getitem__, reverse=True)[:most]
    whole = sum(map(totals.__getitem__, kept))
    return {text: totals[text] / whole for text in kept}


def _reaches(batch: PassageBatch, place: Place) -> bool:
    return bool(((batch.start_ms <= place.end_ms) & (batch.end_ms >= place.start_ms)).any())


def _inside(slot: Slot, place: Place, slack: float) -> bool:
    """Whether the middle of the slot's likeliest word is there, give or take this share of the word."""
    word = next((rival for rival in slot if rival.word), slot[0])
    low, high = (round(1000 * (word.start + (0.5 + side) * word.duration)) for side in (-slack, slack))
    return place.start_ms <= high and low <= place.end_ms
