"""Where a component's model comes from: its config, or a saved component."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from spacy_hmmtag.hosts.spacy.tag_map import TagMap
from spacy_hmmtag.model import Model

CONFIG_DECIMALS = 10  # that older releases of spaCy's config library keep of a float


def as_written(value: Any) -> Any:
    """Return a setting, or a mapping or list of them, with floats as a config has spelled them.

    The JSON of older configs reads 0.3 as 0.30000000000000004. Any other float stays as it is.
    """
    return _with_floats(value, _nearest_decimal)


def _nearest_decimal(value: float) -> float:
    short = round(value, CONFIG_DECIMALS)
    return short if abs(short - value) <= 4 * math.ulp(value) else value


def _as_saved(value: Any) -> Any:
    return _with_floats(value, lambda number: float(f"{number:.9g}"))


def _with_floats(value: Any, change: Callable[[float], float]) -> Any:
    if isinstance(value, Mapping):
        return {key: _with_floats(each, change) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_with_floats(each, change) for each in value]
    return change(value) if isinstance(value, float) else value


@dataclass(frozen=True)
class Origin:
    """The part of a component's config that says how to make its model and tag map.

    The files that it names are opened only on use, since a saved pipeline must load without them.
    """

    pretrained: str | None
    preset: str | None
    settings: Mapping[str, Any]
    tag_map: TagMap | str

    def check(self) -> None:
        """Raise if the preset or settings are invalid, as far as that needs no file."""
        if self.pretrained is None:
            self.open_model()
        elif self.preset is not None:
            Model(self.preset, **self.settings)

    def open_model(self) -> Model:
        """Return the pretrained model, or else an empty one, with this preset and settings."""
        if self.pretrained is None:
            return Model("default" if self.preset is None else self.preset, **self.settings)
        model = Model.load(self.pretrained)
        if self.preset is not None or self.settings:
            model.configure(self.preset, **self.settings)
        return model

    def override(self, model: Model, saved: Mapping[str, Any]) -> None:
        """Apply to a loaded model only the preset and settings that differ from `saved`.

        `saved` is the config that the model was saved with.
        """
        if self.preset not in (None, saved["preset"]):
            model.configure(self.preset, **self.settings)
        elif changes := {
            name: value
            for name, value in self.settings.items()
            if (name, _as_saved(value)) not in _as_saved(saved["settings"]).items()
        }:
            model.configure(**changes)
