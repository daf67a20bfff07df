"""The default model's terms, and their weights for unknown, rare and frequent words.

They were fitted by `benchmarks/fit_weights.py`. A table with a weight of 0 is not looked up.
"""

DEFAULT_WEIGHTS: dict[str, tuple[float, ...]] = {
    "word > tag": (0.81, 0.81, 0.8),
    "> tag": (-0.59, -0.67, -0.68),
    "tag-2 tag-1 > tag": (0.53, 0.53, 0.53),
    "word tag > tag-1": (0, 0.32, 0.44),
    "word tag > tag+1": (0, 0.4, 0.5),
    "shape > tag": (0, 0.12, 0),
    "suffix > tag": (0.07, 0, 0),
    "lower-1 > tag": (-0.3, -0.33, 0),
    "lower+1 > tag": (0, -0.26, 0),
    "lower-2 > tag": (0, 0.18, 0),
    "shape-1 > tag": (-0.39, -0.31, 0),
    "shape+1 > tag": (-0.29, 0, 0),
    "suffix-1 > tag": (0.23, 0, 0),
    "lower+1 lower+2 > tag": (0.25, 0.34, 0),
    "shape-1 shape shape+1 > tag": (0.36, 0.25, 0),
    "lower-1 shape > tag": (0.36, 0.38, 0),
    "shape lower+1 > tag": (0.11, 0.33, 0),
    "lower-1 suffix > tag": (0.21, 0.22, 0.2),
    "suffix lower+1 > tag": (0.13, 0, 0.22),
    "lower-1 lower > tag": (0, 0.34, 0.15),
    "lower lower+1 > tag": (0, 0.2, 0),
    "lower-2 lower > tag": (0, 0, 0.3),
    "lower lower+2 > tag": (0, 0, 0.34),
    "lower suffix+1 > tag": (0, 0, 0.22),
    "shape-1 lower shape+1 > tag": (0.89, 0.38, 0),
}
