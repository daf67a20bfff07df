"""The bundled model."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from spacy_hmmtag import Model, Word
from spacy_hmmtag.engine.storage.names import BUNDLED


@pytest.fixture(scope="module")
def english():
    return Model.load("en")


def test_it_gives_both_columns(english):
    words = ["The", "dog", "barks", "at", "42", "strangers", "."]
    assert english.tag(words) == ["DT", "NN", "VBZ", "IN", "CD", "NNS", "."]
    upos = ["DET", "NOUN", "VERB", "ADP", "NUM", "NOUN", "PUNCT"]
    assert english.tag(words, column="upos") == upos


def test_a_curly_apostrophe_is_a_straight_one(english):
    curly, straight = (["we", f"{mark}ve", "won", "."] for mark in "’'")
    assert english.marginals(curly) == english.marginals(straight)


def test_it_is_small_and_has_todays_defaults(english):
    assert BUNDLED["en"].stat().st_size <= 10_000_000
    own = {name: getattr(english.settings, name) for name in ("beam", "transition_k", "weights")}
    # It is a file of format 2.
    own |= {"units": False, "sentence_edges": False, "agreement": False, "raw_limits": False}
    own["noun_chunks"] = False
    assert (
        english.settings == Model(lang="en", split_by_lang=False, upos_tagger=False, **own).settings
    )


def test_it_holds_no_address_or_telephone_number(english):
    counts = english.counts
    for symbol in counts.canonical().symbols:
        assert not re.search(r"\w@\w|://.|www\.\w", symbol)
        assert len(re.findall(r"\d", symbol)) < 5 or not re.search("[1-9]", symbol)
    for table in ("lower lower+1 > tag", "lower lower+2 > tag"):
        columns = counts.cells(table).fields.T[:2].copy()
        for pair in zip(*map(counts.symbols.strings, columns), strict=True):
            assert not re.fullmatch(r"[1-9]\d\d (?!19|20)\d{4}", " ".join(pair))


def test_tables_that_wait_for_their_first_use_are_those_of_the_file():
    whole, sentence = Model.load(BUNDLED["en"]), [Word("blorped", "VBD", "VERB", "Tense=Past")]
    assert Model.load("en").counts.names() == whole.counts.names()
    waiting = Model.load("en")
    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(waiting.annotate, ["The dogs were barking."] * 4))
    assert found == [whole.annotate("The dogs were barking.")] * 4
    waiting = Model.load("en")
    for model in (waiting, whole):
        model.learn([sentence])
    assert waiting.counts == whole.counts
