"""Rebuilds the bundled English model: python benchmarks/build_english.py CORPORA"""

import sys
from pathlib import Path

from spacy_hmmtag import Model, read_tagged
from spacy_hmmtag.model import BUNDLED

MAX_BYTES = 4_000_000


def main(corpora):
    model = Model()
    model.learn(read_tagged(corpora / "en_ewt-ud-train.conllu"))
    size = len(model.to_bytes())
    if size > MAX_BYTES:
        sys.exit(f"The model has {size:,} bytes, and the package allows it {MAX_BYTES:,}.")
    model.save(BUNDLED["en"])
    print(f"Wrote {size:,} bytes to {BUNDLED['en']}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
