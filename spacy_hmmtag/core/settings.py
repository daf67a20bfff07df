"""A model's settings, which decide what is counted and how it is scored, and the presets."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from numbers import Real
from types import MappingProxyType
from typing import Any
from unicodedata import normalize

from spacy_hmmtag.core.weights import DEFAULT_WEIGHTS
from spacy_hmmtag.util.spelling import Spelling, spelling_for

_CHOICES: dict[str, tuple[object, ...]] = {
    "scoring": ("context", "hmm", "arc", "mfm"),
    "order": (1, 2, 3),
    "transition_smoothing": ("none", "add_k", "interpolation", "witten_bell"),
    "emission_smoothing": ("none", "add_k"),
    "unknown": ("all", "open_uniform", "open_frequency", "affix", "guesser", "default_tag"),
    "decoder": ("viterbi", "posterior", "parser"),
}
_RANGES: dict[str, tuple[float, float]] = {
    "transition_k": (0, 1e6),
    "emission_k": (0, 1e6),
    "arc_weight": (0, 1),
    "mfm_k": (1e-6, 1e6),
    "beam": (0, 1),
    "max_states": (0, 1e9),
    "raw_weight": (0, 1e6),
    "dictionary_weight": (0, 1e6),
    "min_expected": (0, 1),
    "syntax_weight": (1e-6, 100),
}
_LANG_CODE = re.compile(r"[A-Za-z][\w-]{1,39}")
_LETTERS = re.compile(r"[^\s\ud800-\udfff]{1,200}")
MAX_TERM_WEIGHT = 100
# The settings that say whether to count a stage. A format that lacks one has it off.
STAGE_SETTINGS = (
    *("tokenization", "units", "sentence_edges"),
    *("upos_tagger", "morphology", "agreement", "lemmas", "noun_chunks", "fingerprints"),
)


@dataclass(frozen=True)
class Settings:
    """A model's settings, validated and read-only. docs/api.md describes each one."""

    scoring: str = "context"
    order: int = 3
    sentence_end: bool = True
    transition_smoothing: str = "witten_bell"
    transition_k: float = 3.0
    emission_smoothing: str = "none"
    emission_k: float = 0.1
    unknown: str = "guesser"
    default_tag: str | None = None
    arc_weight: float = 0.6
    mfm_k: float = 10.0
    weights: Mapping[str, Sequence[float]] = field(default_factory=dict, repr=False, hash=False)
    decoder: str = "viterbi"
    beam: float = 0.02
    max_states: int = 64
    raw_weight: float = 1.0
    dictionary_weight: float = 0.3
    min_expected: float = 0.01
    fold: bool = True
    tokenization: bool = True
    segmentation: bool = False
    upos_tagger: bool = True
    morphology: bool = True
    lemmas: bool = True
    syntax: bool = False
    syntax_weight: float = 0.15
    lang: str | None = None
    split_by_lang: bool = True
    units: bool = True
    sentence_edges: bool = True
    agreement: bool = True
    raw_limits: bool = True
    noun_chunks: bool = True
    fingerprints: bool = True
    spelling: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for spec in fields(self):
            if spec.name not in ("weights", "spelling"):
                value = _checked(spec.name, getattr(self, spec.name), spec.default)
                object.__setattr__(self, spec.name, value)
        object.__setattr__(self, "weights", _checked_weights(self.weights))
        object.__setattr__(self, "spelling", _checked_spelling(self.spelling))
        if self.scoring in ("arc", "mfm") and self.order == 1:
            raise ValueError(f"scoring={self.scoring!r} needs the previous tag: use order=2.")
        if self.segmentation and not self.fold:
            raise ValueError("segmentation=True reads half- and full-width alike: set fold=True.")
        if self.segmentation and self.spelling:
            raise ValueError("segmentation=True takes no spelling: use the default preset for it.")
        if self.decoder == "parser" and not self.syntax:
            raise ValueError("decoder='parser' needs the counts of trees: set syntax=True too.")

    def __reduce__(self) -> tuple[Any, ...]:
        return changed, (None, self.as_dict())

    def as_dict(self) -> dict[str, Any]:
        """Return the settings as plain values that can be saved, or passed to `changed`."""
        values = {spec.name: getattr(self, spec.name) for spec in fields(self)}
        weights = {term: list(row) for term, row in self.weights.items()}
        return values | {"weights": weights, "spelling": dict(self.spelling)}

    @property
    def respell(self) -> Spelling:
        """The function from a word as it is written to the word as it is read."""
        return spelling_for(self.spelling)


def _checked(name: str, value: Any, default: Any) -> Any:
    """Return a setting's value as the type of its default, or raise ValueError if invalid."""
    if name in _CHOICES:
        valid = not isinstance(value, bool) and value in _CHOICES[name]
        expected = "one of " + ", ".join(map(repr, _CHOICES[name]))
    elif name in _RANGES:
        low, high = _RANGES[name]
        valid = _is_number(value, low, high) and value == type(default)(value)
        kind = "a whole number" if isinstance(default, int) else "a number"
        expected = f"{kind} from {low:g} to {high:g}"
    elif isinstance(default, bool):
        valid, expected = isinstance(value, bool), "True or False"
    elif name == "lang":
        valid = value is None or (isinstance(value, str) and bool(_LANG_CODE.fullmatch(value)))
        expected = "a spaCy language code, such as 'en', or None"
    else:
        valid, expected = value is None or (isinstance(value, str) and value != ""), "a tag or None"
    if not valid:
        raise ValueError(f"The setting {name!r} must be {expected}, not {value!r:.60}.")
    return value if default is None else type(default)(value)


def _is_number(value: Any, low: float, high: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and low <= float(value) <= high


def _checked_weights(weights: Any) -> Mapping[str, Sequence[float]]:
    """Validate `weights`, and return three for every term, using defaults for the rest."""
    if not isinstance(weights, Mapping):
        raise ValueError(f"The setting 'weights' must be a mapping, not {weights!r:.60}.")
    checked = dict(DEFAULT_WEIGHTS)
    for term, row in weights.items():
        if term not in checked:
            raise ValueError(f"No term is called {term!r}. The terms are {list(checked)}.")
        values = row if isinstance(row, list | tuple) else [row] * 3
        if len(values) != 3 or not all(
            _is_number(value, -MAX_TERM_WEIGHT, MAX_TERM_WEIGHT) for value in values
        ):
            raise ValueError(
                f"The weight of {term!r} must be a number within ±{MAX_TERM_WEIGHT}, or three "
                f"for unknown, rare and frequent words, not {row!r:.60}."
            )
        checked[term] = tuple(map(float, values))
    return MappingProxyType(checked)


def _checked_spelling(spelling: Any) -> Mapping[str, str]:
    """Validate `spelling`, and return it sorted and in NFC."""
    if not isinstance(spelling, Mapping) or not all(
        isinstance(old, str) and isinstance(new, str) and _LETTERS.fullmatch(old + new) and old
        for old, new in spelling.items()
    ):
        raise ValueError(
            "The setting 'spelling' must map strings to strings, without spaces, as in "
            f'{{"ſ": "s"}}, not {spelling!r:.60}.'
        )
    pairs = (tuple(normalize("NFC", each) for each in pair) for pair in spelling.items())
    return MappingProxyType({old: new for old, new in sorted(pairs) if old != new})


_TEXTBOOK = {"scoring": "hmm", "unknown": "affix", "transition_k": 1.0, "beam": 1e-5}
PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "baseline": _TEXTBOOK | {"order": 1, "unknown": "default_tag", "transition_smoothing": "none"},
    "unigram": _TEXTBOOK | {"order": 1},
    "bigram": _TEXTBOOK | {"order": 2},
    "trigram": _TEXTBOOK | {"order": 3},
    "arc": _TEXTBOOK | {"order": 2, "scoring": "arc"},
    "mfm": _TEXTBOOK | {"order": 2, "scoring": "mfm", "sentence_end": False},
    "chinese": {"segmentation": True},
    "syntax": {"syntax": True, "decoder": "parser"},
}


def of_preset(preset: str) -> Settings:
    """Return the settings of the preset that has this name."""
    if not isinstance(preset, str) or preset not in PRESETS:
        raise ValueError(
            f"There is no preset {preset!r:.60}. Choose from {', '.join(PRESETS)}, "
            "or open a saved model with Model.load(path)."
        )
    return Settings(**PRESETS[preset])


def changed(settings: Settings | None, changes: Mapping[str, Any]) -> Settings:
    """Return a copy of `settings` with these changes.

    With None, `changes` are saved settings, and any that they lack are as in format 1.
    """
    names = [spec.name for spec in fields(Settings)]
    for name in changes:
        if name not in names:
            close = get_close_matches(str(name), names, 1)
            hint = f"Did you mean {close[0]!r}?" if close else f"They are: {', '.join(names)}."
            raise ValueError(f"There is no setting {name!r:.60}. {hint}")
    if settings is None:
        settings = changed(Settings(), dict.fromkeys((*STAGE_SETTINGS, "raw_limits"), False))
    if "lang" in changes:  # a language that is asked for is used
        changes = {"split_by_lang": True, **changes}
    if isinstance(changes.get("weights"), Mapping):  # the terms that are not named stay
        changes = {**changes, "weights": {**settings.weights, **changes["weights"]}}
    return replace(settings, **changes)
