"""Rebuilds the bundled English model: python benchmarks/build_english.py CORPORA"""

import itertools
import re
import sys
from pathlib import Path

from spacy_hmmtag import Model, read_tagged
from spacy_hmmtag.model import BUNDLED

MAX_BYTES = 4_000_000
PHONE_DIGITS = 7
PHONE_PART = re.compile(r"[\d()./+-]+")
HOUSE_NUMBER = re.compile(r"\d{3,4} [A-Z]")


def masked(sent):
    """Return the sentence with its phone numbers, house numbers and @names masked.

    Folding already hides long numbers and addresses that are one token, but not those in several.
    """
    words = []
    for is_numeric, run in itertools.groupby(sent, lambda t: bool(PHONE_PART.fullmatch(t[0]))):
        run = [token[0] for token in run]
        is_phone = is_numeric and sum(map(str.isdigit, "".join(run))) >= PHONE_DIGITS
        words += [re.sub(r"\d", "0", word) if is_phone else word for word in run]
    for i, word in enumerate(words):
        if HOUSE_NUMBER.match(" ".join(words[i : i + 2])):
            words[i] = "0" * len(word)
        elif re.match(r"@\w", word):
            words[i] = "@name"
    return [(word, *token[1:]) for word, token in zip(words, sent, strict=True)]


def main(corpora):
    model = Model(lang="en")
    model.learn(map(masked, read_tagged(corpora / "en_ewt-ud-train.conllu")))
    size = len(model.to_bytes())
    if size > MAX_BYTES:
        sys.exit(f"The model has {size:,} bytes, and the package allows it {MAX_BYTES:,}.")
    model.save(BUNDLED["en"])
    print(f"Wrote {size:,} bytes to {BUNDLED['en']}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
