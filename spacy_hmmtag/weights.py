"""The default model's terms, and their weights for unknown, rare and frequent words."""

DEFAULT_WEIGHTS: dict[str, tuple[float, ...]] = {
    "word > tag": (1, 1, 1),
    "> tag": (-0.75, -0.75, -0.75),
    "tag-2 tag-1 > tag": (0.65, 0.65, 0.65),
    "word tag > tag-1": (0.1, 0.1, 0.1),
    "word tag > tag+1": (0.1, 0.1, 0.1),
    "lower-1 > tag": (0.25, 0.25, 0.25),
    "lower+1 > tag": (0.25, 0.25, 0.25),
    "lower-2 > tag": (0.1, 0.1, 0.1),
    "lower+2 > tag": (0.1, 0.1, 0.1),
    "lower-1 lower > tag": (0.5, 0.5, 0.5),
    "lower lower+1 > tag": (0.5, 0.5, 0.5),
}
