"""Rebuilds the list of Han variants: python scripts/build_han_variants.py Unihan_Variants.txt

That file is in Unicode's Unihan.zip, and in Debian's package unicode-data.
"""

import sys
from pathlib import Path

from spacy_hmmtag.stages.tokens.unspaced.variants import VARIANTS_FILE

QUOTATION_MARKS = ["「“", "」”", "『‘", "』’"]


def main(unihan):
    pairs = []
    for line in unihan.read_text("utf-8").splitlines():
        if "\tkSimplifiedVariant\t" in line and line.startswith("U+"):
            code, _, variants = line.split("\t")
            traditional, *simplified = (chr(int(x[2:], 16)) for x in [code, *variants.split()])
            pairs += [traditional + each for each in simplified if each != traditional]
    pairs = [pair for pair in pairs if max(pair) <= "\uffff"] + QUOTATION_MARKS
    VARIANTS_FILE.write_text("\n".join(pairs) + "\n", "utf-8")
    print(f"Wrote {len(pairs):,} pairs to {VARIANTS_FILE}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
