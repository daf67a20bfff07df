"""Where a component's model comes from: its config, or a saved component."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from spacy_hmmtag.model import Model
from spacy_hmmtag.pipeline.tag_map import TagMap


def rounded(value: Any, digits: int = 14) -> Any:
    """Return a setting, or a mapping or list of them, with floats cut to so many digits.

    The JSON of spaCy's configs reads 0.3 as 0.30000000000000004, and writes fewer digits.
    """
    if isinstance(value, Mapping):
        return {key: rounded(each, digits) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(each, digits) for each in value]
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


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
            if (name, rounded(value, 9)) not in rounded(saved["settings"], 9).items()
        }:
            model.configure(**changes)
