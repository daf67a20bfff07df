"""Rebuilds the bundled English model: python benchmarks/build_english.py CORPORA"""

import itertools
import re
import sys
from pathlib import Path

from spacy_hmmtag import Model, read_sentences
from spacy_hmmtag.model import BUNDLED

MAX_BYTES = 10_000_000
PHONE_DIGITS = 7
PHONE_PART = re.compile(r"[\d()./+-]+")
HOUSE_NUMBER = re.compile(r"\d{3,4} [A-Z]")


def masked(sentence):
    """Return the sentence with its phone numbers, house numbers and @names masked.

    Folding already hides long numbers and addresses that are one token, but not those in several.
    """
    forms = []
    for is_numeric, run in itertools.groupby(
        sentence.forms, lambda x: bool(PHONE_PART.fullmatch(x))
    ):
        run = list(run)
        is_phone = is_numeric and sum(map(str.isdigit, "".join(run))) >= PHONE_DIGITS
        forms += [re.sub(r"\d", "0", form) if is_phone else form for form in run]
    for i, form in enumerate(forms):
        if HOUSE_NUMBER.match(" ".join(forms[i : i + 2])):
            forms[i] = "0" * len(form)
        elif re.match(r"@\w", form):
            forms[i] = "@" + "x" * (len(form) - 1)
    for word, form in zip(sentence.words, forms, strict=True):
        if form != word.form:  # which has the same length, so every offset still holds
            start = sentence.text.index(word.form, word.start)
            sentence.text = sentence.text[:start] + form + sentence.text[start + len(form) :]
            word.form, word.lemma = form, form
    return sentence


def main(corpora):
    model = Model(lang="en", split_by_lang=False, upos_tagger=False)
    model.learn(map(masked, read_sentences(corpora / "en_ewt-ud-train.conllu")))
    size = len(model.to_bytes())
    if size > MAX_BYTES:
        sys.exit(f"The model has {size:,} bytes, and the package allows it {MAX_BYTES:,}.")
    model.save(BUNDLED["en"])
    print(f"Wrote {size:,} bytes to {BUNDLED['en']}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
