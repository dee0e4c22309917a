"""A CTC model as a second listener: its letters with their rivals, and the words that the best ones spell."""

import json
import os
import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np

from stdq.audio.media import RATE
from stdq.audio.recognise import hub
from stdq.audio.recognise.checkpoint import read_checkpoint
from stdq.audio.recognise.pauses import utterances
from stdq.audio.recognise.wav2vec2 import MODEL_TYPES, Wav2Vec2
from stdq.errors import file_error, need
from stdq.language.text.folding import fold
from stdq.language.text.unspaced import is_unspaced
from stdq.model import Hypothesis, Network, Seconds
from stdq.passages.frames import BLANK, FRAME_MS, SPACE, Frames
from stdq.processes import budget

ENGLISH = "facebook/wav2vec2-base-960h"
LONGEST_PAUSE = 0.5  # seconds. A longer one ends an utterance, so that each has about one voice and volume.
MAX_THREADS = 4  # each takes up to 0.5 GB
_SHORTEST = RATE // 10  # samples that make a few frames
_WAY_OUT = f"Give --model a CTC model's name, such as {ENGLISH}, or its folder."


class Heard(NamedTuple):
    """One utterance."""

    words: Network
    frames: Frames


class Posteriors(NamedTuple):
    """All that the model hears in a short clip, of which `Frames` keep only the likely letters."""

    logs: np.ndarray  # a row for each frame
    alphabet: str  # a letter for each column


class Listener:
    def __init__(self, model: str) -> None:
        need("faster_whisper", "transcribe")  # for the pauses; better to know before a download
        folder = Path(model) if Path(model).is_dir() else _download(model)
        try:
            config, tokens = (
                json.loads((folder / f"{name}.json").read_bytes()) for name in ("config", "vocab")
            )
            _check(config, tokens)
            self._normalises = _settings(folder).get("do_normalize", True)
            self._network = Wav2Vec2(config, _weights(folder))
            by_number = {number: token for token, number in tokens.items()} | {config["pad_token_id"]: BLANK}
            self._labels = [_label(by_number.get(number, BLANK)) for number in range(config["vocab_size"])]
            self.log_posteriors(np.ones(_SHORTEST, np.float32))  # which shows whether any weight is missing
        except (OSError, KeyError, TypeError, ValueError, BadZipFile, pickle.PickleError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise file_error(
                model, None, f"this is no CTC model of letters that stdq can run ({cause})."
            ) from error

    def log_posteriors(self, samples: np.ndarray) -> np.ndarray:
        if self._normalises:
            samples = (samples - samples.mean()) / np.sqrt(samples.var() + 1e-7)
        return self._network.log_posteriors(np.pad(samples, (0, max(0, _SHORTEST - len(samples)))))

    def listen(
        self, blocks: Iterable[np.ndarray], code: str, reached: Callable[[Seconds], None]
    ) -> Iterator[Heard]:
        """The speech in samples of any length. Only a few utterances are in memory."""
        threads = min(os.cpu_count() or 1, MAX_THREADS)
        waiting: deque[Future[Heard]] = deque()
        ended = threading.Event()

        def give_up_if_ended() -> None:
            if ended.is_set():
                raise budget.CutShort

        def hear(samples: np.ndarray, start: Seconds) -> Heard:
            with budget.checked_by(give_up_if_ended):
                return self.hear(samples, code, start)

        with ThreadPoolExecutor(threads) as pool:
            try:
                for start, samples in utterances(blocks, LONGEST_PAUSE):
                    waiting.append(pool.submit(hear, samples, start))
                    if len(waiting) > threads:
                        yield waiting.popleft().result()
                        reached(start)
                yield from (future.result() for future in waiting)
            finally:  # after Ctrl-C, the pool would else wait for whole utterances
                ended.set()

    def hear(self, samples: np.ndarray, code: str, start: Seconds = 0) -> Heard:
        log_posteriors, first = self.log_posteriors(samples), round(1000 * start / FRAME_MS)
        slots = [[word] for word in self._words(log_posteriors, first)]
        return Heard(Network(slots), Frames.of(*self._merged(log_posteriors, code), first))

    def posteriors(self, samples: np.ndarray, code: str) -> Posteriors:
        return self._merged(self.log_posteriors(samples), code)

    def _merged(self, log_posteriors: np.ndarray, code: str) -> Posteriors:
        # A term is normalised, so labels that it cannot tell apart become one.
        letters = [
            BLANK if label == "'" else (fold(label.casefold(), code) or BLANK)[0] for label in self._labels
        ]
        alphabet, column = np.unique(letters, return_inverse=True)
        merged = np.full((len(alphabet), len(log_posteriors)), -np.inf, np.float32)
        np.logaddexp.at(merged, column, log_posteriors.T)
        return Posteriors(merged.T, "".join(alphabet))

    def _words(self, log_posteriors: np.ndarray, first: int) -> Iterator[Hypothesis]:
        """A word's posterior is that of its least sure letter."""
        chances, letters = np.exp(log_posteriors.max(axis=1)).tolist(), []
        for number, run in groupby(enumerate(log_posteriors.argmax(axis=1).tolist()), lambda pair: pair[1]):
            frames = [frame for frame, _ in run]
            if (label := self._labels[number]) != BLANK:
                letters.append((label, max(chances[frame] for frame in frames), frames[0], frames[-1] + 1))
        for is_space, group in groupby(letters, lambda letter: letter[0] == SPACE):
            word = [] if is_space else list(group)
            for part in ([one] for one in word) if word and is_unspaced(word[0][0]) else filter(None, [word]):
                labels, sureness, begins, ends = zip(*part)
                start, duration = (
                    FRAME_MS * frames / 1000 for frames in (first + begins[0], ends[-1] - begins[0])
                )
                yield Hypothesis("".join(labels), min(1.0, *sureness), start, duration)


def _label(token: str) -> str:
    """Signs such as `<unk>` stand for no letter."""
    return SPACE if token == " " else token.lower() if len(token) == 1 else BLANK


def _check(config: Mapping[str, Any], tokens: Mapping[str, Any]) -> None:
    if config.get("model_type") not in MODEL_TYPES:
        raise ValueError(f"its type is {config.get('model_type')}, and not {' or '.join(MODEL_TYPES)}")
    if config.get("adapter_attn_dim") or config.get("add_adapter"):
        raise ValueError("it has adapters")
    if sum(len(token) == 1 for token in tokens) < 0.8 * len(tokens):
        raise ValueError("it writes phones or pieces of words")
    if 1000 * np.prod(config["conv_stride"]) != FRAME_MS * RATE:
        raise ValueError(f"its frames do not last {FRAME_MS} ms")


def _settings(folder: Path) -> dict[str, Any]:
    path = folder / "preprocessor_config.json"
    return json.loads(path.read_bytes()) if path.is_file() else {}


def _weights(folder: Path) -> dict[str, np.ndarray]:
    safetensors = need("safetensors", "transcribe")
    load_file = need("safetensors.numpy", "transcribe").load_file
    if not (files := hub.safetensors_in(folder)):
        return read_checkpoint(folder / "pytorch_model.bin")
    try:
        return {name: array for file in files for name, array in load_file(file).items()}
    except safetensors.SafetensorError as error:
        raise ValueError(error) from error


def _download(name: str) -> Path:
    """The small files come first, so that no gigabyte is fetched for a model of another kind."""

    def has_weights(folder: Path) -> bool:
        return bool(hub.safetensors_in(folder)) or (folder / "pytorch_model.bin").is_file()

    small = "config.json", "vocab.json", "preprocessor_config.json"
    folder = hub.download(name, small, has_weights, _WAY_OUT)
    config = folder / "config.json"
    if config.is_file() and any(f'"{kind}"' in config.read_text("utf-8", "replace") for kind in MODEL_TYPES):
        for wanted in ["model.safetensors", "model-*.safetensors"], ["pytorch_model.bin"]:
            folder = hub.download(name, [*small, *wanted], has_weights, _WAY_OUT)
    return folder
