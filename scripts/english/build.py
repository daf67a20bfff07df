"""Rebuilds the bundled English model: python scripts/english/build.py CORPORA NLTK_DATA WORK

CORPORA is the folder that docs/benchmarks.md describes. NLTK_DATA has NLTK's corpora gutenberg,
masc_tagged and state_union, as conda-forge's package nltk_data does. It also needs Debian's
wordnet-base, the packages in `sources.MANUALS`, and scripts/english/requirements.txt.

It takes about two hours on one core. Each step keeps its result in the folder WORK, so a run that
was stopped goes on where it was. To repeat a step, delete its files.
"""

import json
import sys
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean

import inflection
import splitting
import variations
from corrections import corrected_share
from masking import masked, masked_forms

from spacy_hmmtag import Model, evaluate, read_sentences
from spacy_hmmtag.engine.storage.names import BUNDLED
from spacy_hmmtag.util.atomic import write_atomically

MAX_BYTES = 12_000_000
MIN_CORRECTIONS = 0.903  # with a margin over the 90% that we promise
# The weights to try for MASC, which is most like the treebank; for short sentences, which people
# try first; and for the other labelled text.
WEIGHTS = tuple(product((0.1, 0.2), (0.05, 0.1, 0.2), (0.02, 0.03)))
MAX_PRUNED = 0.9  # below 1, so that all of the treebank's own rows stay
# The Penn tags imply the UD tags and most agreement, so those tables would only cost memory.
SETTINGS = dict.fromkeys(("split_by_lang", "upos_tagger", "agreement", "fingerprints"), False)
# So many counts need less smoothing, a wider beam for corrections, and three more terms for
# frequent words. These weights are only where `tune` starts.
SETTINGS |= {
    "lang": "en",
    "transition_k": 1,
    "beam": 0.005,
    "weights": {
        "lower-2 > tag": (0, 0.13, 0.2),
        "lower lower+1 > tag": (0, 0.22, 0.2),
        "lower+1 lower+2 > tag": (0.15, 0.33, 0.3),
    },
}
BLOCK, HELD_OUT_EVERY = 50, 6  # sentences are held out in blocks, as neighbours share words
SHORT_DEV_EVERY = 25  # labelled sentences, of which one only judges the weights
PART = 4000  # sentences that the teacher labels between two saves


def kept(path, make):
    """Return the JSON in a file, which `make` first gives if the file is missing."""
    if not path.exists():
        write_atomically(path, json.dumps(make()).encode())
        print(f"Wrote {path}", flush=True)
    return json.loads(path.read_bytes())


def labelled(texts, train, work):
    """Return each source's sentences as the teacher labels them."""
    teacher = None

    def label(sents):
        nonlocal teacher
        if teacher is None:
            from teacher import Teacher

            teacher = Teacher(train)
            teacher.fit(work / "teacher.pt")
        return list(teacher.tag(sents))

    return {
        name: [
            sent
            for at in range(0, len(sents), PART)
            for sent in kept(work / f"{name}.{at}.json", partial(label, sents[at : at + PART]))
        ]
        for name, sents in texts.items()
    }


def taught(labels, lexicon):
    """Return the sentences to learn from each source, as masked `(word, xpos, upos)`."""
    found = {name: [list(map(tuple, each)) for each in sents] for name, sents in labels.items()}
    statements = found["examples"] + found["books"] + found["masc"]
    found["present"] = list(variations.in_the_present(variations.clauses(statements), lexicon))
    found["commands"] = variations.commands(found["commands"])
    for name in ("examples", "commands", "present"):
        found[name] = list(map(variations.as_sentence, found[name]))
    prose = (each for name in ("examples", "books", "speeches", "manuals") for each in found[name])
    found["short"] = [*filter(variations.is_short_sentence, prose), *found.pop("present")]

    def tuples(sent):
        words, xpos, upos, *_ = zip(*sent, strict=True)
        return list(zip(masked_forms(words), xpos, upos, strict=True))

    return {name: list(map(tuples, sents)) for name, sents in found.items()}


def counted(train, sources, weights, lexicon):
    model = Model(**SETTINGS)
    model.learn(
        [*train, *variations.measures(), *variations.possessives(), *variations.technical_ends()]
    )
    model.add_lexicon(lexicon)
    model.add_dictionary(splitting.abbreviations() | splitting.whole_words(train, lexicon))
    model.configure(sentence_edges=False)  # which would be those of our own splitting
    for name, sents in sources.items():
        model.learn(sents, weights[{"masc": 0, "short": 1}.get(name, 2)])
    model.configure(sentence_edges=True)
    model.prune(MAX_PRUNED)
    model.refit()
    return model


def tune(model, train, dev):
    """Fit the weights to `dev` and, as that is small, to a part of `train` that a copy forgets."""
    held_out = [each for i, each in enumerate(train) if (i // BLOCK + 1) % HELD_OUT_EVERY == 0]
    trial = model.copy()
    trial.forget(held_out)
    trial.refit()
    trial.tune(held_out + dev)
    model.configure(weights=trial.settings.weights)


def main(corpora, nltk_data, work):
    train, dev, test = (
        list(read_sentences(corpora / f"en_ewt-ud-{part}.conllu"))
        for part in ("train", "dev", "test")
    )
    work.mkdir(parents=True, exist_ok=True)
    texts = kept(work / "texts.json", lambda: splitting.sentences(nltk_data, train, dev + test))
    lexicon = inflection.lexicon()
    labels, train = labelled(texts, train, work), list(map(masked, train))
    held_out = {name: sents[::SHORT_DEV_EVERY] for name, sents in labels.items()}
    for sents in labels.values():
        del sents[::SHORT_DEV_EVERY]
    sources, short_dev = taught(labels, lexicon), taught(held_out, lexicon)["short"]

    def trial(weights, path):
        tune(model := counted(train, sources, weights, lexicon), train, dev)
        model.save(path)
        accuracy = fmean(evaluate(model, each).accuracy for each in (dev, short_dev))
        return accuracy, corrected_share(model, dev), path.stat().st_size, path.name

    paths = {each: work / "model-{}-{}-{}.hmm".format(*each) for each in WEIGHTS}
    trials = [kept(path.with_suffix(".json"), partial(trial, w, path)) for w, path in paths.items()]
    print("Accuracy, corrections, bytes and file:", *trials, sep="\n")
    allowed = [each for each in trials if each[1] >= MIN_CORRECTIONS and each[2] <= MAX_BYTES]
    if not allowed:
        sys.exit(f"None is within {MAX_BYTES:,} bytes and holds {MIN_CORRECTIONS} of corrections.")
    write_atomically(BUNDLED["en"], (work / max(allowed)[-1]).read_bytes())
    print(f"Copied {max(allowed)[-1]} to {BUNDLED['en']}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
