"""Imports point one way, as docs/architecture.md says."""

import re
from pathlib import Path

import pytest

import spacy_hmmtag

PACKAGE = Path(spacy_hmmtag.__file__).parent
CORE = """
    arrays hashing limits locks logarithm memory plurals weights settings counts decoding scoring
    segmentation syntax workspace engine storage operations model
"""
LOWEST_FIRST = f"""
    corpus {CORE} first_order reports jobs distributed nltk_tagger nltk_hmm pipeline cli __main__
""".split()
SOURCES = [
    path
    for pattern in ("*.py", "*.pyx", "*.pxd")
    for path in PACKAGE.rglob(pattern)
    if path != PACKAGE / "__init__.py"
]


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].partition(".")[0]


@pytest.mark.parametrize("part", sorted(set(map(part_of, SOURCES))))
def test_a_part_imports_only_from_below(part):
    text = "\n".join(path.read_text("utf-8") for path in SOURCES if part_of(path) == part)
    imported = set(re.findall(r"from spacy_hmmtag(?:\.| import )([a-z_]+)", text))
    assert imported <= set(LOWEST_FIRST[: LOWEST_FIRST.index(part) + 1])
    if part in CORE.split():
        assert not re.search(r"(from|import) (spacy|nltk)\b", text)
