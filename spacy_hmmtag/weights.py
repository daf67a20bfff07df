"""The default model's terms, and their weights for unknown, rare and frequent words.

These are the λs of equation 6 in docs/models.md, fitted by `benchmarks/fit_weights.py`. A table
with a weight of 0 is not looked up, unless another is smoothed towards it. Transitions span several
words, and take the last of their three weights.
"""

DEFAULT_WEIGHTS: dict[str, tuple[float, ...]] = {
    "word > tag": (0.76, 0.86, 0.76),
    "> tag": (-0.57, -0.65, -0.57),
    "tag-2 tag-1 > tag": (0.51, 0.51, 0.51),
    "word tag > tag-1": (0, 0.32, 0.42),
    "word tag > tag+1": (0, 0.34, 0.45),
    "shape > tag": (0, 0.12, 0),
    "suffix > tag": (0.07, 0, 0),
    "lower-1 > tag": (-0.39, -0.49, 0),
    "lower+1 > tag": (0, -0.3, 0),
    "lower-2 > tag": (0, 0.13, 0),
    "shape-1 > tag": (-0.4, -0.26, 0),
    "shape+1 > tag": (-0.28, 0, 0),
    "suffix-1 > tag": (0.2, 0, 0),
    "lower+1 lower+2 > tag": (0.15, 0.33, 0),
    "shape-1 shape shape+1 > tag": (0.31, 0.16, 0),
    "lower-1 shape > tag": (0.39, 0.49, 0),
    "shape lower+1 > tag": (0.14, 0.3, 0),
    "lower-1 suffix > tag": (0.23, 0.28, 0.16),
    "suffix lower+1 > tag": (0.17, 0, 0.2),
    "lower-1 lower > tag": (0, 0.17, 0.22),
    "lower lower+1 > tag": (0, 0.22, 0),
    "lower-2 lower > tag": (0, 0, 0.28),
    "lower lower+2 > tag": (0, 0, 0.33),
    "lower suffix+1 > tag": (0, 0, 0.24),
    "shape-1 lower shape+1 > tag": (0.88, 0.46, 0),
}
