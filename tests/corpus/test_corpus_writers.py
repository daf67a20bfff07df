"""The CoNLL-U filler and the word/TAG writer."""

import io

import conllu
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_hmmtag.corpus import CorpusError, fill_corpus, format_tagged, open_corpora, read_tagged
from spacy_hmmtag.corpus.formats.line_format import Filling

TEMPLATE = (
    "# sent_id = 1\n"
    "1-2\tdu\t_\t_\t_\t_\t_\t_\t_\t_\n"
    "1\tde\tde\t{}\tP\t_\t{}\tcase\t_\t_ \n"
    "2\tle\tle\t{}\tD\tDefinite=Def\t{}\troot\t_\t_\n"
    "2.1\tthé\t_\tNOUN\t_\t_\t_\t_\t2:dep\t_\n"
    "\n\n"
    "1\tcafé noir\t_\t{}\t_\t_\t{}\t_\t_\tSpaceAfter=No"
)
BEFORE = TEMPLATE.format("_", "_", "OLD", "7", "_", "_")
AFTER = TEMPLATE.format("L2", 0, "L2", 1, "L9", 0)


def annotate(sentences):
    for sentence in sentences:
        for number, word in enumerate(sentence.words):
            word.upos, word.head = f"L{len(word.form)}", number


def tagging_as(*tags):
    def set_tags(sentences):
        for sentence in sentences:
            for word, tag in zip(sentence.words, tags, strict=False):
                word.tag = tag

    return set_tags


def opened(tmp_path, content):
    (tmp_path / "corpus").write_bytes(content)
    return next(open_corpora(tmp_path / "corpus"))


def filled(corpus, annotate=annotate, columns=("upos", "head")):
    output = io.BytesIO()
    fill_corpus(corpus, annotate, Filling(columns), output.write)
    return output.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_filling_changes_no_other_byte(tmp_path, encoding, line_end):
    corpus = opened(tmp_path, BEFORE.replace("\n", line_end).encode(encoding))
    expected = AFTER.replace("\n", line_end).encode(encoding)
    assert filled(corpus) == expected
    assert b"".join(map(filled, corpus.blocks(1))) == expected


def test_filling_works_across_batches(tmp_path):
    corpus = opened(tmp_path, f"{BEFORE}\n\n".encode() * 2500)
    assert filled(corpus) == f"{AFTER}\n\n".encode() * 2500


def test_the_conllu_package_reads_the_filled_columns(tmp_path):
    corpus = opened(tmp_path, BEFORE.encode())
    output = filled(corpus, tagging_as("X", None), ["xpos"])
    expected = conllu.parse(BEFORE)
    expected[0][1]["xpos"], expected[0][2]["xpos"], expected[1][0]["xpos"] = "X", None, "X"
    assert conllu.parse(output.decode()) == expected


def test_filling_refuses_what_the_file_cannot_hold(tmp_path):
    corpus = opened(tmp_path, BEFORE.encode("cp1252"))
    for tag, message in [("名", "no code in cp1252"), ("A\tB", "cannot hold the tag")]:
        with pytest.raises(ValueError, match=message):
            filled(corpus, tagging_as(tag), ["xpos"])
    with pytest.raises(CorpusError, match="expected CoNLL-U"):
        filled(opened(tmp_path, b"Dogs/NNS bark/VBP"))


@settings(deadline=None, database=None, derandomize=True)
@given(
    st.lists(
        st.tuples(
            st.text("aé1/\\_[]{}=# \t\xa0", min_size=1), st.sampled_from(["NN", "``", "$(", None])
        ),
        min_size=1,
    )
)
def test_written_lines_read_back(tmp_path_factory, sentence):
    path = tmp_path_factory.getbasetemp() / "written"
    path.write_text(format_tagged(sentence), encoding="utf-8")
    assert list(read_tagged(path, format="slash")) == [sentence]


@pytest.mark.parametrize("token", [("", "NN"), ("a\nb", "NN"), ("a", "NN/VB")])
def test_a_token_that_would_not_read_back_is_refused(token):
    with pytest.raises(ValueError, match="cannot hold"):
        format_tagged([token])


@given(st.lists(st.text(st.characters(exclude_categories=["Cs", "Cc", "Z"]), min_size=1)))
def test_slash_text_has_every_character_as_it_was(words):
    assert format_tagged((word, "Ñ") for word in words) == " ".join(f"{each}/Ñ" for each in words)


def test_slash_text_refuses_half_of_a_surrogate_pair():
    with pytest.raises(UnicodeEncodeError):
        format_tagged([("a\ud800", "X")])
