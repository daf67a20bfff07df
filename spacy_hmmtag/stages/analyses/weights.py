"""The weights that choose among analyses. `benchmarks/fit_analyses.py` writes their file."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

PATH = Path(__file__).with_name("weights.txt")  # a line for each term: its name, a tab and numbers


@cache
def saved_weights() -> dict[str, list[float]]:
    rows = (line.split("\t") for line in PATH.read_text("utf-8").splitlines())
    return {name: list(map(float, numbers.split())) for name, numbers in rows}


def output_of(terms: Sequence[str]) -> str:
    """Return the name of the second layer's weights, in the network that reads these terms."""
    return terms[0].replace("bias", "output")


def weights_for(terms: Sequence[str], n_units: int) -> NDArray[np.float32]:
    """Return a row for each term, and one for the output. A term that is not yet fitted has 0."""
    saved = saved_weights()
    return np.array(
        [saved.get(name, [0] * n_units) for name in (*terms, output_of(terms))], np.float32
    )
