"""Rebuilds the bundled English model: python scripts/english/build.py CORPORA WORDNET WORK

CORPORA is the folder that docs/benchmarks.md describes, and WORDNET has WordNet 3.0's database, as
in /usr/share/wordnet. The teacher keeps its results in the folder WORK. It needs PyTorch, which
`pip install -r scripts/english/requirements.txt` brings, and about two hours on two cores.
"""

import json
import sys
from pathlib import Path

import sources
from masking import masked, masked_forms

from spacy_hmmtag import Model, read_sentences, read_tagged
from spacy_hmmtag.model import BUNDLED

MAX_BYTES = 10_000_000
WEIGHTS = {"masc": 0.2, "union": 0.1, "glosses": 0.04}
MAX_PRUNED = 0.9  # below 1, so that all of the treebank's own rows stay
# So many counts need less smoothing, a wider beam for corrections, and three more terms for
# frequent words. These weights are only where `tune` starts.
SETTINGS = {
    "transition_k": 1,
    "beam": 0.007,
    "weights": {
        "lower-2 > tag": (0, 0.13, 0.2),
        "lower lower+1 > tag": (0, 0.22, 0.2),
        "lower+1 lower+2 > tag": (0.15, 0.33, 0.3),
    },
}
BLOCK, HELD_OUT_EVERY = 50, 6  # sentences are held out in blocks, as neighbours share words


def treebank(corpora, part):
    return corpora / f"en_ewt-ud-{part}.conllu"


def run_teacher(model, corpora, wordnet, work):
    """Write the open text to `work`, split as `model` splits, and have the teacher tag it."""
    from teacher import teach

    held_out = [
        each.forms for each in read_sentences([treebank(corpora, part) for part in ("dev", "test")])
    ]
    texts = {
        "masc": sources.masc(corpora, model),
        "union": sources.state_of_the_union(corpora, model),
        "glosses": sources.glosses(wordnet, model),
    }
    files = {name: sources.without(sents, held_out) for name, sents in texts.items()}
    files["gold"] = list(read_tagged(treebank(corpora, "train")))
    work.mkdir(parents=True, exist_ok=True)
    for name, sents in files.items():
        (work / f"{name}.json").write_text(json.dumps(sents), "utf-8")
    teach(work, texts)


def taught(work, name):
    """Yield the sentences of one source with the teacher's tags, masked."""
    for sent in json.loads((work / f"{name}.tagged.json").read_text("utf-8")):
        words, xpos, upos = zip(*sent, strict=True)
        yield list(zip(masked_forms(words), xpos, upos, strict=True))


def tune(model, train, dev):
    """Fit the weights to `dev` and, as that is small, to a part of `train` that a copy forgets."""
    held_out = [each for i, each in enumerate(train) if (i // BLOCK + 1) % HELD_OUT_EVERY == 0]
    trial = model.copy()
    trial.forget(held_out)
    trial.refit()
    trial.tune(held_out + dev)
    model.configure(weights=trial.settings.weights)


def main(corpora, wordnet, work):
    # The Penn tags imply the UD tags so well here that a second tagger would only cost space.
    model = Model(lang="en", split_by_lang=False, upos_tagger=False, **SETTINGS)
    train = list(map(masked, read_sentences(treebank(corpora, "train"))))
    model.learn(train)
    if not all((work / f"{name}.tagged.json").exists() for name in WEIGHTS):
        run_teacher(model, corpora, wordnet, work)
    for name, weight in WEIGHTS.items():
        model.learn(taught(work, name), weight)
    model.add_hints(sources.categories(wordnet))
    model.prune(MAX_PRUNED)
    model.refit()
    tune(model, train, list(read_sentences(treebank(corpora, "dev"))))
    size = len(model.to_bytes())
    if size > MAX_BYTES:
        sys.exit(f"The model has {size:,} bytes, and the package allows it {MAX_BYTES:,}.")
    model.save(BUNDLED["en"])
    print(f"Wrote {size:,} bytes to {BUNDLED['en']}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
