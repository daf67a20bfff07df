import json

import pytest

from spacy_hmmtag import Model
from spacy_hmmtag.reports import evaluate


def sents(text):
    return [[tuple(token.split("|")) for token in line.split()] for line in text.splitlines()]


@pytest.fixture
def baseline():
    """Tags `can` as N, and unknown words as J."""
    model = Model("baseline", default_tag="J")
    model.learn(sents("the|D can|N\nthe|D can|N\nthe|D old|J\nwe|P can|M"))
    return model


def test_scores_match_a_count_on_paper(baseline):
    gold = sents("the|D can|N\nwe|P can|M\nwe|P can|M\nthe|D red|J wug|N")
    scores = evaluate(baseline, [*gold, [("unscored", None)], []])
    assert (scores.tokens, scores.accuracy) == (9, 6 / 9)
    assert (scores.known_tokens, scores.known_accuracy) == (7, 5 / 7)
    assert (scores.unknown_tokens, scores.unknown_accuracy) == (2, 1 / 2)
    assert (scores.ambiguous_tokens, scores.ambiguous_accuracy) == (3, 1 / 3)
    assert scores.tags["N"] == (2, 1 / 3, 1 / 2, 2 / 5)
    assert scores.tags["M"] == (2, None, 0, 0)
    assert scores.confusions == [("M", "N", 2), ("N", "J", 1)]
    assert scores.word_f is scores.attachment is scores.upos is None
    assert 'title="M tagged as N">2<' in scores.to_html()


def test_a_group_without_tokens_has_no_score(baseline):
    scores = evaluate(baseline, sents("the|D old|J"))
    assert json.loads(json.dumps(scores.to_dict()))["unknown_accuracy"] is None
    assert "confusions" not in str(scores)


def test_the_gold_columns_are_matched_with_the_models(toy_triples, toy_sents):
    upos_only = [[(word, upos) for word, _, upos in sent] for sent in toy_triples]
    both, universal = Model(), Model()
    both.learn(toy_triples)
    universal.learn(upos_only)
    scores = evaluate(both, toy_triples)
    assert scores.upos == evaluate(both, upos_only)
    assert scores.tags == evaluate(both, toy_sents).tags
    assert (scores.column, scores.upos.column) == ("xpos", "upos")
    assert evaluate(universal, toy_triples) == evaluate(universal, upos_only)


def test_a_word_is_found_only_if_both_its_ends_are():
    model = Model("chinese")
    model.learn(sents("我们|r 研究|v 生命|n 。|w") * 5)
    scores = evaluate(model, sents("我们|r 研究|n 生命|n 。|w\n我们|r 研究生命|v 。|w"))
    assert scores.word_f == 2 * 6 / (7 + 8)
    assert scores.word_and_tag_f == 2 * 5 / (7 + 8)
    assert scores.unknown_word_recall == 0


def test_attachment_counts_only_the_heads_that_are_given():
    model = Model("syntax")
    model.learn([[("the", "D", None, 2), ("dog", "N", None, 3), ("barks", "V", None, 0)]] * 5)
    gold = [[("the", "D", None, 3), ("dog", "N", None, 3), ("barks", "V", None, None)]]
    assert evaluate(model, gold).attachment == 1 / 2


def test_another_tag_set_is_warned_of_and_no_tags_refused(baseline):
    with pytest.warns(UserWarning, match="another tag set"):
        assert evaluate(baseline, sents("the|d can|n")).accuracy == 0
    with pytest.raises(ValueError, match="no tagged words"):
        evaluate(baseline, [[("the", None)]])
