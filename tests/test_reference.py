"""The compiled default model computes what docs/reference_tagger.py says, term by term."""

import ast
import importlib.util
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from small_models import without_self_training

from spacy_hmmtag import Model, read_tagged

SCRIPT = Path(__file__).parent.parent / "docs" / "reference_tagger.py"
_spec = importlib.util.spec_from_file_location("reference_tagger", SCRIPT)
reference = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(reference)


def counts_of(model, table):
    """A table of words and tags as {(*key, outcome): count}. Only this reads the model's ids."""
    counts = model.counts
    fields, millionths = counts.cells(table)
    names = table.removeprefix("raw: ").replace(">", "").split()
    columns = [
        [counts.tags[i] for i in ids] if name.startswith("tag") else counts.symbols.strings(ids)
        for name, ids in zip(names, fields.T.copy(), strict=True)
    ]
    return dict(zip(zip(*columns, strict=True), millionths / 1e6, strict=True))


# The compiled logarithm is good to 1e-5, and a path's score adds up some hundred of them.
TOLERANCE = 1e-3
UNPRUNED = {"beam": 0, "max_states": 0, "min_expected": 0}
BANDS = {"unknown": reference.UNKNOWN, "rare": reference.RARE, "frequent": reference.FREQUENT}
TERMS = list(reference.WEIGHTS)
ALL_WEIGHTS = {term: (0.5 - i / 100, 0.1 + i / 50, 0.3 - i / 90) for i, term in enumerate(TERMS)}

TAGS = ["A", "B", "C", "D"]
STEMS = ["bal", "dor", "fen", "gil", "hom", "kur", "lis", "mep", "nav", "pod", "rut", "sim"]
ODD_WORDS = ["7", "1984", "3.14", "x-ray", "a.b.c.d.e", "it’s", "ＡＢ", "İz", "山水", "高高兴兴"]
FOLDED_WORDS = ["123456", "654321", "www.example.org", "me@example.org", "cafe\u0301", "café"]


def generate(n_sentences, seed, casings=(str, str, str, str.capitalize, str.upper)):
    """Short sentences in which a tag depends on its word and on the tag before it."""
    rng = random.Random(0)
    words = [stem + ending for stem in STEMS for ending in ("", "a", "en", "ing", "ista")]
    words += ODD_WORDS + FOLDED_WORDS
    rng.shuffle(words)
    options = {word: rng.sample(TAGS, rng.choice([1, 2, 2, 3])) for word in words}
    affinity = {left: {tag: rng.random() ** 2 for tag in TAGS} for left in ["", *TAGS]}
    frequencies = [1 / rank for rank in range(1, len(words) + 1)]
    rng.seed(seed)
    sentences = []
    for _ in range(n_sentences):
        sentence, tag = [], ""
        for word in rng.choices(words, frequencies, k=rng.randint(1, 5)):
            tag = rng.choices(options[word], [affinity[tag][t] for t in options[word]])[0]
            sentence.append((rng.choice(casings)(word), tag))
        sentences.append(sentence)
    return sentences


def words_of(sentences):
    return [[word for word, _ in sentence] for sentence in sentences]


TRAIN = generate(400, seed=1)
TEXT = words_of(generate(24, seed=2))
# Words in a casing that was never learned are unknown, yet the tables on `lower` know them.
TEXT += [[words[0][:-1] + words[0][-1].upper(), *words[1:]] for words in words_of(TRAIN[:10])]
TEXT += [[*words[:-1], words[-1][:-1] + words[-1][-1].upper()] for words in words_of(TRAIN[:10])]
TEXT += [[word, "quo"] for word in ODD_WORDS + FOLDED_WORDS]


class PriorGuess(reference.Tagger):
    """As with `unknown="all"`: the guess is the prior, so that all else can be compared exactly."""

    def fit_guesser(self):
        pass

    def guess(self, word):
        return self.prior


def trained(sentences, weights):
    model = Model(unknown="all", weights=weights, **UNPRUNED)
    model.learn(sentences)
    return model, PriorGuess(sentences, weights)


def only(term, weights=(1, 1, 1)):
    return dict.fromkeys(TERMS, (0, 0, 0)) | {term: weights}


def path_scores(model, tagger, words):
    """Every path's score by the model and by the reference, each less that of the first path."""
    paths = model.nbest(words, len(model.tags) ** len(words))
    steps = tagger.lattice(words)
    assert len(paths) == np.prod(np.isfinite(steps[:, 0, 0]).sum(axis=1))
    padded = np.array([[0, 0, *map(tagger.tags.index, tags), 0] for tags, _ in paths])
    places = np.arange(len(steps))
    expected = steps[places, padded[:, :-2], padded[:, 1:-1], padded[:, 2:]].sum(axis=1)
    found = np.array([score for _, score in paths])
    return found - found[0], expected - expected[0]


def marginals_of(model, words):
    return np.array([[row.get(tag, 0) for tag in model.tags] for row in model.marginals(words)])


def assert_same_marginals(model, tagger, sentences):
    for words in sentences:
        gamma = reference.forward_backward(tagger.lattice(words))[:-1].sum(axis=(1, 2))
        np.testing.assert_allclose(marginals_of(model, words), gamma[:, 1:], atol=TOLERANCE)


def test_the_terms_and_their_weights_are_the_models():
    assert dict(Model().settings.weights) == reference.WEIGHTS
    assert len(reference.CONTEXT_TABLES) == 20


def is_scored(term, band):
    """The transition has one weight, and an unknown word has no counts of neighbouring tags."""
    if term == reference.TRIGRAMS:
        return band == "frequent"
    return band != "unknown" or term not in (reference.TAG_BEFORE, reference.TAG_AFTER)


@pytest.mark.parametrize("term", TERMS)
def test_a_term_alone_scores_every_path_as_the_reference_does(term):
    model, tagger = trained(TRAIN, only(term))
    for band, index in BANDS.items():
        tagger.weights = only(term, tuple(0.8 * (i == index) for i in range(3)))
        model.configure(weights=tagger.weights)
        spread = 0
        for words in TEXT[index::3]:
            found, expected = path_scores(model, tagger, words)
            np.testing.assert_allclose(found, expected, atol=TOLERANCE, err_msg=f"{band} {words}")
            spread = max(spread, np.ptp(expected))
        assert spread > 100 * TOLERANCE if is_scored(term, band) else spread == 0, band


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["Bill"], [12 / 14, 2 / 14]),
        (["Bill", "bill"], [12 / 14, 2 / 14]),
        (["bill", "Bill"], [1, 0]),
        (["bill", "BILL"], [2 * 12 / 34 / 14, 1 - 2 * 12 / 34 / 14]),
        (["bill"], [0, 1]),
    ],
)
def test_only_uninformative_capitals_borrow_from_other_casings(words, expected):
    sentences = [[("Bill", "NAME")], [("bill", "NOUN")], [("BILL", "NOUN")]] * 12
    sentences += [[("bill", "NOUN")]] * 10
    model, tagger = trained(sentences, only(reference.LEXICON))
    i = next((i for i, word in enumerate(words) if word != "bill"), 0)
    assert marginals_of(model, words)[i] == pytest.approx(expected, abs=1e-4)
    assert tagger.lexicon(reference.spellings(words[i]), i == 0)[1:] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("tag", "times", "is_guessed"), [("A", 10, True), ("A", 11, False), ("NEW", 1, False)]
)
def test_a_word_gets_a_guess_unless_it_is_common_or_its_tag_is_new(tag, times, is_guessed):
    model, tagger = trained(TRAIN + [[("zed", tag)]] * times, only(reference.LEXICON))
    expected = tagger.lexicon(reference.spellings("zed"), is_first=True)[1:]
    assert marginals_of(model, ["zed"])[0] == pytest.approx(expected, abs=1e-4)
    assert (np.count_nonzero(expected) > 1) == is_guessed


def test_the_guesser_is_the_references():
    """In lower case, as the model's hashes give some pairs of length and casing one weight."""
    sentences = generate(400, seed=1, casings=[lambda word: word.lower()])
    model, tagger = Model(weights=only(reference.LEXICON), **UNPRUNED), reference.Tagger(sentences)
    model.learn(sentences)
    words = [
        form.format(stem) for stem in STEMS for form in ("{}ed", "un{}ing", "re-{}", "{}istas")
    ]
    words += ["42", "山水画", "水", "平平安安"]
    found = np.array([marginals_of(model, [word])[0] for word in words])
    expected = np.array([tagger.guess(reference.spellings(word))[1:] for word in words])
    np.testing.assert_allclose(found, expected, atol=2e-3)  # the model keeps 16-bit weights
    assert np.ptp(expected, axis=0).min() > 0.2


@pytest.fixture
def pair():
    return trained(TRAIN, ALL_WEIGHTS)


@pytest.mark.parametrize("weights", [ALL_WEIGHTS, reference.WEIGHTS], ids=["no zeros", "default"])
def test_the_terms_add_up_to_the_score_of_each_path(weights):
    model, tagger = trained(TRAIN, weights)
    for words in TEXT:
        np.testing.assert_allclose(*path_scores(model, tagger, words), atol=TOLERANCE)


LONG_TEXT = [
    [word for words in TEXT[i : i + 12] for word in words] for i in range(0, len(TEXT), 12)
]


def test_viterbi_finds_the_same_path(pair):
    model, tagger = pair
    assert model.tag_sents(TEXT + LONG_TEXT) == [tagger.tag(words) for words in TEXT + LONG_TEXT]


def test_forward_backward_gives_the_same_marginals(pair):
    assert_same_marginals(*pair, TEXT + LONG_TEXT)


@pytest.mark.parametrize("table", [reference.LEXICON, *reference.NGRAMS])
def test_a_baum_welch_step_has_the_same_expected_counts(pair, table):
    model, tagger = pair
    model.adapt(TEXT)
    expected = {
        (*(key if name == reference.LEXICON else [tagger.tags[t] for t in key]), tag): count
        for (name, *key), row in reference.expected_counts(tagger, TEXT).items()
        for tag, count in zip(tagger.tags, row, strict=True)
        if name == table and count
    }
    found = dict.fromkeys(expected, 0) | counts_of(model, "raw: " + table)
    assert found == pytest.approx(expected, abs=TOLERANCE)
    assert any(0.1 < count % 1 < 0.9 for count in expected.values())


@pytest.mark.parametrize("times", [1, 4], ids=["in full", "damped"])
def test_a_baum_welch_step_changes_the_model_alike(pair, times):
    model, tagger = pair
    before = marginals_of(model, LONG_TEXT[0])
    model.adapt(TEXT * times, iterations=1)
    without_self_training(model)
    reference.baum_welch_step(tagger, TEXT * times)
    assert_same_marginals(model, tagger, LONG_TEXT)
    assert np.abs(marginals_of(model, LONG_TEXT[0]) - before).max() > 20 * TOLERANCE


def test_the_reference_is_short_and_imports_only_numpy_and_the_standard_library():
    source = SCRIPT.read_text("utf-8")
    nodes = list(ast.walk(ast.parse(source)))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert set(modules) - sys.stdlib_module_names == {"numpy"}
    assert len(source.splitlines()) <= 400


def accuracy_of_script(train, test):
    run = subprocess.run([sys.executable, SCRIPT, train, test], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    return float(run.stdout.split()[-1])


def test_the_script_prints_the_accuracy_on_a_conllu_file(tmp_path):
    def conllu(*rows):
        lines = ["{}\t{}\t_\t{}".format(*row.split()) + "\t_" * 6 for row in rows]
        return "\n".join(["# sent_id = 1", *lines, "", ""])

    train, test = tmp_path / "train.conllu", tmp_path / "test.conllu"
    train.write_text(conllu("1 we PRON", "2 can AUX", "3 not PART", "4 go VERB") * 3, "utf-8")
    test.write_text(
        conllu("1 we PRON", "2-3 cannot _", "2 can AUX", "3 not PART", "3.1 go _", "4 go NOUN"),
        "utf-8",
    )
    assert accuracy_of_script(train, test) == 75


def test_the_script_is_as_accurate_as_the_model_on_a_treebank(corpora):
    train, dev = (corpora / f"ta_ttb-ud-{split}.conllu" for split in ("train", "dev"))
    model = Model()
    model.learn(read_tagged(train, column="upos"))
    right = [
        tag == token[1]
        for sentence in read_tagged(dev, column="upos")
        for tag, token in zip(model.tag([token[0] for token in sentence]), sentence, strict=True)
    ]
    assert accuracy_of_script(train, dev) == pytest.approx(100 * np.mean(right), abs=0.5)
