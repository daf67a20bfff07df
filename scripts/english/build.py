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
# Tuned on the dev split. Against so many counts, one correction needs more help from the terms for
# pairs of words, and a wider beam.
SETTINGS = {
    "beam": 0.007,
    "weights": {
        "word > tag": (0.7, 0.8, 0.68),
        "> tag": (-0.5, -0.62, -0.53),
        "word tag > tag-1": (0, 0.33, 0.5),
        "word tag > tag+1": (0, 0.42, 0.55),
        "lower-1 lower > tag": (0, 0.2, 0.33),
        "lower lower+1 > tag": (0, 0.28, 0.2),
        "lower-2 lower > tag": (0, 0, 0.44),
        "lower lower+2 > tag": (0, 0, 0.44),
        "lower+1 lower+2 > tag": (0.25, 0.33, 0.28),
    },
}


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


def main(corpora, wordnet, work):
    # The Penn tags imply the UD tags so well here that a second tagger would only cost space.
    model = Model(lang="en", split_by_lang=False, upos_tagger=False, **SETTINGS)
    model.learn(map(masked, read_sentences(treebank(corpora, "train"))))
    if not all((work / f"{name}.tagged.json").exists() for name in WEIGHTS):
        run_teacher(model, corpora, wordnet, work)
    for name, weight in WEIGHTS.items():
        model.learn(taught(work, name), weight)
    model.add_hints(sources.categories(wordnet))
    model.prune(MAX_PRUNED)
    model.refit()
    size = len(model.to_bytes())
    if size > MAX_BYTES:
        sys.exit(f"The model has {size:,} bytes, and the package allows it {MAX_BYTES:,}.")
    model.save(BUNDLED["en"])
    print(f"Wrote {size:,} bytes to {BUNDLED['en']}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
