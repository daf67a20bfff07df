"""What the stages are built from: counts, words, the tagger and its searches."""

from importlib.util import find_spec
from pathlib import Path

if find_spec(f"{__name__}.kernels") is None:
    raise ImportError(
        f"Python found spacy_hmmtag's source in {Path(__file__).parents[2]}, where it has not "
        "been compiled. Run `pip install -e .` there, or work in another folder."
    )
