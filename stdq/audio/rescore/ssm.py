"""The distance between self-similarity matrices (Muscariello et al. 2011; Kolkhorst, 6.1.1.2)."""

from collections.abc import Sequence

import numpy as np

from stdq.audio import dtw

# Each pair's path is sampled at SIZE points, so that long and short pairs have descriptors of one length.
SIZE, CELL, DIRECTIONS = 26, 6, 9


def distances(stretches: Sequence[np.ndarray]) -> np.ndarray:
    """For each pair: align the two matrices by DTW, and take the 1-norm between their HOG descriptors."""
    stretches = [np.ascontiguousarray(frames, np.float64) for frames in stretches]
    matrices = list(map(self_similarity, stretches))
    result = np.zeros((len(stretches), len(stretches)))
    for first, frames in enumerate(stretches[:-1]):
        images: list[np.ndarray] = []
        for second in range(first + 1, len(stretches)):
            path = dtw.path(frames, stretches[second])
            own, other = path[np.arange(SIZE) * (len(path) - 1) // (SIZE - 1)].T
            images.append(matrices[first].take(own, 0).take(own, 1))
            images.append(matrices[second].take(other, 0).take(other, 1))
        described = hog(np.array(images))
        result[first, first + 1 :] = abs(described[::2] - described[1::2]).mean(axis=1)
    return result + result.T


def self_similarity(frames: np.ndarray) -> np.ndarray:
    squares = (frames**2).sum(axis=1)
    return np.sqrt((squares[:, None] + squares - 2 * frames @ frames.T).clip(0)).astype(np.float32)


def hog(images: np.ndarray) -> np.ndarray:
    """Dalal and Triggs: each cell's histogram of gradient directions, normalised in blocks of 2 × 2 cells."""
    down, across = images[:, 2:, 1:-1] - images[:, :-2, 1:-1], images[:, 1:-1, 2:] - images[:, 1:-1, :-2]
    direction = ((np.arctan2(down, across) / np.pi + 1) * DIRECTIONS + 0.5).astype(np.int32) % DIRECTIONS
    side, cell = (SIZE - 2) // CELL, np.arange(SIZE - 2) // CELL
    cells = (np.arange(len(images))[:, None, None] * side + cell[:, None]) * side + cell
    shape = len(images), side, side, DIRECTIONS
    strength = np.sqrt(down**2 + across**2)
    votes = np.bincount(
        (cells * DIRECTIONS + direction).ravel(), strength.ravel(), int(np.prod(shape))
    ).reshape(shape)
    blocks = np.concatenate(
        [votes[:, :-1, :-1], votes[:, :-1, 1:], votes[:, 1:, :-1], votes[:, 1:, 1:]], axis=3
    )
    return (blocks / (np.linalg.norm(blocks, axis=3, keepdims=True) + 1e-9)).reshape(len(images), -1)
