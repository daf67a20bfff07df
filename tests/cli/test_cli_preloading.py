import pytest

from spacy_hmmtag import Model
from spacy_hmmtag.cli import preloading


@pytest.fixture
def saved(tmp_path, monkeypatch, toy_sents):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(preloading, "_started", {})
    model = Model()
    model.learn(toy_sents)
    model.save("toy.hmm")
    return model


@pytest.mark.parametrize("flag", ["-m toy.hmm", "-mtoy.hmm", "--model toy.hmm", "--model=toy.hmm"])
def test_the_named_model_is_loaded_ahead(saved, flag):
    preloading.start(["in.txt", *flag.split(), "-o", "out.txt"])
    assert preloading._started["toy.hmm"].result() is (loaded := preloading.load("toy.hmm"))
    assert loaded.counts == saved.counts


@pytest.mark.parametrize("arguments", [["-m"], ["-m", "missing.hmm"], ["-m", "."]])
def test_only_a_file_is_loaded_ahead(saved, arguments):
    preloading.start(arguments)
    assert not preloading._started


def test_an_error_waits_until_the_model_is_asked_for(saved, tmp_path):
    (tmp_path / "bad.hmm").write_text("not a model")
    preloading.start(["-m", "bad.hmm"])
    with pytest.raises(ValueError, match=r"bad\.hmm"):
        preloading.load("bad.hmm")
