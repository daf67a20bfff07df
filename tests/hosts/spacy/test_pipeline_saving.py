import json
import pickle
import subprocess
import sys

import pytest
import spacy

from spacy_hmmtag import Model, ModelFileError

TEXT = "the blorp can bark . lol"

SPAWNING_SCRIPT = """
import multiprocessing, sys
import spacy

def describe(doc):
    tokens = [(t.text, t.tag_, t.pos_, t._.hmm_confidence) for t in doc]
    return tokens, doc._.hmm_nbest, doc[:]._.hmm_nbest

if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    nlp = spacy.load(sys.argv[1])
    texts = ["老师喜欢书", "我们 看 7 本书。", "", "学生在学校"]
    alone = [describe(doc) for doc in nlp.pipe(texts)]
    shared = [describe(doc) for doc in nlp.pipe(texts, n_process=2, batch_size=1)]
    assert shared == alone, (shared, alone)
    assert alone[0][0][0][3] > 0 and alone[0][1]
    print(*(tag for _, tag, *_ in alone[0][0]))
"""


def annotations(nlp):
    return [(token.tag_, token.pos_) for token in nlp(TEXT)]


def test_disk_bytes_and_pickle(pipeline, toy_triples, tmp_path):
    nlp, tagger = pipeline(toy_triples)
    nlp.to_disk(tmp_path)
    copies = (
        spacy.load(tmp_path),
        pipeline()[0].from_bytes(nlp.to_bytes()),
        pickle.loads(pickle.dumps(nlp)),
    )
    for copy in copies:
        assert copy.get_pipe("hmm_tagger").hmm.counts == tagger.hmm.counts
        assert annotations(copy) == annotations(nlp)
    assert Model.load(tmp_path / "hmm_tagger" / "model.hmm").counts == tagger.hmm.counts


def test_pickle_keeps_the_options(pipeline, toy_triples):
    nlp, tagger = pipeline(toy_triples, overwrite=True, tag_map={"DT": "X"})
    doc = nlp.make_doc("the")
    doc[0].tag_ = "Z"
    pickle.loads(pickle.dumps(tagger))(doc)
    assert (doc[0].tag_, doc[0].pos_) == ("DT", "X")


def test_a_saved_pipeline_needs_none_of_its_sources(pipeline, toy_sents, model_of, tmp_path):
    model_file, map_file = tmp_path / "toy.hmm", tmp_path / "map.json"
    tag_map = {"DT": "DET", ":": "PUNCT", "#": "SYM", "PRP$": "PRON"}
    model_of(toy_sents).save(model_file)
    map_file.write_text(json.dumps(tag_map))
    nlp, _ = pipeline(pretrained=str(model_file), tag_map=str(map_file))
    nlp.to_disk(tmp_path / "saved")
    model_file.unlink()
    map_file.unlink()
    loaded = spacy.load(tmp_path / "saved")
    assert annotations(loaded) == annotations(nlp)
    assert loaded.get_pipe("hmm_tagger").tag_map == tag_map


def test_saved_settings_hold_unless_overridden(pipeline, toy_triples, tmp_path):
    nlp, tagger = pipeline(toy_triples, preset="trigram", settings={"beam": 0.1})
    tagger.hmm.configure("bigram", beam=0.2)
    nlp.to_disk(tmp_path)

    def loaded_settings(**changes):
        config = {"components": {"hmm_tagger": changes}}
        return spacy.load(tmp_path, config=config).get_pipe("hmm_tagger").hmm.settings

    assert loaded_settings() == Model("bigram", beam=0.2).settings
    assert loaded_settings(settings={"beam": 0.3}) == Model("bigram", beam=0.3).settings
    assert loaded_settings(preset="mfm") == Model("mfm", beam=0.1).settings


def test_untrained_pipeline_saves_and_loads(pipeline, tmp_path):
    pipeline()[0].to_disk(tmp_path)
    assert spacy.load(tmp_path).get_pipe("hmm_tagger").labels == ()


def test_exclude(pipeline, toy_triples):
    _, tagger = pipeline(toy_triples, tag_map={"DT": "X"})
    without_model = pipeline()[1].from_bytes(tagger.to_bytes(exclude=["model"]))
    assert (without_model.labels, without_model.tag_map) == ((), {"DT": "X"})
    without_cfg = pipeline()[1].from_bytes(tagger.to_bytes(), exclude=["cfg"])
    assert (without_cfg.labels, without_cfg.tag_map) == (tagger.labels, {})


@pytest.mark.parametrize("name", ["model.hmm", "cfg"])
def test_damage_is_refused_and_changes_nothing(pipeline, toy_triples, tmp_path, name):
    _, tagger = pipeline(toy_triples)
    labels = tagger.labels
    pipeline(toy_triples[:1])[1].to_disk(tmp_path)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-9])
    with pytest.raises(ModelFileError, match=name):
        tagger.from_disk(tmp_path)
    for data in b"", b"\x01", tagger.to_bytes()[:-9], tagger.hmm.to_bytes():
        with pytest.raises(ModelFileError, match="not from an HMMTagger"):
            tagger.from_bytes(data)
    assert tagger.labels == labels


def test_new_process_with_spawned_workers(chinese_sents, model_of, tmp_path):
    tokenizer = {"@tokenizers": "spacy_hmmtag.Tokenizer.v1"}
    nlp = spacy.blank("zh", config={"nlp": {"tokenizer": tokenizer}})
    tagger = nlp.add_pipe("hmm_tagger", config={"confidence": True, "nbest": 2})
    tagger.hmm = model_of(chinese_sents, "chinese")
    nlp.to_disk(tmp_path / "saved")
    (tmp_path / "script.py").write_text(SPAWNING_SCRIPT, encoding="utf-8")
    command = [sys.executable, tmp_path / "script.py", tmp_path / "saved"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert result.stdout.split() == ["n", "v", "n"], result.stderr


def test_entry_point_imports_nothing_else():
    script = (
        "import sys, spacy; assert spacy.blank('xx').has_factory('hmm_tagger');"
        "print(*sorted(name for name in sys.modules if name.startswith('spacy_hmmtag.')))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    light = ["hosts", "hosts.spacy", "hosts.spacy.registry", "old_paths"]
    assert result.stdout.split() == [f"spacy_hmmtag.{name}" for name in light]
