"""Distinct words are numbered in the order of their arrival."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts.encoded import Column, EncodedBatch
from spacy_hmmtag.counts.folding import fold
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.symbols import Symbols
from spacy_hmmtag.counts.table import Table


@given(st.lists(st.lists(st.text("aA.@1é\u0301’，中😀", max_size=3), min_size=1), max_size=3))
def test_numbers_and_spellings_agree_with_plain_python(batches):
    forms, numbers = Forms(Symbols(), fold=True, add=True), {}
    for words in batches:
        encoded = EncodedBatch(forms, Batch.of_lists([words]))
        expected = [numbers.setdefault(word, len(numbers)) for word in words]
        assert encoded.column(Column.FORM).tolist() == expected
        assert forms.symbols.strings(encoded.column(Column.WORD)) == list(map(fold, words))


def test_an_interrupted_batch_leaves_no_word_without_its_form():
    interrupts = [KeyboardInterrupt()]

    def respell(word):
        if interrupts:
            raise interrupts.pop()
        return "!"

    forms = Forms(Symbols(), fold=True, add=True, respell=respell, lexicon=Table(1))
    with pytest.raises(KeyboardInterrupt):
        EncodedBatch(forms, Batch.of_lists([["a", "?", "b"]]))
    encoded = EncodedBatch(forms, Batch.of_lists([["b", "c", "?"]]))
    assert forms.symbols.strings(encoded.column(Column.WORD)) == ["b", "c", "!"]
