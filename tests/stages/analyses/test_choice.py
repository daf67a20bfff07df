"""The choice among whole analyses: its evidence, its equations, and that the columns fit."""

import random
from collections import Counter, defaultdict
from math import log

import numpy as np
import pytest
from inflected import NOUNS, VERBS, analyse, noun, stems, verb

from spacy_hmmtag import Model, Sentence, Word, explain
from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.engine.operations.tagging import tag_in
from spacy_hmmtag.stages.analyses.kernels import ANALYSIS_TERMS, Chooser
from spacy_hmmtag.stages.analyses.weights import weights_for
from spacy_hmmtag.util.features import split_full_tag

COLUMNS = frozenset(["tag", "upos", "feats", "lemma"])


def agreeing(seed, n):
    """Sentences whose last word has the number of the first, though four words lie between."""
    rng = random.Random(seed)
    for _ in range(n):
        ending = rng.choice(["", "s"])
        subject = noun(rng.choice(NOUNS[:8]), ending)
        between = [Word(each, "R", "ADV", "", each) for each in rng.sample(stems(2, 9), 4)]
        stem = rng.choice(VERBS[:4])
        yield Sentence([subject, *between, Word(stem, "V", "VERB", subject.feats, stem)])


def scored(model, forms):
    """Return the tagged words, and `(place, UD tag, features, terms)` for each scored candidate."""
    with model.engine.workspace(COLUMNS) as workspace:
        found = workspace.part(Chooser).examples = []
        tagged = tag_in(workspace, Batch.of_lists([forms]), COLUMNS)
        workspace.part(Chooser).examples = None
        full_tags = workspace.counts.tag_set("features: ").tags
    rows = [
        (
            at,
            UPOS_NAMES[upos],
            split_full_tag(full_tags[tag])[1],
            dict(zip(ANALYSIS_TERMS, terms, strict=True)),
        )
        for at, upos, tag, terms in found
    ]
    return tagged.sentences()[0].words, rows


def test_a_known_lemma_tells_a_new_forms_analysis(paradigms):
    for make, own in (noun, NOUNS), (verb, VERBS):
        assert [analyse(paradigms, stem + "s")[0] for stem in own[50:]] == [
            make(stem, "s") for stem in own[50:]
        ]


def test_features_agree_beyond_the_reach_of_the_search():
    def accuracy(**settings):
        model, test = Model(**settings), list(agreeing(1, 100))
        model.learn(agreeing(0, 200))
        return np.mean([analyse(model, *each.forms)[-1] == each.words[-1] for each in test])

    assert accuracy() == 1
    assert accuracy(agreement=False) < 0.7


def test_the_terms_of_agreement_are_those_of_their_equation():
    model, gold = Model(), list(agreeing(0, 60))
    model.learn(gold)
    overall = Counter(each.words[-1].feats for each in gold)
    rows = {"noun before": defaultdict(Counter), "word before": defaultdict(Counter)}
    for first, *_, before, last in (each.words for each in gold):
        rows["noun before"][first.feats][last.feats] += 1
        rows["word before"][before.form][last.feats] += 1

    def smoothed(row, value, parent, strength):
        return (row[value] + strength * len(row) * parent) / (row.total() + strength * len(row))

    probe = next(agreeing(5, 1))
    contexts = {"noun before": probe.words[0].feats, "word before": probe.words[4].form}
    candidates = [row for row in scored(model, probe.forms)[1] if row[0] == 5]
    assert len(candidates) == 2
    for _, _, feats, terms in candidates:
        parent = smoothed(overall, feats, 0.05, 1)
        for name, context in contexts.items():
            wanted = log(smoothed(rows[name][context], feats, parent, 3) / parent)
            assert terms[name] == pytest.approx(wanted, abs=1e-3)


def test_the_choice_and_its_confidence_are_the_networks(paradigms):
    forms, weights = stems(3, 12), weights_for(ANALYSIS_TERMS, 32)
    words, rows = scored(paradigms, forms)
    confidences = [
        word.confidence for word in analyse(paradigms, *forms, columns=["feats", "confidence"])
    ]
    places = {row[0] for row in rows}
    assert len(places) > 6
    for at in places:
        own = [row for row in rows if row[0] == at]
        units = np.array([list(terms.values()) for *_, terms in own]) @ weights[:-1]
        shares = np.exp(units[:, 0] + units[:, 1:].clip(min=0) @ weights[-1, 1:])
        shares /= shares.sum()
        of_class = [shares[[other[1] == row[1] for other in own]].sum() for row in own]
        best = (shares + of_class).argmax()
        assert (words[at].upos, words[at].feats) == own[best][1:3]
        assert confidences[at] == pytest.approx(of_class[best], abs=1e-3)


def test_the_columns_fit_each_other_and_what_is_given(paradigms):
    fits = {
        (each.tag, each.upos, each.feats)
        for make in (noun, verb)
        for each in (make("a"), make("a", "s"))
    }
    rng, forms = random.Random(0), [*stems(4, 30), *NOUNS, *(each + "s" for each in VERBS)]
    given = [{}, {}, {"tag": "N"}, {"tag": "V"}, {"upos": "NOUN"}, {"upos": "VERB"}]
    sentences = [
        Sentence([Word(rng.choice(forms), **rng.choice(given)) for _ in range(5)])
        for _ in range(80)
    ]
    for sentence, filled in zip(sentences, paradigms.annotate_sents(sentences), strict=True):
        for word, found in zip(sentence.words, filled.words, strict=True):
            assert (found.tag, found.upos, found.feats) in fits
            assert (found.tag, found.upos) == (word.tag or found.tag, word.upos or found.upos)


def test_given_features_choose_the_tags_that_they_fit(paradigms):
    for feats, tags in ("Tense=Past", ("V", "VERB")), ("Number=Plur", ("N", "NOUN")):
        for form in stems(5, 10):
            (word,) = analyse(paradigms, Word(form + "s", feats=feats))
            assert (word.tag, word.upos) == tags


@pytest.mark.parametrize(
    ("words", "lemma", "tag"),
    [("the _ was red", "see", "VBD"), ("they _ it", "saw", "NN")],
)
def test_a_given_lemma_chooses_among_a_words_analyses(bundled, words, lemma, tag):
    sentence = [Word("saw", lemma=lemma) if each == "_" else each for each in words.split()]
    word = analyse(bundled, *sentence)[1]
    assert (word.tag, word.lemma) == (tag, lemma)


def test_a_given_lemma_tells_a_new_forms_class(paradigms):
    for lemma, upos in (NOUNS[0], "NOUN"), (VERBS[0], "VERB"):
        words = analyse(paradigms, *(Word(form, lemma=lemma) for form in stems(8, 10)))
        assert {(word.upos, word.tag, word.lemma) for word in words} == {(upos, upos[0], lemma)}
    (word,) = analyse(paradigms, Word("went", upos="NOUN", lemma=VERBS[0]))
    assert word.upos == "NOUN"


def test_a_given_tag_decides_the_features_and_the_lemma(bundled):
    word = analyse(bundled, "I", ("saw", "VB"), "wood")[1]
    assert (word.feats, word.lemma) == ("VerbForm=Inf", "saw")


@pytest.mark.parametrize(
    ("text", "lemma"),
    [
        *(("Mow the lawn.", "lawn"), ("He leaned on it.", "lean")),
        *(("They were wandering.", "wander"), ("It is half full or half empty.", "half")),
        ("The pass lets visitors in.", "let"),
    ],
)
def test_typos_teach_nothing_of_clean_words(bundled, text, lemma):
    (sentence,) = bundled.annotate(text)
    assert sentence.forms == [*text[:-1].split(), "."]
    found = [word for word in sentence.words if word.form.startswith(lemma)]
    assert {(word.lemma, "Typo" in word.feats) for word in found} == {(lemma, False)}


def test_a_typo_is_believed_once_it_recurs_and_makes_no_rule(paradigms):
    typo = Sentence([Word("lawn", "N", "NOUN", "Number=Sing|Typo=Yes", "law")])
    paradigms.learn([typo])
    (word,) = analyse(paradigms, "lawn")
    assert (word.lemma, "Typo" in word.feats) == ("lawn", False)
    paradigms.learn([typo])
    assert analyse(paradigms, "lawn") == typo.words
    assert analyse(paradigms, "flawn")[0].lemma == "flawn"


def test_a_lexicon_says_which_recurring_typos_are_real_words(paradigms):
    typos = {"lawn": "law", "laww": "law"}
    for form, lemma in [*typos.items()] * 2:
        paradigms.learn([Sentence([Word(form, "N", "NOUN", "Number=Sing|Typo=Yes", lemma)])])
    paradigms.learn([[(form, "N", "NOUN")] for form in typos], weight=5)
    assert [analyse(paradigms, form)[0].lemma for form in typos] == ["lawn", "laww"]
    nouns = [noun(stem) for stem in stems(6, 40)]
    paradigms.learn([Sentence([word]) for word in nouns])
    paradigms.add_lexicon([(each, each, "NOUN") for each in ("lawn", *(w.form for w in nouns))])
    assert [analyse(paradigms, form)[0].lemma for form in typos] == ["lawn", "law"]


def test_a_corrected_model_equals_its_reloaded_copy(paradigms):
    forms = [*stems(6, 8), *(each + "s" for each in stems(6, 8)), "listed"]
    paradigms.add_lexicon([("listed", "list", "VERB"), (forms[0], forms[0], "NOUN")])
    options = {"columns": ["lemma", "confidence"]}
    for number, stem in enumerate(stems(6, 8)):
        analyse(paradigms, *forms)
        paradigms.learn([Sentence([(noun, verb)[number % 2](stem)])])
        reloaded = Model.from_bytes(paradigms.to_bytes())
        assert analyse(paradigms, *forms, **options) == analyse(reloaded, *forms, **options)


def test_explain_names_the_tags_that_the_analysis_changes(paradigms):
    paradigms.add_lexicon([(stem, stem, "VERB") for stem in stems(7, 20)])
    forms = stems(7, 20)
    pairs = zip(paradigms.tag(forms), analyse(paradigms, *forms), strict=True)
    changed = [(at, word.tag) for at, (tag, word) in enumerate(pairs) if tag != word.tag]
    report = explain(paradigms, forms)
    assert changed == [each[:2] for each in report.revised] != []
    assert "Tags that change" in str(report)


def test_a_given_tag_that_the_model_lacks_is_kept(paradigms):
    words = analyse(paradigms, *((form, "ODD") for form in stems(9, 10)))
    assert {word.tag for word in words} == {"ODD"}
