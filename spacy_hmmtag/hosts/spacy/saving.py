"""Save and load a component, as an ordinary model file and a small JSON file of its config."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import srsly

from spacy_hmmtag.engine.storage.model_file import ModelFileError
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.atomic import write_atomically

MODEL_FILE = "model.hmm"
CFG_FILE = "cfg"


class Saved(NamedTuple):
    """A component's model and config. A part is None if it was excluded."""

    model: Model | None
    cfg: dict[str, Any] | None


def to_bytes(saved: Saved, exclude: Iterable[str]) -> bytes:
    return bytes(srsly.msgpack_dumps(_parts(saved, exclude)))


def to_disk(saved: Saved, folder: Path, exclude: Iterable[str]) -> None:
    """Write each part that is not excluded to its own file in `folder`."""
    parts = _parts(saved, exclude)
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in parts.items():
        write_atomically(folder / (MODEL_FILE if name == "model" else CFG_FILE), data)


def from_bytes(data: bytes, exclude: Iterable[str]) -> Saved:
    """Return the parts that `to_bytes` packed, except those in `exclude`."""
    try:
        parts = srsly.msgpack_loads(data)
    except (ValueError, TypeError):
        parts = None
    if not isinstance(parts, dict) or not parts.keys() <= {"model", "cfg"}:
        raise ModelFileError(
            "The data is not from an HMMTagger's to_bytes(), or is damaged. "
            "For a Model's own bytes, assign tagger.hmm = Model.from_bytes(data)."
        )
    wanted = parts.keys() - set(exclude)
    return Saved(
        Model.from_bytes(parts["model"]) if "model" in wanted else None,
        _parse_cfg(parts["cfg"], "The data") if "cfg" in wanted else None,
    )


def from_disk(folder: Path, exclude: Iterable[str]) -> Saved:
    """Return the parts that `to_disk` wrote, except those in `exclude`."""
    if folder.is_file():
        raise NotADirectoryError(
            f"{folder} is a file, not a component's folder. To use a model file, name it as "
            "'pretrained' in the config, or assign tagger.hmm = Model.load(path)."
        )
    excluded, cfg = set(exclude), folder / CFG_FILE
    return Saved(
        None if "model" in excluded else Model.load(folder / MODEL_FILE),
        None if "cfg" in excluded or not cfg.exists() else _parse_cfg(cfg.read_bytes(), str(cfg)),
    )


def _parts(saved: Saved, exclude: Iterable[str]) -> dict[str, bytes]:
    """Return the bytes of "model" and "cfg", except those in `exclude`."""
    excluded, parts = set(exclude), {}
    if saved.model is not None and "model" not in excluded:
        parts["model"] = saved.model.to_bytes()
    if "cfg" not in excluded:
        parts["cfg"] = json.dumps(saved.cfg, indent=2).encode()
    return parts


def _parse_cfg(data: bytes, name: str) -> dict[str, Any]:
    """Return the saved config, or raise `ModelFileError` if it is malformed."""
    try:
        cfg: dict[str, Any] = json.loads(data)
        config = cfg["config"]
        if (
            config.keys() >= {"preset", "settings", "tag_map"}
            and all(isinstance(part, dict) for part in (cfg["tag_map"], config["settings"]))
            and all(isinstance(label, str) for label in cfg.get("labels", ()))
        ):
            return cfg
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        pass
    raise ModelFileError(
        f"{name} does not hold an HMMTagger's configuration. Restore it from a copy, or load "
        "the component with exclude=['cfg']: the counts are kept apart from it."
    )
