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

# The same for the other tag sets, fitted by `benchmarks/fit_stage_weights.py`. A word's
# earlier tags guide them, so they need fewer terms. A term is counted if it is listed, so taking
# one out or putting one in changes the model file's format.
UPOS_WEIGHTS: dict[str, tuple[float, ...]] = {
    "word > tag": (0.62, 0.54, 0.63),
    "> tag": (-0.43, -0.41, -0.37),
    "tag-2 tag-1 > tag": (0.51, 0.51, 0.43),
    "word tag > tag-1": (0, 0.31, 0.34),
    "word tag > tag+1": (0, 0.35, 0.38),
    "shape > tag": (0, -0.19, 0),
    "suffix > tag": (-0.06, 0, 0),
    "lower-1 > tag": (-0.19, -0.05, -0.1),
    "shape-1 > tag": (-0.21, 0.04, 0),
    "shape+1 > tag": (-0.16, 0, 0),
    "suffix-1 > tag": (0.17, 0, 0),
    "shape-1 shape shape+1 > tag": (0.25, 0.25, 0.09),
    "lower-1 shape > tag": (0.24, 0.22, 0.05),
    "lower-1 suffix > tag": (0.05, -0.05, 0.27),
    "suffix lower+1 > tag": (0.06, 0, 0.26),
    "lower-1 lower > tag": (0, 0.13, 0.36),
    "lower lower+1 > tag": (0, 0.25, 0.29),
}
FEATURE_WEIGHTS: dict[str, tuple[float, ...]] = {
    "word > tag": (0.6, 0.53, 0.59),
    "> tag": (-0.37, -0.37, -0.32),
    "tag-2 tag-1 > tag": (0.51, 0.51, 0.4),
    "word tag > tag-1": (0, 0.22, 0.29),
    "word tag > tag+1": (0, 0.28, 0.18),
    "shape > tag": (0, 0.11, 0),
    "suffix > tag": (0.22, 0, 0),
    "shape-1 > tag": (0.01, -0.3, 0),
    "suffix-1 > tag": (0.17, 0, 0),
    "lower-1 shape > tag": (-0.05, 0.57, 0.12),
    "lower-1 suffix > tag": (-0.06, 0.05, 0.08),
    "lower-1 lower > tag": (0, 0.37, 0.07),
}
NOUN_CHUNK_WEIGHTS: dict[str, tuple[float, ...]] = {
    "word > tag": (0.48, 0.16, 0.4),
    "> tag": (-0.35, 0.15, -0.12),
    "tag-2 tag-1 > tag": (0.5, 0.5, 0.43),
    "word tag > tag-1": (0, 0.3, 0.28),
    "word tag > tag+1": (0, 0.26, 0.39),
    "shape > tag": (0.24, 0.15, 0),
    "suffix > tag": (0.21, 0.15, 0),
    "lower-1 > tag": (0.29, 0.13, 0.07),
    "lower+1 > tag": (-0.04, -0.19, -0.05),
    "suffix-1 > tag": (0.1, 0.16, 0.02),
    "shape-1 shape shape+1 > tag": (0.21, 0.37, 0.14),
    "lower-1 lower > tag": (0, 0.4, 0.25),
}
