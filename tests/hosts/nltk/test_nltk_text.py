import pytest
from nltk.tokenize.api import TokenizerI

from spacy_hmmtag import Model, NLTKLemmatizer, NLTKTokenizer


def test_the_tokenizer_gives_words_spans_and_sentences(french):
    tokenizer, text = NLTKTokenizer(french), " Va au port. Il pleut."
    assert isinstance(tokenizer, TokenizerI)
    assert tokenizer.tokenize(text)[:4] == ["Va", "à", "le", "port"]
    assert list(tokenizer.span_tokenize(text))[:4] == [(1, 3), (4, 6), (4, 6), (7, 11)]
    assert tokenizer.sent_tokenize(text) == ["Va au port.", "Il pleut."]
    assert tokenizer.tokenize_sents(["Il pleut.", ""]) == [tokenizer.sents(text)[1], []]


def test_the_lemmatizer_reads_the_context_and_any_tags(bundled):
    lemmatizer = NLTKLemmatizer(bundled)
    assert lemmatizer.lemmatize(["She", "met", "us", "at", "the", "meeting"])[1::4] == [
        "meet",
        "meeting",
    ]
    assert lemmatizer.lemmatize(["We", "are", "meeting", "her"])[2] == "meet"
    assert lemmatizer.lemmatize_sents([[("saw", "NN")], [("saw", "VBD")], []]) == [
        ["saw"],
        ["see"],
        [],
    ]


def test_mistakes_name_their_remedy(bundled):
    with pytest.raises(TypeError, match=r"Call lemmatize\(\["):
        NLTKLemmatizer(bundled).lemmatize("leaves")
    with pytest.raises(ValueError, match="learned no lemmas"):
        NLTKLemmatizer(Model()).lemmatize(["leaves"])
    with pytest.raises(TypeError, match=r"Model\.load"):
        NLTKTokenizer("en")
