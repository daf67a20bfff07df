"""Where a component's model comes from: its config, or a saved component."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from spacy_hmmtag.model import Model
from spacy_hmmtag.pipeline.tag_map import TagMap


@dataclass(frozen=True)
class Origin:
    """The files named here are opened late: a saved pipeline must load without them."""

    pretrained: str | None
    preset: str | None
    settings: Mapping[str, Any]
    tag_map: TagMap | str

    def check(self) -> None:
        if self.pretrained is None:
            self.open_model()
        elif self.preset is not None:
            Model(self.preset, **self.settings)

    def open_model(self) -> Model:
        if self.pretrained is None:
            return Model("default" if self.preset is None else self.preset, **self.settings)
        model = Model.load(self.pretrained)
        if self.preset is not None or self.settings:
            model.configure(self.preset, **self.settings)
        return model

    def override(self, model: Model, saved: Mapping[str, Any]) -> None:
        """A saved model has its own settings. Apply only what the config has changed since."""
        if self.preset not in (None, saved["preset"]):
            model.configure(self.preset, **self.settings)
        elif changes := {
            name: value
            for name, value in self.settings.items()
            if (name, value) not in saved["settings"].items()
        }:
            model.configure(**changes)
