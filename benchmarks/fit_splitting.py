"""Fits the weights of the stages that split text, and writes them to `core/text/weights.py`.

It starts from the weights that are there. It uses dev splits only, and each treebank with a model
of all its training text and with a small one. The treebanks in LEFT_OUT only check the result.
"""

import argparse
import re
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from splits import ALL_TREEBANKS
from splitting_trials import Trial

from spacy_hmmtag import Model
from spacy_hmmtag.core.text import weights
from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.sentences import kernels
from spacy_hmmtag.stages.sentences.habits import BARE, MARKED, WEAK
from spacy_hmmtag.stages.sentences.tables import END_CONTEXTS
from spacy_hmmtag.stages.tokens.kinds import FLOORS

LEFT_OUT = ("Basque", "Hebrew, Knesset", "Maltese", "Telugu", "Uyghur", "Welsh")
BARED = ("Basque", "German", "Latin")  # also used without their marks
WITH_RAW_TEXT = {"PKU": 2000, "Thai": 700}  # and how many of their sentences are gold
SMALL = 100  # sentences
SMALL_SHARE = 0.25  # what a small model counts for, beside a full one
PENALTY = 0.15  # on the squares of a regression's weights
MIN_GAIN = 0.02  # in F, for which weights are changed; smaller gains are mostly chance
TRIES_PER_WEIGHT = 12
# The weights that must stay positive, and their least values. Lower spans would cost much time.
FACTORS = {
    "floor": 0.001,
    "spelling": 0.1,
    "pair smoothing": 0.01,
    "new span": 3e-4,
    "known span": 1e-4,
    "smoothing": 1,
    "variety growth": 1,
    "caution": 30,  # for models of a handful of sentences, which no trial has
}
TERMS = {
    "stops": ("prior", *(context.name for context in END_CONTEXTS), "bias"),
    "after abbreviations": kernels.AFTER_ABBREVIATION_TERMS,
    "abbreviations": kernels.ABBREVIATION_TERMS,
    **dict.fromkeys(kernels.END_WEIGHTS, kernels.WORD_END_TERMS),
}
# The usual step in each weight that is searched for.
LATTICE_STEPS = {"gap": 0.2, "pair": 0.2, "neighbour": 0.2, "word": 0.6, "new_word": 1}
LATTICE_STEPS |= {"frequency": 0.1, "pair smoothing": 1, "new span": 1, "known span": 1.5}
SPELLING_STEPS = {"spelling": 0.15, "compound": 0.3, "comes again": 1} | {
    f"{left} and {right}": 1.5 for left in ("short", "long") for right in ("short", "long")
}
SPELLING_STEPS |= dict.fromkeys(("right part", "right part after tag", "left part"), 0.25)
UNSPACED_STEPS = LATTICE_STEPS | SPELLING_STEPS
UNSPACED_STEPS |= {"smoothing": 0.7, "variety": 0.5, "variety growth": 0.7}
FORMATION_STEPS = {"one_character": 1, "doubled": 1, "digit": 2, "unseen_pair": 0.8, "rarity": 0.2}
WORD_STEPS = {
    "words of Han": UNSPACED_STEPS | FORMATION_STEPS,
    "words of unspaced letters": UNSPACED_STEPS,
    "words of letters": LATTICE_STEPS | SPELLING_STEPS | {"attachment": 0.3, "reading": 0.3},
    "words with rare clitics": LATTICE_STEPS | SPELLING_STEPS | {"attachment": 0.3, "reading": 0.3},
    "words of syllables": LATTICE_STEPS | SPELLING_STEPS,
    "words of chunks": LATTICE_STEPS | {"gap": 0.5, "word": 1, "reading": 0.5, "attachment": 0.5},
}


def share_of(trial):
    """Return what a trial counts for. A larger dev split is surer."""
    return len(trial.sentences) ** 0.5 * (SMALL_SHARE if trial.size else 1)


def regress(examples_by_trial):
    """Fit each named set of weights by logistic regression, with Newton's method."""
    rows = defaultdict(list)
    for weight, examples in examples_by_trial:
        for name, terms, answer in examples:
            rows[name].append([*terms, answer, weight])
    for name, found in rows.items():
        table = np.array(found)
        terms, answers, shares = table[:, :-2], table[:, -2], table[:, -1]
        fitted, penalty = np.zeros(terms.shape[1]), PENALTY * np.eye(terms.shape[1])
        for _ in range(15):
            p = 1 / (1 + np.exp(-(terms @ fitted).clip(-30, 30)))
            gradient = terms.T @ (shares * (p - answers)) + penalty @ fitted
            fitted -= np.linalg.solve(
                (terms.T * (shares * p * (1 - p))) @ terms + penalty, gradient
            )
        WEIGHTS[name] = dict(zip(TERMS[name], fitted.round(2).tolist(), strict=True))


def search(trials, score, group, steps):
    """Change a few weights of the group at random, and keep each change that raises the mean score.

    `steps` has the usual size of a change in each weight. That of a FACTOR is in its logarithm.
    """

    def objective():
        return np.average(list(map(score, trials)), weights=list(map(share_of, trials)))

    random, best = np.random.default_rng(0), objective()
    for scale in np.linspace(1.2, 0.4, TRIES_PER_WEIGHT * len(steps)):
        kept = WEIGHTS[group]
        changed = WEIGHTS[group] = dict(kept)
        size = min(random.integers(1, 4), len(steps))
        for name in random.choice(list(steps), size, replace=False).tolist():
            change = scale * steps[name] * random.normal()
            if name in FACTORS:
                changed[name] = max(float(f"{kept[name] * np.exp(change):.2g}"), FACTORS[name])
            else:
                changed[name] = round(float(kept[name] + change), 2)
        if (found := objective()) > best + MIN_GAIN:
            best = found
        else:
            WEIGHTS[group] = kept


def fit_ends(trials):
    """Fit the first odds where marks show the ends, and then the odds between words everywhere."""
    marked = [trial for trial in trials if trial.habits.marking == MARKED]
    for own, examples in *[(marked, Trial.stop_examples)] * 2, (trials, Trial.end_examples):
        regress((share_of(each) / len(each.sentences), examples(each)) for each in own)


def fit_lengths(trials):
    steps = {"weight": 0.2, "bias": 0.3, "cost": 0.05, "floor": 1}
    for marking in MARKED, WEAK, BARE:
        own = [trial for trial in trials if trial.habits.marking == marking and not trial.size]
        search(own, Trial.sentence_score, f"{marking} lengths", steps)
    small = [trial for trial in trials if trial.size == SMALL]
    search(small, Trial.sentence_score, "few sentences", {"caution": 1})


def fit_words(trials):
    for kind, steps in WORD_STEPS.items():
        own = [trial for trial in trials if trial.kind == kind and not trial.is_bared]
        search(own, Trial.word_score, kind, steps)


def fit_gaps(trials):
    """Fit the weights of the contexts of cuts, and of joins."""
    spaced = [trial for trial in trials if trial.kind in FLOORS and not trial.is_bared]
    for group in "cuts", "joins":
        own = [each for each in spaced if (each.kind == "words of syllables") == (group == "joins")]
        steps = {name: 0.15 for name in WEIGHTS[group] if name != "prior"}
        search(own, Trial.word_score, group, steps)


def abbreviation_examples(trial):
    """Let a model of a third of the training text read the rest raw. Gold says which stops end."""
    model, size = Model(upos_tagger=False, morphology=False, lemmas=False), len(trial.train) // 3
    model.learn(trial.train[:size])
    model.adapt([" ".join(each.text for each in trial.train[size:])], iterations=1)
    balance = Counter()
    for sentence in trial.train[size:]:
        for found in re.finditer(r"(?<!\S)\w+\.(?!\S)", sentence.text):
            balance[found[0]] += 1 if found.end() < len(sentence.text) else -1
    with model.engine.workspace() as workspace:
        terms_of = kernels.Abbreviations(workspace).terms_of
        found = [(terms_of(chunk), inside > 0) for chunk, inside in balance.items()]
    return [("abbreviations", terms, answer) for terms, answer in found if terms]


def fit_abbreviations(trials):
    own = [trial for trial in trials if trial.habits.marking == MARKED and not trial.size]
    regress((1, abbreviation_examples(trial)) for trial in own)


FITS = {
    "words": fit_words,
    "gaps": fit_gaps,
    "ends": fit_ends,
    "lengths": fit_lengths,
    "abbreviations": fit_abbreviations,
}


def report(trials):
    print("F for words / sentences on dev, with all training text and with little")
    rows = defaultdict(list)
    for trial in sorted(trials, key=lambda trial: trial.name in LEFT_OUT):
        label = trial.label + " (left out)" * (trial.name in LEFT_OUT)
        rows[label].append(f"{trial.word_score():6.2f} / {trial.sentence_score():6.2f}")
    for label, cells in rows.items():
        print(f"{label:26}", *cells, sep="   ")


def save():
    path = Path(weights.__file__)
    lines = [path.read_text("utf-8").partition("= {")[0] + "= {"]
    for group, values in WEIGHTS.items():
        items = (f'        "{name}": {value + 0:g},' for name, value in values.items())
        lines += [f'    "{group}": {{', *items, "    },"]
    path.write_text("\n".join([*lines, "}\n"]), "utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--only", nargs="*", choices=FITS, default=FITS)
    arguments = parser.parse_args()
    trials = [
        Trial(arguments.corpora, name, size) for name in ALL_TREEBANKS for size in (None, SMALL)
    ]
    trials += [Trial(arguments.corpora, name, is_bared=True) for name in BARED]
    for_words = [Trial(arguments.corpora, "PKU")] + [
        Trial(arguments.corpora, name, size, reads_raw=True) for name, size in WITH_RAW_TEXT.items()
    ]
    for name in arguments.only:
        fitted = [trial for trial in trials if trial.name not in LEFT_OUT]
        FITS[name](fitted + for_words if name == "words" else fitted)
        save()
    report(trials + for_words)


if __name__ == "__main__":
    main()
