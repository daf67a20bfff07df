"""A made-up language in which nouns and verbs look alike."""

import random

from spacy_hmmtag import Model, Sentence, Word


def stems(seed, n):
    rng = random.Random(seed)
    return [
        "".join(rng.choice("bdgklmnprt") + rng.choice("eou") for _ in range(3)) for _ in range(n)
    ]


NOUNS, VERBS = stems(0, 60), stems(1, 60)


def noun(stem, ending=""):
    return Word(stem + ending, "N", "NOUN", f"Number={'Plur' if ending else 'Sing'}", stem)


def verb(stem, ending=""):
    return Word(stem + ending, "V", "VERB", f"Tense={'Past' if ending else 'Pres'}", stem)


def analyse(model, *forms, **options):
    return model.annotate_sents([list(forms)], **options)[0].words


def model_of_paradigms():
    """Both classes take `-s` and stand anywhere. The last ten of each are seen only bare."""
    words = [make(stem) for make, own in ((noun, NOUNS), (verb, VERBS)) for stem in own]
    words += [make(stem, "s") for make, own in ((noun, NOUNS), (verb, VERBS)) for stem in own[:50]]
    random.Random(0).shuffle(words)
    model = Model()
    model.learn([Sentence(words[at : at + 4]) for at in range(0, len(words), 4)])
    return model
