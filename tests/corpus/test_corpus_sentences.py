"""`read_sentences` gives all that a file has."""

import json

import french as treebank
import pytest

from spacy_hmmtag import CorpusError, read_sentences, read_tagged


def rows(*words):
    """CoNLL-U rows from (form, lemma, feats, misc)."""
    return "".join(
        f"{number}\t{form}\t{lemma}\tX\t_\t{feats}\t_\t_\t_\t{misc}\n"
        for number, (form, lemma, feats, misc) in enumerate(words, 1)
    )


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "corpus").write_text(content, "utf-8")
        return list(read_sentences(tmp_path / "corpus"))

    return read


@pytest.mark.parametrize("comment", ["# text = ", "# text =", "# other = "])
def test_the_text_comes_from_its_comment_or_from_the_spacing(read, comment):
    found = read(treebank.conllu().replace("# text = ", comment))
    for sentence in found:
        for word in sentence.words:
            word.head = None
    assert found == treebank.sentences()


def test_a_text_that_the_words_do_not_spell_is_passed_over(read):
    (sentence,) = read(
        "# text = Something else\n" + rows(("a", "_", "_", "_"), ("b", "_", "_", "_"))
    )
    assert (sentence.text, sentence.words[0].start) == (None, None)


def test_an_underscore_means_none_unknown_or_itself(read):
    full = rows(("_", "_", "_", "_"), ("NY", "New York", "B=2|A=1", "_"), ("x", "_", "", "_"))
    annotated, bare = read(full + "\n" + rows(("_", "_", "_", "_")))
    assert [(word.lemma, word.feats) for word in annotated.words] == [
        ("_", ""),
        ("New York", "A=1|B=2"),
        (None, ""),
    ]
    assert (bare.words[0].lemma, bare.words[0].feats) == (None, None)


@pytest.mark.parametrize("feats", ["Sing", "A=1|", "A=", "A=1|A=2", "A=1 B=2"])
def test_malformed_features_name_their_line_and_do_not_stop_the_tags(read, feats, tmp_path):
    with pytest.raises(CorpusError, match="corpus, line 2: expected features"):
        read(rows(("a", "_", "_", "_"), ("b", "_", feats, "_")))
    assert list(read_tagged(tmp_path / "corpus")) == [[("a", "X"), ("b", "X")]]


def test_json_gives_text_features_and_lemmas(read):
    record = {
        "words": ["à", "le", "port"],
        "upos": ["ADP", "DET", "NOUN"],
        "feats": ["", {"Number": "Sing"}, None],
        "lemmas": ["à", "le", None],
        "text": "au port",
        "offsets": [[0, 2], [0, 2], [3, 7]],
    }
    (sentence,) = read(json.dumps(record))
    assert [(word.feats, word.lemma, word.end) for word in sentence.words] == [
        ("", "à", 2),
        ("Number=Sing", "le", 2),
        (None, None, 7),
    ]
    with pytest.raises(CorpusError, match="offsets"):
        read(json.dumps(record | {"offsets": [[0, 1]]}))
