"""Write a tiny CTC model of each layout, with random weights, and what Transformers makes of `samples.npy`.

    python tests/audio/golden/make.py

This needs `torch` and `transformers`, which stdq and its tests do not.
"""

import json
from pathlib import Path

import numpy as np
import torch
from safetensors.torch import save_file
from transformers import AutoConfig, AutoModelForCTC

FOLDER = Path(__file__).parent
LABELS = ["<pad>", "|", *"abcdefgh"]
TINY = {
    "vocab_size": len(LABELS),
    "pad_token_id": 0,
    "hidden_size": 12,
    "intermediate_size": 12,
    "num_hidden_layers": 2,
    "num_attention_heads": 2,
    "conv_dim": [12] * 7,
    "conv_stride": [5, 2, 2, 2, 2, 2, 2],
    "num_conv_pos_embeddings": 6,
    "num_conv_pos_embedding_groups": 2,
}
BASE = {"feat_extract_norm": "group", "do_stable_layer_norm": False, "conv_bias": False}
LARGE = {"feat_extract_norm": "layer", "do_stable_layer_norm": True, "conv_bias": True}
LAYOUTS = {
    "wav2vec2-base": {"model_type": "wav2vec2", **BASE},
    "xls-r": {"model_type": "wav2vec2", **LARGE},
    "hubert-large": {"model_type": "hubert", **LARGE},
    "distilhubert": {"model_type": "hubert", **BASE, "feat_proj_layer_norm": False},
    "unispeech": {"model_type": "unispeech", **LARGE},
}
AS_CHECKPOINT = "xls-r"  # the others are in safetensors


def write(name, samples):
    config, folder = LAYOUTS[name] | TINY, FOLDER / name
    model = AutoModelForCTC.from_config(AutoConfig.for_model(**config)).eval()
    # A new model's biases are 0 and its weights small, which would hide a mistake.
    for part, values in model.named_parameters():
        spread = 0.1 if values.ndim == 1 else values[0].numel() ** -0.5
        torch.nn.init.normal_(values, float(part.endswith("norm.weight")), spread)
    folder.mkdir(exist_ok=True)
    (folder / "config.json").write_text(json.dumps(config) + "\n")
    (folder / "vocab.json").write_text(json.dumps({label: at for at, label in enumerate(LABELS)}) + "\n")
    if name == AS_CHECKPOINT:
        torch.save(model.state_dict(), folder / "pytorch_model.bin")
    else:
        save_file(model.state_dict(), folder / "model.safetensors")
    with torch.no_grad():
        np.save(folder / "expected.npy", model(samples[None]).logits[0].log_softmax(-1).numpy())


if __name__ == "__main__":
    torch.manual_seed(0)
    noise = torch.randn(4000)
    noise = (noise - noise.mean()) / noise.std(correction=0)  # as the models' preprocessor leaves it
    np.save(FOLDER / "samples.npy", noise.numpy())
    for layout in LAYOUTS:
        write(layout, noise)
