"""Splits the open texts into sentences and words, as the treebank would."""

import re
from itertools import pairwise
from pathlib import Path

import sources

from spacy_hmmtag import Model

MAX_WORDS = 80  # a longer sentence is mostly several
CONTRACTIONS = {"cant", "wont", "theres", "heres", "kinda"}  # though WordNet has them too
FRACTIONS = "1/2 1/3 2/3 1/4 3/4 1/8 3/8 5/8 7/8"


def abbreviations():
    """Return our own list of abbreviations, as a dictionary that only keeps them whole."""
    lines = (Path(__file__).parent / "abbreviations.txt").read_text("utf-8").splitlines()
    return dict.fromkeys(word for line in lines if line[:1] != "#" for word in line.split())


def whole_words(train, lexicon):
    """Return the real words that the treebank would teach to cut, as a dictionary.

    Its writers typed `setup` for `set up`, `wits` for `wit's` and `Its` for `It's`, and its
    `cannot` would cut `knot`. It cuts fractions, which spaCy and NLTK keep whole.
    """
    forms = {form for form, _, _ in lexicon if form.isalpha()} - CONTRACTIONS
    joined = (
        ((left.form + right.form).lower(), right.tag)
        for sentence in train
        for left, right in pairwise(sentence.words)
        if left.end >= right.start
    )
    mistyped = {form for form, tag in joined if form in forms or (tag == "POS" and form.isalpha())}
    like_cannot = {form for form in forms if form.endswith("not")}
    return dict.fromkeys(sorted({"Its", *mistyped, *like_cannot, *FRACTIONS.split()}))


def sentences(nltk_data, train, held_out):
    """Return each source's distinct sentences as lists of words, without those of `held_out`."""
    prose = {
        "books": list(sources.books(nltk_data)),
        "manuals": list(sources.manuals()),
        "speeches": list(sources.speeches(nltk_data)),
    }
    model = Model(lang="en", split_by_lang=False)
    model.learn(train)
    model.add_dictionary(abbreviations())
    model.adapt([paragraph for paragraphs in prose.values() for paragraph in paragraphs])

    def split(texts, **options):
        found = model.annotate_texts(texts, columns=(), **options)
        return [sentence.forms for sentences in found for sentence in sentences]

    def cut_at_hyphens(words):
        for word in words:
            is_compound = re.fullmatch(r"\w+(-\w+)+", word)
            yield from split([word], line_sentences=True)[0] if is_compound else [word]

    fragments = {"examples": sources.examples(), "commands": sources.commands()}
    found = {name: split(texts, line_sentences=True) for name, texts in fragments.items()}
    found |= {name: split(texts) for name, texts in prose.items()}
    found["masc"] = [list(cut_at_hyphens(words)) for words in sources.masc(nltk_data)]
    seen = {"".join(each.forms).lower() for each in held_out}
    return {
        name: [
            words
            for words in dict.fromkeys(map(tuple, sents))
            if 0 < len(words) <= MAX_WORDS and "".join(words).lower() not in seen
        ]
        for name, sents in found.items()
    }
