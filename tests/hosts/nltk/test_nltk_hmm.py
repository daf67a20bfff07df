"""Each test gives the same calls to `nltk.tag.hmm` and to ours."""

import math
import pickle
import random

import numpy as np
import pytest
from nltk import probability as dists
from nltk.tag import hmm as theirs
from nltk.tag import untag

from spacy_hmmtag import Model
from spacy_hmmtag import nltk_hmm as ours

# NLTK writes the logarithm of zero as -1e300, and then keeps it in 32 bits.
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered in cast")

ESTIMATORS = {
    "lidstone": lambda counts, bins: dists.LidstoneProbDist(counts, 0.03, bins),
    "laplace": dists.LaplaceProbDist,
    "ele": dists.ELEProbDist,
    "mle": dists.MLEProbDist,
}


def random_sents(seed, size=60, tags="ABCD"):
    rng = random.Random(seed)
    words = ["up", "Up", "down", "flat", "12345", "54321", "a@b.org", "７", "7"]
    paths = [rng.choices(tags, range(1, len(tags) + 1), k=rng.randint(2, 7)) for _ in range(size)]
    return [[(rng.choice(words[tags.index(tag) :][:6]), tag) for tag in path] for path in paths]


TRAIN, TEST = random_sents(0), random_sents(1, 12)
UNSEEN = [[("up", "A"), ("sideways", "B"), ("down", "C")], [("never", "D"), ("seen", "D")]]


def unlabelled(sent):
    return [(word, None) for word, _ in sent]


def both(make):
    return make(ours), make(theirs)


def assert_alike(mine, reference, sents):
    for sent in sents:
        words, raw = untag(sent), unlabelled(sent)
        tagged, best = mine.tag(words), reference.tag(words)
        if tagged != best:  # a repeated word can make two paths tie, and rounding then decides
            assert len(set(words)) < len(words)
            tie = pytest.approx(reference.probability(best), rel=1e-6, abs=0)
            assert reference.probability(tagged) == tie
        path = [tag for _, tag in tagged]
        assert mine.best_path(words) == mine.best_path_simple(words) == path
        for tokens in (sent, raw):
            expected = reference.probability(tokens)
            assert mine.probability(tokens) == pytest.approx(expected, rel=1e-6, abs=0)
        assert mine.log_probability(raw) == pytest.approx(reference.log_probability(raw))
        assert mine.entropy(raw) == pytest.approx(reference.entropy(raw), abs=1e-6)
        assert mine.point_entropy(raw) == pytest.approx(reference.point_entropy(raw), abs=1e-6)
    assert mine.random_sample(random.Random(3), 40) == reference.random_sample(random.Random(3), 40)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_the_same_estimator_gives_nltks_answers(name):
    mine, reference = both(
        lambda hmm: hmm.HiddenMarkovModelTrainer().train_supervised(TRAIN, ESTIMATORS[name])
    )
    assert repr(mine) == repr(reference)
    assert_alike(mine, reference, TEST if name == "mle" else TEST + UNSEEN)
    assert mine.accuracy(TEST) == reference.accuracy(TEST)
    assert mine.f_measure(TEST) == reference.f_measure(TEST)


@pytest.mark.parametrize(
    "make",
    [
        lambda hmm: hmm.HiddenMarkovModelTagger.train(TRAIN),
        lambda hmm: hmm.HiddenMarkovModelTagger.train(TRAIN, estimator=dists.ELEProbDist),
        lambda hmm: hmm.HiddenMarkovModelTrainer().train(TRAIN),
        lambda hmm: hmm.HiddenMarkovModelTrainer().train(TRAIN, estimator=dists.ELEProbDist),
        lambda hmm: hmm.HiddenMarkovModelTrainer(list("ZA")).train_supervised(TRAIN),
    ],
)
def test_each_way_to_train_has_nltks_defaults(make):
    assert_alike(*both(make), TEST)


@pytest.mark.parametrize(
    ("states", "symbols"), [("YBZ", ()), ("", ("sideways", "up", "round")), ("Z", ("round",))]
)
def test_listed_states_and_symbols_share_in_the_smoothing(states, symbols):
    def make(hmm):
        trainer = hmm.HiddenMarkovModelTrainer(list(states), list(symbols))
        return trainer.train_supervised(TRAIN, dists.LaplaceProbDist)

    assert_alike(*both(make), TEST + UNSEEN)


def test_states_and_symbols_need_not_be_strings():
    sents = [[((len(word), word[0]), ord(tag)) for word, tag in sent] for sent in TRAIN]
    mine, reference = both(lambda hmm: hmm.HiddenMarkovModelTagger.train(sents))
    assert_alike(mine, reference, [*sents[:9], [((2, "u"), 65), ((9, "?"), 66)]])


def weather(hmm, rain=0.3, outputs=None):
    def table(outcomes, **rows):
        return {
            state: dists.DictionaryProbDist(dict(zip(outcomes, row, strict=True)))
            for state, row in rows.items()
        }

    states, symbols = ["dry", "wet"], ["walk", "shop", "read"]
    transitions = table(states, dry=[0.7, rain], wet=[0.45, 0.55])
    outputs = outputs or table(symbols, dry=[0.65, 0.35, 0], wet=[0.1, 0.4, 0.5])
    priors = dists.DictionaryProbDist({"dry": 0.8, "wet": 0.2})
    return hmm.HiddenMarkovModelTagger(symbols, states, transitions, outputs, priors)


def test_a_model_can_be_given_as_probabilities():
    mine, reference = both(weather)
    assert mine.probability([("walk", "dry"), ("read", "wet")]) == pytest.approx(
        0.8 * 0.65 * 0.3 * 0.5
    )
    rng = random.Random(0)
    assert_alike(mine, reference, [reference.random_sample(rng, 6) for _ in range(8)])


def printed_numbers(capsys):
    lines = capsys.readouterr().out.splitlines()
    return [line.split()[:-1] for line in lines], [float(line.split()[-1]) for line in lines]


RAW = [unlabelled(sent) for sent in random_sents(2, 30)]
SYMBOLS = sorted({word for sent in RAW for word, _ in sent})


def from_gold(hmm, **options):
    start = hmm.HiddenMarkovModelTagger.train(TRAIN)
    adapted = hmm.HiddenMarkovModelTrainer().train_unsupervised([*RAW, []], model=start, **options)
    assert adapted is start
    return adapted


@pytest.mark.parametrize(
    "make",
    [
        lambda hmm: from_gold(hmm, max_iterations=3),
        lambda hmm: from_gold(hmm, convergence_logprob=1.0),
        lambda hmm: from_gold(hmm, update_outputs=False, max_iterations=3),
        lambda hmm: hmm.HiddenMarkovModelTagger.train(TRAIN, TEST, RAW, max_iterations=2),
        lambda hmm: hmm.HiddenMarkovModelTrainer(list("ABCD"), SYMBOLS).train(
            unlabeled_sequences=RAW, max_iterations=3
        ),
    ],
)
def test_unsupervised_training_follows_nltks(make, capsys):
    random.seed(0)
    mine, (my_words, my_numbers) = make(ours), printed_numbers(capsys)
    random.seed(0)
    reference, (words, numbers) = make(theirs), printed_numbers(capsys)
    assert len(words) > 1
    assert (my_words, my_numbers) == (words, pytest.approx(numbers))
    assert_alike(mine, reference, TEST)


def test_labelled_then_unlabelled_training_takes_the_options_of_both():
    trainer = ours.HiddenMarkovModelTrainer()
    mine = trainer.train(TRAIN, RAW, estimator=dists.ELEProbDist, max_iterations=2)
    reference = theirs.HiddenMarkovModelTagger.train(
        TRAIN, None, RAW, estimator=dists.ELEProbDist, max_iterations=2
    )
    assert_alike(mine, reference, TEST)


def test_unsupervised_training_learns_new_symbols_and_refreshes_the_metrics():
    tagger = ours.HiddenMarkovModelTagger.train(TRAIN)
    before = tagger.recall(TEST)
    raw = [["up", "sideways", "sideways"]] * 5
    ours.HiddenMarkovModelTrainer().train_unsupervised(raw, model=tagger, max_iterations=3)
    assert tagger.recall(TEST) != before
    assert {word for word, _ in tagger.random_sample(random.Random(0), 30)} == {"up", "sideways"}


def test_prints_nltks_report(capsys):
    reports = []
    for hmm in (ours, theirs):
        hmm.HiddenMarkovModelTagger.train(TRAIN, TEST[:3], verbose=True)
        lines = capsys.readouterr().out.splitlines()
        reports.append([round(float(x[8:]), 5) if x.startswith("Entropy:") else x for x in lines])
    assert reports[0] == reports[1]
    assert reports[0][-1].startswith("accuracy over")


def test_a_transform_applies_in_training_and_tagging():
    def shout(tokens):
        return [x.upper() if isinstance(x, str) else (x[0].upper(), x[1]) for x in tokens]

    assert_alike(*both(lambda hmm: hmm.HiddenMarkovModelTagger.train(TRAIN, transform=shout)), TEST)


def test_an_impossible_sentence_still_gets_sensible_tags(toy_sents):
    tagger = ours.HiddenMarkovModelTrainer().train_supervised(toy_sents)
    raw = ["blorp", "dog", "barks", "."]
    assert tagger.best_path(raw)[1:] == ["NN", "VBZ", "."]
    assert (tagger.probability(raw), tagger.log_probability(raw)) == (0, -math.inf)
    assert math.isnan(tagger.entropy(raw))
    assert np.isnan(tagger.point_entropy(raw)).all()
    assert tagger.tag([]) == []


@pytest.mark.parametrize("make", [weather, lambda hmm: from_gold(hmm, max_iterations=1)])
def test_survives_a_pickle_and_a_model_file(make, tmp_path):
    tagger = make(ours)
    sent = tagger.random_sample(random.Random(0), 9)
    assert pickle.loads(pickle.dumps(tagger)).probability(sent) == tagger.probability(sent) > 0
    tagger.model.save(tmp_path / "model.hmm")
    assert Model.load(tmp_path / "model.hmm").tag(untag(sent)) == tagger.best_path(untag(sent))


@pytest.mark.parametrize(
    "estimator",
    [
        lambda counts, bins: dists.WittenBellProbDist(counts, bins + 1),
        lambda counts, bins: dists.LidstoneProbDist(counts, 0.1),
        lambda counts, bins: dists.LaplaceProbDist(counts, bins + 1),
    ],
)
def test_any_other_estimator_works_as_in_nltk(estimator):
    mine, reference = both(
        lambda hmm: hmm.HiddenMarkovModelTagger.train(TRAIN, estimator=estimator)
    )
    assert mine.model.counts == ours.HiddenMarkovModelTrainer().train(TRAIN).model.counts
    for sent in TEST:
        assert mine.tag(untag(sent)) == reference.tag(untag(sent))
        assert mine.log_probability(sent) == pytest.approx(reference.log_probability(sent))
    for hmm, tagger in ((ours, mine), (theirs, reference)):
        hmm.HiddenMarkovModelTrainer().train_unsupervised(RAW, model=tagger, max_iterations=2)
    for sent in RAW:
        assert mine.entropy(sent) == pytest.approx(reference.entropy(sent))


@pytest.mark.parametrize(
    "make",
    [
        lambda hmm: hmm.HiddenMarkovModelTagger.train(TRAIN),
        lambda hmm: hmm.HiddenMarkovModelTrainer().train(TRAIN),
        lambda hmm: from_gold(hmm, max_iterations=2),
        weather,
    ],
)
def test_scripts_can_read_the_distributions(make):
    mine, reference = both(make)
    for tagger in (mine, pickle.loads(pickle.dumps(mine))):
        assert (tagger._states, tagger._symbols) == (reference._states, reference._symbols)
        for state in reference._states:
            assert tagger._priors.prob(state) == pytest.approx(reference._priors.prob(state))
            for name, outcomes in (("_transitions", mine._states), ("_outputs", mine._symbols)):
                found, expected = (getattr(each, name)[state] for each in (tagger, reference))
                assert list(map(found.prob, outcomes)) == pytest.approx(
                    list(map(expected.prob, outcomes)), abs=1e-6
                )
        sent = unlabelled(reference.random_sample(random.Random(0), 4))
        assert 2 ** tagger._forward_probability(sent) == pytest.approx(
            2 ** reference._forward_probability(sent), abs=1e-6
        )
        tagger.reset_cache()
        assert tagger.uses_model


def test_the_distributions_follow_the_model_and_can_be_replaced():
    mine, reference = both(lambda hmm: hmm.HiddenMarkovModelTagger.train(TRAIN))
    for tagger in (mine, reference):
        tagger._priors = dists.DictionaryProbDist({"A": 0.01, "B": 0.01, "C": 0.01, "D": 0.97})
        tagger.reset_cache()
    assert_alike(mine, reference, TEST)
    tagger = ours.HiddenMarkovModelTagger.train(TRAIN)
    before = tagger._outputs["A"].freqdist()["up"]
    tagger.model.learn([[("up", "A")]])
    assert tagger._outputs["A"].freqdist()["up"] == before + 1


def test_a_subclass_can_give_its_own_outputs():
    def make(hmm):
        class Hopeful(hmm.HiddenMarkovModelTagger):
            def _output_logprob(self, state, symbol):
                return super()._output_logprob(state, symbol) + 5 * (state == "A")

        return Hopeful.train(TRAIN)

    mine, reference = both(make)
    words = [untag(sent) for sent in TEST]
    assert mine.tag_sents(words) == reference.tag_sents(words)
    assert mine.tag_sents(words) != ours.HiddenMarkovModelTagger.train(TRAIN).tag_sents(words)


def test_the_constructor_takes_conditional_distributions_and_a_string_is_a_sequence():
    trained = theirs.HiddenMarkovModelTagger.train([list(zip("abba", "XYYX", strict=True))])
    parts = (trained._transitions, trained._outputs, trained._priors)
    mine = ours.HiddenMarkovModelTagger("ab", "XY", *parts)
    assert mine.tag("abcab") == trained.tag("abcab")
    counted = ours.HiddenMarkovModelTagger.train([list(zip("abba", "XYYX", strict=True))])
    assert counted.best_path("abba") == list("XYYX")


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda trainer: trainer.train(), ValueError, "at least one sequence"),
        (lambda trainer: trainer.train(TRAIN[0]), TypeError, r"\(symbol, state\) pairs"),
        (lambda trainer: trainer.train_unsupervised(RAW), ValueError, "needs a start"),
        (lambda trainer: trainer.train(TRAIN, [[]]), ValueError, "at least one sequence"),
        (lambda trainer: trainer.train(None, RAW, model=Model()), TypeError, "model= takes"),
        (lambda trainer: trainer.train(TRAIN).tag(3), TypeError, "list of words"),
        (lambda trainer: trainer.train(TRAIN).test([]), ValueError, "at least one"),
        (
            lambda trainer: trainer.train([[("up", "A")]]).random_sample(random.Random(0), 2),
            ValueError,
            "nothing follows",
        ),
    ],
)
def test_a_wrong_call_names_its_remedy(call, error, message):
    with pytest.raises(error, match=message):
        call(ours.HiddenMarkovModelTrainer())
