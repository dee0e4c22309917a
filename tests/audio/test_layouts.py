"""stdq's own wav2vec2 against Transformers', whose outputs `golden/make.py` wrote."""

import math
from pathlib import Path

import numpy as np
import pytest

from stdq.audio.recognise import wav2vec2
from stdq.audio.recognise.ctc import Listener

GOLDEN = Path(__file__).with_name("golden")


def exact_gelu(frames):
    frames *= 0.5 + 0.5 * np.vectorize(math.erf)(frames / math.sqrt(2))
    return frames


@pytest.mark.parametrize("layout", ["wav2vec2-base", "xls-r", "hubert-large", "distilhubert", "unispeech"])
def test_each_layout_differs_from_transformers_only_by_the_approximate_gelu(layout, monkeypatch):
    listener, samples = Listener(str(GOLDEN / layout)), np.load(GOLDEN / "samples.npy")
    expected = np.load(GOLDEN / layout / "expected.npy")
    assert expected.std(axis=0).mean() > 0.02  # or the frames could be in any order
    assert listener.log_posteriors(samples) == pytest.approx(expected, abs=0.01)
    monkeypatch.setattr(wav2vec2, "_gelu", exact_gelu)
    assert listener.log_posteriors(samples) == pytest.approx(expected, abs=1e-4)
