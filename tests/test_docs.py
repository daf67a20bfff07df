"""The docs' examples run, and their links and settings are the product's."""

import dataclasses
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import spacy_hmmtag
from spacy_hmmtag.core.settings import Settings

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


EXAMPLES = [(page, kind) for page in PAGES for kind in ("python", "bash") if blocks(page, kind)]


@pytest.mark.parametrize(("page", "language"), EXAMPLES, ids=lambda x: getattr(x, "stem", x))
def test_the_examples_run(page, language, tmp_path):
    script = tmp_path / "examples"
    script.write_text("\n".join(blocks(page, language)), "utf-8")
    command = [sys.executable] if language == "python" else ["bash", "-eo", "pipefail"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    run = subprocess.run(
        [*command, script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert run.returncode == 0, run.stderr.decode()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_public_name_and_setting_is_documented():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    methods = [name for name in vars(spacy_hmmtag.Model) if not name.startswith("_")]
    for name in [*dir(spacy_hmmtag), *methods]:
        assert re.search(rf"`(Model\.)?{name}\b", text), name
    for spec in dataclasses.fields(Settings):
        default = f'`"{spec.default}"`' if isinstance(spec.default, str) else spec.default
        default = {"weights": "Fitted", "spelling": "`{}`"}.get(spec.name, default)
        assert f"| `{spec.name}` | {default} |" in text
