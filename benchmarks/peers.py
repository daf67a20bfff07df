"""The other taggers in the benchmarks, each with `train(split, folder)` and `load(folder)`.

`load` returns a function from sentences (lists of words) to lists of tags.
"""

import pickle
import random
import re
import subprocess
import sys
from functools import partial


class NLTKPeer:
    """The NLTK tagger that `fit` returns from tagged sentences."""

    def __init__(self, fit):
        self.fit = fit

    def train(self, split, folder):
        import cloudpickle  # NLTK's HMM holds a local function

        (folder / "model").write_bytes(cloudpickle.dumps(self.fit(split.train)))

    def load(self, folder):
        tagger = pickle.loads((folder / "model").read_bytes())
        return lambda sents: [[tag for _, tag in tagger.tag(sent)] for sent in sents]


def fit_hmm(sents):
    from nltk.tag.hmm import HiddenMarkovModelTagger

    return HiddenMarkovModelTagger.train(sents)


def fit_tnt(sents):
    from nltk.tag.tnt import TnT

    tagger = TnT(C=True)
    tagger.train(sents)
    return tagger


def fit_perceptron(sents):
    from nltk.tag.perceptron import PerceptronTagger

    random.seed(0)
    tagger = PerceptronTagger(load=False)
    tagger.train(sents, nr_iter=5)
    return tagger


def shape(word):
    classes = (
        "X" if c.isupper() else "x" if c.isalpha() else "d" if c.isdigit() else c for c in word
    )
    return re.sub(r"(.)\1+", r"\1", "".join(classes))


def word_features(words):
    """Yield each word's CRF features: its spelling, and the words within two places."""
    lower = ["<s>", "<s>", *(word.lower() for word in words), "</s>", "</s>"]
    for i, word in enumerate(words):
        own = lower[i + 2]
        yield [
            "bias",
            f"word={word}",
            f"lower={own}",
            f"shape={shape(word)}",
            f"length={min(len(word), 12)}",
            *(f"suffix{n}={own[-n:]}" for n in (1, 2, 3, 4)),
            *(f"prefix{n}={own[:n]}" for n in (1, 2, 3)),
            *(f"word{step}={lower[i + 2 + step]}" for step in (-2, -1, 1, 2)),
        ]


class CRFsuite:
    """A linear-chain CRF over the features that `features` yields for a sentence."""

    def __init__(self, features):
        self.features = features

    def train(self, split, folder):
        import pycrfsuite

        trainer = pycrfsuite.Trainer(verbose=False)
        for sent in split.train:
            trainer.append(list(self.features([w for w, _ in sent])), [t for _, t in sent])
        trainer.set_params({"c1": 0.05, "c2": 0.05, "max_iterations": 100})
        trainer.train(str(folder / "model"))

    def load(self, folder):
        import pycrfsuite

        tagger = pycrfsuite.Tagger()
        tagger.open(str(folder / "model"))
        return lambda sents: [tagger.tag(list(self.features(sent))) for sent in sents]


def character_features(characters):
    """Yield each character's CRF features, from the characters within two places."""
    padded = ["<s>", "<s>", *characters, "</s>", "</s>"]
    for i in range(len(characters)):
        a, b, c, d, e = padded[i : i + 5]
        yield [
            *(f"{n}={char}" for n, char in enumerate((a, b, c, d, e))),
            *(f"ab={a}{b}", f"bc={b}{c}", f"cd={c}{d}", f"de={d}{e}", f"bd={b}{d}"),
            f"shape={shape(b)}{shape(c)}{shape(d)}",
        ]


class Rustling:
    """The averaged perceptron of rustling, with its defaults."""

    def train(self, split, folder):
        from rustling.perceptron_pos_tagger import AveragedPerceptron

        tagger = AveragedPerceptron(random_seed=0)
        words = [[word for word, _ in sent] for sent in split.train]
        tagger.fit(words, [[tag for _, tag in sent] for sent in split.train])
        tagger.save(str(folder / "model"))

    def load(self, folder):
        from rustling.perceptron_pos_tagger import AveragedPerceptron

        tagger = AveragedPerceptron()
        tagger.load(str(folder / "model"))
        return tagger.predict


class SpacyTagger:
    """spaCy's `tagger` with the efficiency config, for 5,000 steps, on gold tokens."""

    def train(self, split, folder):
        import spacy
        from spacy.tokens import Doc, DocBin

        vocab = spacy.blank("en").vocab
        for name, sents in (("train", split.train), ("dev", split.dev)):
            docs = (Doc(vocab, [w for w, _ in s], tags=[t for _, t in s]) for s in sents)
            DocBin(docs=docs).to_disk(folder / f"{name}.spacy")
        run = partial(subprocess.run, check=True, cwd=folder, stdout=subprocess.DEVNULL)
        spacy_command = [sys.executable, "-m", "spacy"]
        run([*spacy_command, "init", "config", "-F", "-p", "tagger", "tagger.cfg"])
        options = [
            *("--paths.train", "train.spacy", "--paths.dev", "dev.spacy"),
            *("--corpora.train.gold_preproc", "true", "--corpora.dev.gold_preproc", "true"),
            *("--training.max_steps", "5000", "--training.eval_frequency", "500"),
        ]
        run([*spacy_command, "train", "tagger.cfg", "-o", ".", *options])

    def pipeline(self, folder):
        import spacy

        return spacy.load(folder / "model-best")

    def load(self, folder):
        from spacy.tokens import Doc

        nlp = self.pipeline(folder)
        return lambda sents: [
            [token.tag_ for token in doc] for doc in nlp.pipe(Doc(nlp.vocab, s) for s in sents)
        ]


PEERS = {
    "NLTK HMM": NLTKPeer(fit_hmm),
    "NLTK TnT": NLTKPeer(fit_tnt),
    "NLTK perceptron": NLTKPeer(fit_perceptron),
    "rustling": Rustling(),
    "CRFsuite": CRFsuite(word_features),
    "spaCy tagger": SpacyTagger(),
}
CHARACTER_CRF = CRFsuite(character_features)
