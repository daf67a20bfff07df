"""Clusters word vectors by spherical k-means, at several levels of detail."""

import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.util.arrays import Ints

N_CLUSTERS = (8, 24, 64, 160, 400)
MIN_CLUSTER_SIZE = 3  # on average
MAX_FITTED = 30_000  # vectors from which the centres are found
ROUNDS = 12
BLOCK = 10_000  # vectors that are compared with the centres at once


def cluster_labels(vectors: NDArray[np.float32]) -> list[list[str]]:
    """Return a label for each vector's cluster at each level. Equal input gives equal labels."""
    centred = np.asarray(vectors, np.float32) - np.mean(vectors, axis=0, dtype=np.float32)
    points = _unit_length(centred)
    fitted = points[:: -(-len(points) // MAX_FITTED)]
    sizes = sorted({min(size, max(1, len(fitted) // MIN_CLUSTER_SIZE)) for size in N_CLUSTERS})
    levels = [_nearest(points, _centres(fitted, size)).tolist() for size in sizes]
    return [
        [f"{size}.{n}" for size, n in zip(sizes, row, strict=True)]
        for row in zip(*levels, strict=True)
    ]


def _centres(points: NDArray[np.float32], size: int) -> NDArray[np.float32]:
    centres = points[np.random.RandomState(0).permutation(len(points))[:size]]
    for _ in range(ROUNDS):
        sums = 1e-6 * centres  # so that an empty cluster stays where it is
        np.add.at(sums, _nearest(points, centres), points)
        centres = _unit_length(sums)
    return centres


def _nearest(points: NDArray[np.float32], centres: NDArray[np.float32]) -> Ints:
    blocks = (points[start : start + BLOCK] for start in range(0, len(points), BLOCK))
    return np.concatenate([(block @ centres.T).argmax(axis=1) for block in blocks])


def _unit_length(vectors: NDArray[np.float32]) -> NDArray[np.float32]:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.asarray(vectors / np.maximum(lengths, 1e-20), np.float32)
