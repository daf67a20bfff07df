"""Files of every released format version open whole. Never rebuild the files in samples/."""

import json
from pathlib import Path

import pytest
import spacy

from spacy_hmmtag import Model
from spacy_hmmtag.storage.model_file import FORMAT_VERSION

SAMPLES = Path(__file__).parent / "samples"
VERSIONS = range(1, FORMAT_VERSION + 1)


def recipe(version):
    """What the sample was taught, and what it answered when it was saved."""
    return json.loads((SAMPLES / f"format-{version}.json").read_text("utf-8"))


@pytest.mark.parametrize("version", VERSIONS)
def test_a_saved_model_answers_as_it_did(version):
    model, made = Model.load(SAMPLES / f"format-{version}.hmm"), recipe(version)
    for name, value in made["settings"].items():
        assert getattr(model.settings, name) == value
    words = made["words"]
    assert [list(pair) for pair in model.parse(words)] == made["parse"]
    assert model.tag(words, column="upos") == made["upos"]
    assert model.marginals(words) == [pytest.approx(row, abs=1e-4) for row in made["marginals"]]
    assert [list(pair) for pair in model.segment(made["text"])] == made["segment"]


@pytest.mark.parametrize("version", VERSIONS)
def test_a_saved_model_holds_exactly_what_it_was_taught(version):
    model, made = Model.load(SAMPLES / f"format-{version}.hmm"), recipe(version)
    listed = Model(**made["settings"])
    listed.add_dictionary(made["dictionary"])
    model.forget(made["gold"])
    assert model.counts != listed.counts
    model.forget_raw()
    assert model.counts == listed.counts


@pytest.mark.parametrize("version", VERSIONS)
def test_a_saved_component_opens(version):
    nlp, made = spacy.blank("xx"), recipe(version)
    component = nlp.add_pipe("hmm_tagger").from_bytes(
        (SAMPLES / f"format-{version}.pipe").read_bytes()
    )
    assert [token.tag_ for token in nlp(" ".join(made["words"]))] == [
        tag for tag, _ in made["parse"]
    ]
    assert component.tag_map == made["tag_map"]
