"""Hints teach the guesser about words that the gold text lacks."""

import random

import numpy as np
import pytest

from spacy_hmmtag import CorpusError, Model
from spacy_hmmtag.corpus import read_hints

RNG = random.Random(0)
WORDS = sorted({"".join(RNG.choices("abcdefgh", k=7)) for _ in range(600)})
TAGS = {word: RNG.choice("AB") for word in WORDS}  # which nothing in the spelling shows
NEW = WORDS[::6]


def trained():
    model = Model()
    model.learn([[(word, TAGS[word])] for word in WORDS if word not in NEW])
    return model


def accuracy(model, suffix=""):
    return np.mean([model.tag([word + suffix]) == [TAGS[word]] for word in NEW])


def vector(word):
    noise = random.Random(word)
    return " ".join(f"{noise.gauss(3 * (TAGS[word] == tag), 1):.3f}" for tag in "ABABAB")


FILES = {
    "labels": "".join(f"{word}\t{tag}1 any\n" for word, tag in TAGS.items()),
    "list": "".join(f"{word}\n" for word, tag in TAGS.items() if tag == "A"),
    "brown": "".join(
        f"{'0110' if tag == 'A' else '0111'}\t{word}\t7\n" for word, tag in TAGS.items()
    ),
    "hunspell": "600\n" + "".join(f"{word}/{tag}Z\n" for word, tag in TAGS.items()),
    "word2vec": "600 6\n" + "".join(f"{word} {vector(word)} \n" for word in WORDS),
    "glove": "".join(f"{word} {vector(word)}\n" for word in WORDS),
}


@pytest.mark.parametrize("layout", FILES)
def test_each_kind_of_file_helps_and_can_be_forgotten(layout, tmp_path):
    model, path = trained(), tmp_path / "hints"
    path.write_text(FILES[layout])
    assert accuracy(model) < 0.7
    model.add_hints(path)
    assert accuracy(model) == accuracy(Model.from_bytes(model.to_bytes())) > 0.95
    model.forget_hints(path)
    assert model.to_bytes() == trained().to_bytes()


def test_a_stems_hints_serve_its_inflections():
    model = Model()
    model.learn([[(word + "ing", TAGS[word])] for word in WORDS if word not in NEW])
    model.add_hints(TAGS)
    assert accuracy(model, "ing") > 0.95


def test_useless_hints_change_nothing():
    model = trained()
    model.add_hints({word: [random.Random(word).randrange(40)] for word in WORDS})
    assert model.marginals(NEW) == trained().marginals(NEW)


def test_hints_merge_and_are_dropped_all_at_once():
    model, hinted = trained(), Model()
    accuracy(model)
    hinted.add_hints(TAGS)
    model.merge(hinted)
    assert accuracy(model) > 0.95
    model.forget_hints()
    assert model.counts == trained().counts


def test_two_clusterings_share_no_label(tmp_path):
    (tmp_path / "one").write_text("01\tcat\t3\n")
    (tmp_path / "two").write_text("01\tdog\t3\n")
    hints = read_hints(tmp_path)
    assert len({*hints["cat"], *hints["dog"]}) == 2


def test_bad_hints_are_refused(tmp_path):
    (tmp_path / "short").write_text("a 0.1 0.2\nb 0.3 0.1\nc 0.5\n")
    with pytest.raises(CorpusError, match="line 3: expected a word and a vector"):
        Model().add_hints(tmp_path / "short")
    with pytest.raises(ValueError, match="Hints give each word labels"):
        Model().add_hints({"cat": []})
    with pytest.raises(TypeError, match="spaCy Vocab"):
        Model().add_hints(["cat"])
