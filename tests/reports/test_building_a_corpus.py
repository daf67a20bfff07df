"""`select`, `check`, and revising what a model has learned."""

import json
from copy import deepcopy
from pathlib import Path

import french as french_treebank
import pytest

from spacy_hmmtag import Model, check, evaluate, read_sentences, select

POOL = ["the dog barks", "The dog barks", "a cat", "the dog sees the cat", "zap", "", "the dog"]


def numbered(texts=french_treebank.TEXTS):
    blocks = french_treebank.conllu(texts).split("\n\n")[:-1]
    return "".join(f"# sent_id = s{n}\n# note = {n}\n{block}\n\n" for n, block in enumerate(blocks))


def test_select_covers_the_commonest_words_first_and_repeats_nothing():
    pool = [each.split() for each in POOL]
    assert select(pool, 1) == [["the", "dog", "barks"]]
    assert select(pool, 4) == [["the", "dog", "barks"], ["a", "cat"]]
    assert len(select(pool, 99)) == 5
    with pytest.raises(ValueError, match="from 1 up"):
        select(pool, 0)


def test_with_a_model_it_takes_the_doubts_and_nothing_learned(french):
    known, new = ["Il", "chante", "."], ["Zork", "blip", "."]
    assert select([*french_treebank.sentences(), known, new], 99, french) == [new, known]


def test_the_command_keeps_ids_comments_and_given_values(hmmtag, french):
    french.save("fr.hmm")
    Path("pool.conllu").write_text(pool := numbered(["Il va au port|.", "Noé chante|."]), "utf-8")
    blocks = hmmtag("select", "pool.conllu", "--words", "99").stdout.split("\n\n")
    assert sorted(blocks) == sorted(pool.split("\n\n"))
    Path("pool.conllu").write_text(pool.replace("chanter\tVERB", "chanté\t_"), "utf-8")
    chosen = hmmtag("select", "pool.conllu", "--words", "99", "-m", "fr.hmm").stdout
    assert chosen == pool[pool.index("# sent_id = s1") :].replace("chanter", "chanté")
    assert (
        "would be lost"
        in hmmtag("select", "pool.conllu", "--words", "1", "-o", "pool.conllu", status=1).stderr
    )


def test_raw_text_is_split_and_numbered(hmmtag, french):
    french.save("fr.hmm")
    Path("my book.txt").write_text("Il pleut. Noé va au marché.", "utf-8")
    hmmtag("select", "my book.txt", "--words", "2", "-m", "fr.hmm", "-o", "out.conllu")
    assert Path("out.conllu").read_text("utf-8").startswith("# sent_id = my_book-2\n")
    assert [word.lemma for word in next(read_sentences("out.conllu")).words][1:4] == [
        "aller",
        "à",
        "le",
    ]
    assert "\tpleut\t_\t_" in hmmtag("select", "my book.txt", "--words", "99").stdout


def test_least_sure_writes_the_original_blocks_and_nothing_learned(hmmtag, french):
    french.save("fr.hmm")
    pool = numbered(["Il va au port|.", "Noé chante|."])
    found = hmmtag("tag", "-m", "fr.hmm", "--least-sure", "2", input=pool).stdout
    assert found == pool[pool.index("# sent_id = s1") :]


@pytest.mark.parametrize(
    ("column", "right", "wrong"),
    [
        ("upos", "VERB", "NOUN"),
        ("xpos", "V", "N"),
        ("feats", "Number=Sing", "Number=Plur"),
        ("lemma", "aller", "vat"),
    ],
)
def test_check_finds_an_error_in_any_column(column, right, wrong, hmmtag):
    lines = numbered(french_treebank.TEXTS * 5).splitlines(keepends=True)
    lines[4] = lines[4].replace(f"\t{right}\t", f"\t{wrong}\t")
    Path("c.conllu").write_text("".join(lines), "utf-8")
    report = json.loads(hmmtag("check", "c.conllu", "--json", "--html", "c.html").stdout)
    suspect = report["suspects"][0]
    assert 0.25 < suspect.pop("score") <= 1
    assert suspect == {
        "file": "c.conllu",
        "line": 5,
        "sent_id": "s0",
        "sentence": 1,
        "id": 2,
        "word": "va",
        "column": column,
        "gold": wrong,
        "predicted": right,
        "elsewhere": {right: 4},
        "context": "Il [va] à le port .",
    }
    assert report["scores"][column]["accuracy"] == 1 - 1 / report["words"]
    assert report["curve"][0]["scores"][column] < report["curve"][-1]["scores"][column]
    assert "<polyline" in Path("c.html").read_text("utf-8")
    assert "c.conllu:5" in hmmtag("check", "c.conllu").stdout


def test_check_scores_each_sentence_without_having_learned_it(toy_sents):
    expected = []
    for at, sent in enumerate(toy_sents):
        model = Model()
        model.learn(toy_sents[:at] + toy_sents[at + 1 :])
        found = model.annotate_sents([[word for word, _ in sent]])[0]
        expected += [word.tag == tag for word, (_, tag) in zip(found.words, sent, strict=True)]
    assert check(toy_sents).scores["xpos"].accuracy == sum(expected) / len(expected)
    with pytest.raises(ValueError, match="at least two"):
        check(toy_sents[:1])


def test_a_model_knows_its_sentences(french):
    first = french_treebank.sentences()[0]
    assert Model.from_bytes(french.to_bytes()).has_learned(first.forms)
    assert not french.has_learned(first.forms[::-1])
    with pytest.warns(UserWarning, match="has learned 100% of this text"):
        evaluate(french, [first])
    french.forget([first])
    assert not french.has_learned(first.forms)


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("tag", "N", "other tags"),
        ("lemma", "pleut", "other lemmas"),
        ("feats", "", "other features"),
        ("form", "x", "other words"),
    ],
)
def test_an_edited_sentence_is_named_and_can_replace_the_old(field, value, cause, french):
    old, before = french_treebank.sentences(), french.to_bytes()
    setattr((new := deepcopy(old))[2].words[1], field, value)
    with pytest.raises(ValueError, match=rf"sentence 3, 'Il \w+ \.', .*{cause}.*--replaces"):
        french.forget(new)
    with pytest.raises(ValueError, match="Universal Dependencies tag"):
        french.learn([[("x", "N", "nonsense")]], replaces=old)
    assert french.to_bytes() == before
    french.learn(new, replaces=old)
    expected = Model()
    expected.learn(new)
    assert french.counts == expected.counts


def test_update_warns_of_a_repeat_and_replaces(hmmtag, french_file):
    Path("new.conllu").write_text(french_file.read_text("utf-8").replace("aller", "allér"), "utf-8")
    hmmtag("train", "french.conllu", "-o", "m.hmm")
    assert (
        "already learned 8 of these 8" in hmmtag("update", "m.hmm", "new.conllu", "-o", "x").stderr
    )
    assert (
        "already"
        not in hmmtag("update", "m.hmm", "new.conllu", "--replaces", "french.conllu").stderr
    )
    hmmtag("train", "new.conllu", "-o", "expected.hmm")
    assert Path("m.hmm").read_bytes() == Path("expected.hmm").read_bytes()


def test_keep_fills_only_the_blanks(hmmtag, french):
    french.save("fr.hmm")
    given = "1\tIl\t_\tNOUN\t_\t_\t_\t_\t_\t_\n2\tva\tvaquer\t_\t_\t_\t_\t_\t_\t_\n\n"
    flags = "tag", "-m", "fr.hmm", "--keep"
    rows = [
        line.split("\t")
        for line in hmmtag(*flags, "--column", "all", input=given).stdout.splitlines()
    ]
    assert [row[2:5] for row in rows[:2]] == [["il", "NOUN", "N"], ["vaquer", "VERB", "V"]]
    assert hmmtag(*flags, input="Il/Np va/_ ./F\n").stdout == "Il/Np va/V ./F\n"
    table = hmmtag(*flags, "--output-format", "csv", input="word,tag\nIl,N\nva,\n").stdout
    assert table == "word,tag\nIl,N\nva,V\n"


def test_confidences_and_unknown_words_are_written(hmmtag, french):
    french.save("fr.hmm")
    words = french.annotate("Il zorke.", columns=["lemma", "confidence", "is_known"])[0].words
    assert [word.is_known for word in words] == [True, False, True]
    flags = "tag", "-m", "fr.hmm", "--confidence"
    conllu = hmmtag(*flags, input="Il zorke.\n").stdout
    assert f"\tConfidence={words[1].confidence:.3f}|Unknown=Yes|SpaceAfter=No\n" in conllu
    assert hmmtag(*flags, "--column", "all", input=conllu).stdout == conllu
    record = json.loads(hmmtag(*flags, "--output-format", "jsonl", input="Il zorke.\n").stdout)
    assert record["confidence"] == [round(word.confidence, 3) for word in words]
    assert record["is_known"] == [True, False, True]


@pytest.mark.parametrize(
    ("upos", "of_the"), [("_ _ _ _", "Definite=Def|PronType=Art"), ("PRON VERB DET NOUN", "_")]
)
def test_keep_takes_one_words_features_as_no_evidence_about_the_others(hmmtag, upos, of_the):
    rows = zip(["They", "saw", "the", "sheep"], upos.split(), [*"___", "Number=Plur"], strict=True)
    given = "".join(
        f"{number}\t{form}\t_\t{tag}\t_\t{feats}\t_\t_\t_\t_\n"
        for number, (form, tag, feats) in enumerate(rows, 1)
    )
    found = hmmtag("tag", "--keep", "--column", "all", input=given + "\n").stdout
    tags, feats = zip(*(line.split("\t")[4:6] for line in found.strip().splitlines()), strict=True)
    assert tags == ("PRP", "VBD", "DT", "NNS")
    assert feats[2:] == (of_the, "Number=Plur")
