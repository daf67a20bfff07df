"""Keeps modules importable under the names that released pickles and scripts have for them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each covers the modules below it too. Never take one out.
MOVED = {
    "cli": "hosts.cli",
    "nltk_host": "hosts.nltk",
    "nltk_tagger": "hosts.nltk.tagger",
    "operations": "engine.operations",
    "pipeline": "hosts.spacy",
    "settings": "core.settings",
    "storage": "engine.storage",
}
_PACKAGE = "spacy_hmmtag."


class OldPaths:
    """A finder and loader for `sys.meta_path`, which gives an old name the module itself."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _new_name(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_new_name(module.__name__))


def _new_name(name: str) -> str:
    """Return a moved module's present name, or the empty string for any other module."""
    first, dot, rest = name.removeprefix(_PACKAGE).partition(".")
    is_moved = name.startswith(_PACKAGE) and first in MOVED
    return _PACKAGE + MOVED[first] + dot + rest if is_moved else ""
