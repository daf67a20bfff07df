"""Lexicons and dictionaries as evidence for every column."""

import pytest
from inflected import NOUNS, VERBS, analyse, noun, stems, verb

from spacy_hmmtag import Model, Sentence, Word
from spacy_hmmtag.corpus import read_lexicon
from spacy_hmmtag.stages.analyses.lemmas import counting

NEW = [(noun, verb)[number % 2](stem, "s") for number, stem in enumerate(stems(8, 20))]
KNOWN = [make(stem, "s") for make, own in ((noun, NOUNS), (verb, VERBS)) for stem in own[:50]]


def entries(words):
    return [(word.form, word.lemma, word.upos, word.feats) for word in words]


def alone(model, words):
    return [analyse(model, word.form)[0] for word in words]


def test_full_analyses_inform_every_column(paradigms):
    assert alone(paradigms, NEW) != NEW
    paradigms.add_lexicon(entries(KNOWN + NEW))
    assert alone(paradigms, NEW) == NEW


def test_features_that_only_the_lexicon_has(paradigms):
    paradigms.add_lexicon([*entries(KNOWN), ("zuzus", "zuzu", "NOUN", "Number=Dual")])
    assert analyse(paradigms, "zuzus") == [Word("zuzus", "N", "NOUN", "Number=Dual", "zuzu")]


def test_a_list_with_other_conventions_gives_classes_but_not_its_lemmas(paradigms):
    endings = {"NOUN": "um", "VERB": "are"}
    paradigms.add_lexicon([(word.form, word.lemma + endings[word.upos]) for word in KNOWN + NEW])
    assert alone(paradigms, NEW) == NEW


def test_a_lexicon_forbids_nothing(bundled):
    model = bundled.copy()
    model.add_lexicon([("Go", "Go", "NNP")])
    assert model.annotate("Go to the store.")[0].words[0].tag == "VB"


@pytest.mark.parametrize(
    ("content", "entry"),
    [
        ("geese\tgoose\tNOUN\tNumber=Plur\n", ("NOUN", "Number=Plur")),
        ("geese goose NOUN Number=Plur|Case=Nom\n", ("NOUN", "Case=Nom|Number=Plur")),
        ("geese\tgoose\tNumber=Plur\n", (None, "Number=Plur")),
        ("feats,lemma,form,upos\nNumber=Plur,goose,geese,NOUN\n", ("NOUN", "Number=Plur")),
        ("geese\tgoose\tNOUN\t_\nand\tand\tX\tForeign=Yes\n", ("NOUN", "")),
        ("geese\tgoose\tNOUN\t_\n", ("NOUN", None)),
        ("geese\tgoose\tNOUN\t412\n", ("NOUN", None)),
        ("goose\tgeese\tN;IN+ESS;PL\n", ("NOUN", "Case=Ine|Number=Plur")),
        ("goose\tgeese\tV;PST;3\n", ("VERB", "Person=3|Tense=Past|VerbForm=Fin")),
    ],
)
def test_a_files_features_are_read(content, entry, tmp_path):
    (path := tmp_path / "lexicon.txt").write_text(content, "utf-8")
    assert next(read_lexicon(path, features=True)) == ("geese", "goose", *entry)
    assert next(read_lexicon(path)) == ("geese", "goose", entry[0])


def test_malformed_features_are_refused_with_their_line(paradigms, tmp_path):
    (path := tmp_path / "lexicon.txt").write_text("a\ta\tX\nb\tb\tX\tCase=Nom|Sing\n", "utf-8")
    before = paradigms.copy()
    with pytest.raises(ValueError, match=r"2.*malformed"):
        paradigms.add_lexicon(path)
    assert paradigms.counts == before.counts


def test_a_lexicon_that_was_added_without_its_features_is_forgotten(paradigms):
    before = paradigms.copy()
    paradigms.add_lexicon([entry[:3] for entry in entries(NEW)])
    paradigms.forget_lexicon(entries(NEW))
    assert paradigms.counts == before.counts


def test_a_large_lexicon_is_hashed_and_says_the_same(paradigms, monkeypatch):
    monkeypatch.setattr(counting, "MAX_SPELLED", 50)
    before = paradigms.copy()
    paradigms.add_lexicon(entries(KNOWN + NEW))
    spelled = set(paradigms.counts.canonical().symbols)
    assert sum(word.form in spelled for word in NEW) < 5
    assert alone(Model.from_bytes(paradigms.to_bytes()), NEW) == NEW
    for part in NEW, KNOWN:
        paradigms.forget_lexicon(entries(part))
    assert paradigms.counts == before.counts


def test_a_dictionary_of_ud_tags_restricts_those_and_adds_no_own_tag(paradigms):
    before, listed = paradigms.copy(), {NOUNS[0]: ["VERB"], "zuzu": ["NOUN"]}
    paradigms.add_dictionary(listed)
    found = [(word.tag, word.upos) for word in analyse(paradigms, *listed)]
    assert (found, paradigms.tags) == ([("V", "VERB"), ("N", "NOUN")], before.tags)
    paradigms.forget_dictionary(listed)
    assert paradigms.counts == before.counts


def test_a_correction_of_a_listed_word_holds(paradigms):
    paradigms.add_lexicon(entries(KNOWN + NEW))
    correction = verb(NEW[0].lemma, "s")
    paradigms.learn([Sentence([correction])], 3)
    assert alone(paradigms, NEW[:1]) == [correction]


def test_the_guesser_reads_a_large_lexicon_and_forgets_it(paradigms):
    def n_right():
        return sum(paradigms.tag([word.form]) == [word.tag] for word in NEW)

    before, endings = n_right(), {"NOUN": "um", "VERB": "are"}
    listed = [(word.form, word.lemma + endings[word.upos]) for word in KNOWN + NEW]
    paradigms.add_lexicon(listed)
    assert before <= 13 < 17 <= n_right()
    paradigms.forget_lexicon(listed)
    assert n_right() == before
