"""The bulk scanner of CoNLL-U gives what the line-by-line reader does."""

import french
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmmtag.corpus import CorpusError
from spacy_hmmtag.corpus.formats import conllu
from spacy_hmmtag.corpus.formats.line_format import ALL_EXTRAS, Filling
from spacy_hmmtag.corpus.lines import Lines

TEXT = french.conllu(french.TEXTS[:4])
INSERTED = ["\n", "\r", "\r\n", "\t", " ", '"', '","', "#", "\ufeff", "0", "1.1", "-", "\u00a0"]
EDITS = st.lists(st.tuples(st.integers(0, len(TEXT)), st.sampled_from(INSERTED)), max_size=3)


def outcome(text, chunk_size):
    """The sentences and the filled copy, or the error."""
    data, reader = text.encode(), conllu.Conllu.fit(TEXT.splitlines()).layout
    chunks = [data[at : at + chunk_size] for at in range(0, len(data), chunk_size)]
    try:
        sentences = list(reader.parse(Lines(chunks, "x", "utf-8"), ALL_EXTRAS))
    except CorpusError as error:
        return str(error)
    passages = reader.passages(Lines(chunks, "x", "utf-8"), Filling(["upos"]))
    return repr(sentences), "".join(passage.filled() for passage in passages)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@given(EDITS, st.sampled_from([7, 300, 10**6]))
def test_both_ways_agree(line_end, edits, chunk_size):
    text = TEXT.replace("\n", line_end)
    for at, inserted in edits:
        text = text[:at] + inserted + text[at:]
    in_bulk = outcome(text, chunk_size)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(conllu, "scan", lambda *_: ([], 0, True))
        assert in_bulk == outcome(text, chunk_size)


def test_a_well_formed_file_is_scanned_to_its_end():
    paragraphs, length, is_odd = conllu.scan(TEXT, 1, 10, str)
    assert (len(paragraphs), length, is_odd) == (4, len(TEXT), False)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_space_that_ends_the_last_column_is_kept(line_end):
    rows = ["1\t5" + "\t_" * 7 + "\tSpacesAfter=\u00a0", "2\tkg" + "\t_" * 8, "", ""]
    sentences, _ = outcome(line_end.join(rows), 300)
    assert repr("5\u00a0kg") in sentences
