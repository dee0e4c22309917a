"""Finds a Whisper model, and converts it once from Transformers' layout to CTranslate2's.

CTranslate2's own converter needs PyTorch, which is gigabytes. The weights only have to be renamed.
"""

import hashlib
import json
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from stdq.audio.recognise import hub
from stdq.errors import file_error, need

_COPIED = ("tokenizer.json", "preprocessor_config.json")


def model_folder(model: str) -> Path:
    """A CTranslate2 folder for a folder, a size such as `small`, or a Hugging Face name."""
    folder = Path(model) if Path(model).is_dir() else _download(model)
    if not (folder / "tokenizer.json").is_file():
        raise file_error(folder, None, "this is not a Whisper model: it has no tokenizer.json.")
    if (folder / "model.bin").is_file():
        return folder
    files = hub.safetensors_in(folder)
    if not files:
        raise file_error(folder, None, "it has neither model.safetensors nor CTranslate2's model.bin.")
    identity = [(str(file.resolve()), file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stdq"
    converted = cache / f"whisper-{hashlib.sha256(repr(identity).encode()).hexdigest()[:16]}"
    if not converted.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            made = Path(scratch, "model")
            _convert(folder, made)
            if not converted.is_dir():  # another process may have been quicker
                made.rename(converted)
    return converted


def _download(model: str) -> Path:
    name = model if "/" in model or model.startswith((".", "~")) else f"openai/whisper-{model}"
    usual = ["config.json", "generation_config.json", "model.safetensors", *_COPIED]
    return hub.download(
        name,
        [*usual, "model-*.safetensors", "model.bin", "vocabulary.*"],
        lambda folder: all((folder / file).is_file() for file in usual),
        "Give --model a size such as small, or a model's folder.",
    )


def _convert(folder: Path, target: Path) -> None:
    safetensors = need("safetensors", "transcribe")
    load_file = need("safetensors.numpy", "transcribe").load_file
    try:
        names = "config", "generation_config", "tokenizer"
        config, generation, tokenizer = (json.loads((folder / f"{name}.json").read_bytes()) for name in names)
        weights = {
            name: array for file in hub.safetensors_in(folder) for name, array in load_file(file).items()
        }
        spec = _spec(config, weights)
        spec.config.suppress_ids = generation["suppress_tokens"]
        spec.config.suppress_ids_begin = generation["begin_suppress_tokens"]
        spec.config.alignment_heads = generation["alignment_heads"]
        spec.config.lang_ids = sorted(generation.get("lang_to_id", {}).values())
        spec.register_vocabulary(_vocabulary(tokenizer, config["vocab_size"]))
        spec.validate()
    except (KeyError, TypeError, ValueError, safetensors.SafetensorError) as error:
        raise file_error(folder, None, f"it cannot be read as a Whisper model ({error!r}).") from error
    spec.optimize(quantization="float16")
    target.mkdir()
    spec.save(str(target))
    for name in _COPIED:
        (target / name).write_bytes((folder / name).read_bytes())


def _vocabulary(tokenizer: dict[str, Any], size: int) -> list[str]:
    tokens = {number: token for token, number in tokenizer["model"]["vocab"].items()}
    tokens |= {token["id"]: token["content"] for token in tokenizer["added_tokens"]}
    # Older tokenizers leave out the timestamps, which come last, one every 20 ms.
    return [tokens.get(number, f"<|{(number - len(tokens)) * 0.02:.2f}|>") for number in range(size)]


def _spec(config: dict[str, Any], weights: dict[str, np.ndarray]) -> Any:
    def affine(part: Any, *names: str) -> None:
        """Several projections of one input become one matrix. Whisper's keys have no bias."""
        matrices = [weights[f"{name}.weight"] for name in names]
        biases = [weights.get(f"{name}.bias", np.zeros(len(m), m.dtype)) for name, m in zip(names, matrices)]
        part.weight, part.bias = np.concatenate(matrices), np.concatenate(biases)

    def norm(part: Any, name: str) -> None:
        part.gamma, part.beta = weights[f"{name}.weight"], weights[f"{name}.bias"]

    def attention(part: Any, name: str, *groups: str) -> None:
        norm(part.layer_norm, f"{name}_layer_norm")
        for linear, group in zip(part.linear, (*groups, "out"), strict=True):
            affine(linear, *(f"{name}.{projection}_proj" for projection in group.split()))

    spec = need("ctranslate2.specs", "transcribe").WhisperSpec(
        *(
            config[f"{side}_{size}"]
            for side in ("encoder", "decoder")
            for size in ("layers", "attention_heads")
        )
    )
    for side, name in ((spec.encoder, "model.encoder"), (spec.decoder, "model.decoder")):
        side.position_encodings.encodings = weights[f"{name}.embed_positions.weight"]
        norm(side.layer_norm, f"{name}.layer_norm")
        for number, layer in enumerate(side.layer):
            prefix = f"{name}.layers.{number}"
            attention(layer.self_attention, f"{prefix}.self_attn", "q k v")
            if side is spec.decoder:
                attention(layer.attention, f"{prefix}.encoder_attn", "q", "k v")
            norm(layer.ffn.layer_norm, f"{prefix}.final_layer_norm")
            affine(layer.ffn.linear_0, f"{prefix}.fc1")
            affine(layer.ffn.linear_1, f"{prefix}.fc2")
    affine(spec.encoder.conv1, "model.encoder.conv1")
    affine(spec.encoder.conv2, "model.encoder.conv2")
    spec.decoder.embeddings.weight = weights["model.decoder.embed_tokens.weight"]
    spec.decoder.projection.weight = weights.get("proj_out.weight", spec.decoder.embeddings.weight)
    return spec
