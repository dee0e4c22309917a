"""The network of wav2vec 2.0 (Baevski et al. 2020), XLS-R and HuBERT, in numpy.

Nearly all its time goes into products of matrices, so numpy is about as fast as PyTorch, which is gigabytes.
CTranslate2 has only the large models' layout, and ONNX needs a file that few of these models come with.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stdq.processes import budget

MODEL_TYPES = "wav2vec2", "hubert", "unispeech"
_ROWS = 2048  # worked on at a time, so that no second copy of a large array is made


class Wav2Vec2:
    """`config` and `weights` are as Transformers saves them. Every array here has a row for each moment."""

    def __init__(self, config: Mapping[str, Any], weights: Mapping[str, np.ndarray]) -> None:
        prefix = f"{config['model_type']}."
        self._config = config
        self._weights = {
            name.removeprefix(prefix): np.asarray(value, np.float32) for name, value in weights.items()
        }
        self._positional = self._positional_kernel()

    def log_posteriors(self, samples: np.ndarray) -> np.ndarray:
        """For each frame, the logarithm of each label's probability."""
        frames = self._features(samples)
        if "feature_projection.layer_norm.weight" in self._weights:
            frames = self._norm("feature_projection.layer_norm", frames)
        logits = self._linear("lm_head", self._encode(self._linear("feature_projection.projection", frames)))
        logits -= logits.max(axis=1, keepdims=True)
        return logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))

    def _features(self, samples: np.ndarray) -> np.ndarray:
        frames = samples[:, None]
        for number, stride in enumerate(self._config["conv_stride"]):
            layer = f"feature_extractor.conv_layers.{number}"
            frames = _convolve(frames, self._weights[f"{layer}.conv.weight"], stride)
            frames += self._weights.get(f"{layer}.conv.bias", 0)
            if f"{layer}.layer_norm.weight" in self._weights:
                over_time = self._config["feat_extract_norm"] == "group"
                frames = self._norm(f"{layer}.layer_norm", frames, axis=0 if over_time else 1)
            _gelu(frames)
        return frames

    def _encode(self, frames: np.ndarray) -> np.ndarray:
        norm_comes_first = self._config.get("do_stable_layer_norm", False)
        frames = frames + _gelu(self._positions(frames))
        if not norm_comes_first:
            frames = self._norm("encoder.layer_norm", frames)
        for number in range(self._config["num_hidden_layers"]):
            layer = f"encoder.layers.{number}"
            for block, norm in (self._attend, "layer_norm"), (self._feed_forward, "final_layer_norm"):
                if norm_comes_first:
                    frames = frames + block(layer, self._norm(f"{layer}.{norm}", frames))
                else:
                    frames = self._norm(f"{layer}.{norm}", frames + block(layer, frames))
        return self._norm("encoder.layer_norm", frames) if norm_comes_first else frames

    def _positional_kernel(self) -> np.ndarray:
        """It is saved as a length and a direction, under one of two pairs of names."""
        name = "encoder.pos_conv_embed.conv."
        old = f"{name}weight_g" in self._weights
        parts = ("weight_g", "weight_v") if old else (f"parametrizations.weight.original{n}" for n in "01")
        length, direction = (self._weights[name + part] for part in parts)
        return length * direction / np.linalg.norm(direction, axis=(0, 1), keepdims=True)

    def _positions(self, frames: np.ndarray) -> np.ndarray:
        groups, reach = self._config["num_conv_pos_embedding_groups"], self._positional.shape[2] // 2
        padded = np.pad(frames, ((reach, reach), (0, 0)))
        parts = map(_convolve, np.split(padded, groups, axis=1), np.split(self._positional, groups))
        return np.hstack(list(parts))[: len(frames)] + self._weights["encoder.pos_conv_embed.conv.bias"]

    def _attend(self, layer: str, frames: np.ndarray) -> np.ndarray:
        shape = len(frames), self._config["num_attention_heads"], -1
        query, key, value = (
            self._linear(f"{layer}.attention.{part}_proj", frames).reshape(shape).swapaxes(0, 1)
            for part in "qkv"
        )
        scores = (query * query.shape[2] ** -0.5) @ key.swapaxes(1, 2)
        scores -= scores.max(axis=2, keepdims=True)
        np.exp(scores.clip(-50, out=scores), out=scores)  # smaller numbers are slow, and add nothing
        mixed = scores @ value / scores.sum(axis=2, keepdims=True)
        return self._linear(f"{layer}.attention.out_proj", mixed.swapaxes(0, 1).reshape(frames.shape))

    def _feed_forward(self, layer: str, frames: np.ndarray) -> np.ndarray:
        wide = _gelu(self._linear(f"{layer}.feed_forward.intermediate_dense", frames))
        return self._linear(f"{layer}.feed_forward.output_dense", wide)

    def _linear(self, name: str, frames: np.ndarray) -> np.ndarray:
        budget.check()
        return frames @ self._weights[f"{name}.weight"].T + self._weights[f"{name}.bias"]

    def _norm(self, name: str, frames: np.ndarray, axis: int = 1) -> np.ndarray:
        budget.check()
        centred = frames - frames.mean(axis=axis, keepdims=True)
        squares = np.einsum("ij,ij->i" if axis else "ij,ij->j", centred, centred)
        centred /= np.expand_dims(np.sqrt(squares / frames.shape[axis] + 1e-5), axis)
        centred *= self._weights[f"{name}.weight"]
        centred += self._weights[f"{name}.bias"]
        return centred


def _convolve(frames: np.ndarray, kernel: np.ndarray, stride: int = 1) -> np.ndarray:
    """`kernel` is indexed by output channel, input channel and time."""
    outputs, inputs, width = kernel.shape
    windows = sliding_window_view(frames.ravel(), width * inputs)[:: stride * inputs]
    flat = kernel.swapaxes(1, 2).reshape(outputs, -1).T
    result = np.empty((len(windows), outputs), np.float32)
    for at in range(0, len(windows), _ROWS):
        budget.check()
        np.matmul(windows[at : at + _ROWS].copy(), flat, out=result[at : at + _ROWS])
    return result


def _gelu(frames: np.ndarray) -> np.ndarray:
    """In place, by the usual approximation: numpy has no error function."""
    rows = max(1, 32 * _ROWS // frames.shape[1])
    for at in range(0, len(frames), rows):
        budget.check()
        part = frames[at : at + rows]
        part *= 0.5 + 0.5 * np.tanh(part * (0.7978845608 + 0.0356774081 * part * part))
    return frames
