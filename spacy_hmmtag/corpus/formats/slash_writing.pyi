from collections.abc import Sequence

from spacy_hmmtag.util.arrays import Ids

def format_slash_lines(
    words: list[str], tags: Sequence[str | None], lengths: list[int], choices: Ids | None = None
) -> bytes: ...
