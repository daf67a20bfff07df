"""The configs, run by spaCy's own commands."""

import importlib
import json
import subprocess
import sys
from itertools import count, islice
from pathlib import Path

import pytest
import spacy
from spacy.cli import app
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from spacy.training.initialize import init_nlp
from spacy.training.loop import train as run_training
from typer.testing import CliRunner

from spacy_hmmtag import CorpusError, Model, read_tagged

CONFIGS = Path(__file__).parents[3] / "configs"
RAW = ["the wombat sleeps .", "wombats dig ."]
STREAMED = {"training.max_epochs": -1, "training.max_steps": 12, "training.batcher.size": 200}


def spacy_command(*arguments, **overrides):
    for name, value in overrides.items():
        arguments += f"--{name}", value
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def write_conllu(path, trees):
    lines = []
    for sent in trees:
        for i, (word, tag, upos, head) in enumerate(sent, 1):
            lines.append(f"{i}\t{word}\t_\t{upos}\t{tag}\t_\t{head}\tdep\t_\t_\n")
        lines.append("\n")
    path.write_text("".join(lines), encoding="utf-8")
    return path


def write_inline(path, sents):
    lines = (" ".join(f"{word}/{tag}" for word, tag in sent) + "\n" for sent in sents)
    path.write_text("".join(lines), encoding="utf-8")
    return path


@pytest.fixture
def treebank(tmp_path, toy_trees):
    return write_conllu(tmp_path / "toy.conllu", toy_trees)


@pytest.fixture
def docbin(tmp_path, toy_triples, examples_of):
    docs = [example.reference for example in examples_of(spacy.blank("xx"), toy_triples)]
    for doc in docs:
        doc.set_ents([doc.char_span(0, 3, "PERSON")] if doc[0].text == "Mia" else [])
    DocBin(docs=docs).to_disk(tmp_path / "toy.spacy")
    return tmp_path / "toy.spacy"


@pytest.fixture
def train(tmp_path):
    """Runs `spacy train`, checks that the best and the last model agree, and loads the best."""

    def run(config, corpus, overrides=()):
        overrides = {
            "paths.train": corpus,
            "paths.dev": corpus,
            "nlp.lang": "xx",
            **dict(overrides),
        }
        spacy_command("train", CONFIGS / config, "-o", tmp_path / "out", **overrides)
        nlp = spacy.load(tmp_path / "out" / "model-best")
        last = Model.load(tmp_path / "out" / "model-last" / "hmm_tagger" / "model.hmm")
        assert last.counts == counts_of(nlp)
        return nlp

    return run


def counts_of(nlp):
    return nlp.get_pipe("hmm_tagger").hmm.counts


def config_for(corpus, overrides=()):
    paths = {"paths.train": str(corpus), "paths.dev": str(corpus), "nlp.lang": "xx"}
    return spacy.util.load_config(CONFIGS / "tagger.cfg", overrides=paths | dict(overrides))


@pytest.mark.parametrize("config", sorted(path.name for path in CONFIGS.glob("*.cfg")))
def test_debug_config(config, treebank):
    paths = {"paths.train": treebank, "paths.dev": treebank}
    assert "Config is valid" in spacy_command("debug", "config", CONFIGS / config, **paths)


@pytest.mark.parametrize(
    "overrides",
    [{}, {"training.max_epochs": 3, "training.batcher.size": 100, "nlp.lang": "hu"}, STREAMED],
)
def test_each_example_is_counted_once(train, tmp_path, toy_trees, toy_triples, model_of, overrides):
    nlp = train("tagger.cfg", write_conllu(tmp_path / "big.conllu", toy_trees * 15), overrides)
    assert counts_of(nlp) == model_of(toy_triples * 15).counts
    assert nlp.meta["performance"]["tag_acc"] == nlp.meta["performance"]["pos_acc"] == 1


@pytest.mark.parametrize("lang", ["zh", "ja"])
def test_languages_with_tokenizers_of_their_own(train, treebank, lang):
    assert train("tagger.cfg", treebank, {"nlp.lang": lang})("the dog")[1].tag_ == "NN"


def test_ud_tags_alone(train, treebank):
    nlp = train("tagger.cfg", treebank, {f"corpora.{n}.column": "upos" for n in ("train", "dev")})
    assert [token.pos_ for token in nlp("the dog")] == ["DET", "NOUN"]
    assert nlp.meta["performance"]["pos_acc"] == 1


def test_continuing(train, tmp_path, toy_sents, model_of):
    model_of(toy_sents[:6]).save(tmp_path / "old.hmm")
    new = write_inline(tmp_path / "new.txt", toy_sents[6:])
    nlp = train("continue.cfg", new, {"paths.pretrained": tmp_path / "old.hmm"})
    assert counts_of(nlp) == model_of(toy_sents).counts


@pytest.mark.parametrize("frozen", [False, True])
def test_sourced_component(train, tmp_path, pipeline, toy_sents, model_of, frozen):
    pipeline(toy_sents[:6])[0].to_disk(tmp_path / "old")
    new = write_inline(tmp_path / "new.txt", toy_sents[6:])
    config = config_for(new, {"training.max_epochs": 2, "training.batcher.size": 5})
    config["components"]["hmm_tagger"] = {"source": str(tmp_path / "old")}
    config["training"]["frozen_components"] = ["hmm_tagger"] * frozen
    config.to_disk(tmp_path / "sourced.cfg")
    nlp = train(tmp_path / "sourced.cfg", new)
    assert counts_of(nlp) == model_of(toy_sents[:6] if frozen else toy_sents).counts


def test_beside_a_neural_ner(train, docbin, toy_triples, model_of):
    nlp = train("ner.cfg", docbin, {"training.max_epochs": 4, "training.eval_frequency": 3})
    assert counts_of(nlp) == model_of(toy_triples).counts
    assert nlp.get_pipe("ner").labels == ("PERSON",)


@pytest.mark.parametrize("suffix", ["txt", "jsonl", "spacy"])
def test_adapting(train, treebank, tmp_path, toy_triples, model_of, suffix):
    (tmp_path / "raw.txt").write_text("\n".join(RAW))
    (tmp_path / "raw.jsonl").write_text("\n".join(json.dumps({"text": text}) for text in RAW))
    DocBin(docs=spacy.blank("xx").pipe(RAW)).to_disk(tmp_path / "raw.spacy")
    overrides = {"paths.raw": tmp_path / f"raw.{suffix}", "training.max_epochs": 3}
    expected = model_of(toy_triples)
    expected.adapt([text.split() for text in RAW])
    assert counts_of(train("adapt.cfg", treebank, overrides)) == expected.counts


def test_raw_and_tagged_files_are_not_confused(train, treebank, tmp_path):
    (tmp_path / "raw.txt").write_text("\n".join(RAW))
    with pytest.raises(CorpusError, match="expected raw text"):
        train("adapt.cfg", treebank, {"paths.raw": treebank})
    with pytest.raises(CorpusError, match="expected tagged text"):
        train("tagger.cfg", tmp_path / "raw.txt")
    with pytest.raises(ValueError, match=r"has no path.*--paths\.raw"):
        train("adapt.cfg", treebank)


def test_chinese(train, tmp_path, chinese_sents, model_of):
    nlp = train("chinese.cfg", write_inline(tmp_path / "zh.txt", chinese_sents), {"nlp.lang": "zh"})
    assert counts_of(nlp) == model_of(chinese_sents, "chinese").counts
    assert [token.text for token in nlp("老师喜欢中文。")] == ["老师", "喜欢", "中文", "。"]
    assert nlp.meta["performance"]["token_f"] == 1


def test_syntax(train, treebank, toy_trees, model_of):
    nlp = train("syntax.cfg", treebank)
    assert counts_of(nlp) == model_of(toy_trees, "syntax").counts
    assert [token.head.i for token in nlp("the dog barks .")] == [1, 2, 2, 2]
    assert nlp.meta["performance"]["dep_uas"] > 0.8


@pytest.mark.parametrize("variant", ["plain", "streamed", "augmented"])
def test_spacys_own_reader_without_the_hook(docbin, examples_of, variant):
    overrides = {"training.max_epochs": 4, "training.accumulate_gradient": 3}
    config = config_for(docbin, overrides | (STREAMED if variant == "streamed" else {}))
    config["training"]["before_update"] = None
    reader = config["corpora"]["train"] = {"@readers": "spacy.Corpus.v1", "path": str(docbin)}
    reader["gold_preproc"] = False
    if variant == "augmented":
        reader["augmenter"] = {"@augmenters": "spacy.lower_case.v1", "level": 0.5}
    nlp = init_nlp(config)
    tagger = nlp.get_pipe("hmm_tagger")
    initialised = tagger.hmm.copy()
    run_training(nlp)
    assert tagger.hmm.counts == initialised.counts
    nlp.update(examples_of(nlp, [[("lol", "SLANG")]]))
    assert "SLANG" in tagger.labels


def test_a_stream_is_counted_as_it_comes_if_it_may_be_endless(treebank, examples_of, model_of):
    def sents():
        return ([(f"w{n}", "A"), ("go", "B")] for n in count())

    @spacy.registry.readers("test.endless.v1")
    def endless():
        return lambda nlp: (examples_of(nlp, [sent])[0] for sent in sents())

    config = config_for(treebank, STREAMED | {"training.max_steps": 2})
    config["corpora"]["train"] = {"@readers": "test.endless.v1"}
    config["training"]["batcher"] = {"@batchers": "spacy.batch_by_sequence.v1", "size": 70}
    nlp, _ = run_training(init_nlp(config))
    assert counts_of(nlp) == model_of(islice(sents(), 3 * 70)).counts


def test_another_hook_on_a_stream_gets_a_warning(treebank):
    spacy.registry.callbacks("test.hook.v1")(lambda: lambda nlp, progress: None)
    config = config_for(treebank, STREAMED)
    config["training"]["before_update"] = {"@callbacks": "test.hook.v1"}
    with pytest.warns(UserWarning, match="again in every epoch"):
        init_nlp(config)


def test_debug_data_and_init_labels(tmp_path, toy_trees):
    trees = [
        [(f"{word}{n}", *rest) for word, *rest in sent] for sent in toy_trees for n in range(11)
    ]
    paths = {"paths.train": write_conllu(tmp_path / "big.conllu", trees), "nlp.lang": "xx"}
    paths["paths.dev"] = write_conllu(tmp_path / "dev.conllu", toy_trees)
    assert "110 training docs" in spacy_command("debug", "data", CONFIGS / "tagger.cfg", **paths)
    spacy_command("init", "labels", CONFIGS / "tagger.cfg", tmp_path / "labels", **paths)
    assert "VBZ" in json.loads((tmp_path / "labels" / "hmm_tagger.json").read_text())


def test_assemble_evaluate_package_and_install(
    tmp_path, docbin, toy_triples, model_of, monkeypatch
):
    model = model_of(toy_triples)
    model.save(tmp_path / "toy.hmm")
    saved, overrides = tmp_path / "saved", {"paths.pretrained": tmp_path / "toy.hmm"}
    spacy_command("assemble", CONFIGS / "continue.cfg", saved, **overrides)
    (tmp_path / "toy.hmm").unlink()

    spacy_command("evaluate", saved, docbin, "-o", tmp_path / "scores.json")
    scores = json.loads((tmp_path / "scores.json").read_text())
    assert scores["tag_acc"] == scores["pos_acc"] == 1

    (tmp_path / "packages").mkdir()
    spacy_command("package", saved, tmp_path / "packages", "--name", "toy", "--build", "none")
    (package,) = (tmp_path / "packages").iterdir()
    assert "spacy-hmmtag" in (package / "meta.json").read_text().replace("_", "-")
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    install = [sys.executable, "-m", "pip", "install", *offline, "--target", tmp_path / "site"]
    result = subprocess.run([*install, package], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    monkeypatch.syspath_prepend(tmp_path / "site")
    importlib.invalidate_caches()
    assert counts_of(spacy.load("en_toy")) == model.counts


EVALUATING_SCRIPT = """
import json, sys, spacy
nlp = spacy.load(sys.argv[1])
reader = spacy.registry.readers.get("spacy_hmmtag.Corpus.v1")(sys.argv[2])
print(json.dumps(nlp.evaluate(reader(nlp))))
"""


@pytest.fixture(scope="module")
def ewt_pipeline(corpora, tmp_path_factory):
    output = tmp_path_factory.mktemp("ewt")
    paths = {f"paths.{part}": corpora / f"en_ewt-ud-{part}.conllu" for part in ("train", "dev")}
    spacy_command("train", CONFIGS / "tagger.cfg", "-o", output, **paths)
    return output / "model-best"


def test_ewt_accuracy_in_a_new_process(corpora, ewt_pipeline):
    test = corpora / "en_ewt-ud-test.conllu"
    output = subprocess.check_output([sys.executable, "-c", EVALUATING_SCRIPT, ewt_pipeline, test])
    scores = json.loads(output)
    assert min(scores["tag_acc"], scores["pos_acc"]) >= 0.945, scores


def test_ewt_without_sentence_boundaries(corpora, ewt_pipeline):
    nlp = spacy.load(ewt_pipeline)
    sents = list(read_tagged(corpora / "en_ewt-ud-dev.conllu"))

    def scores(*, marked):
        examples = []
        for first in range(0, len(sents), 10):
            group = sents[first : first + 10]
            words, tags, pos = zip(*(token for sent in group for token in sent), strict=True)
            starts = [i == 0 for sent in group for i in range(len(sent))] if marked else None
            predicted = Doc(nlp.vocab, words, sent_starts=starts)
            examples.append(Example(predicted, Doc(nlp.vocab, words, tags=tags, pos=pos)))
        return nlp.evaluate(examples)

    marked, unmarked = scores(marked=True), scores(marked=False)
    assert marked["tag_acc"] - unmarked["tag_acc"] <= 0.003
    assert marked["pos_acc"] - unmarked["pos_acc"] <= 0.003
