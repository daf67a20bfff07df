"""Say what each file was taken for, so that a misreading cannot go unnoticed."""

from collections.abc import Iterator

from spacy_hmmtag.corpus import Corpus
from spacy_hmmtag.hosts.jobs.reading import Tally
from spacy_hmmtag.util.escaping import visible
from spacy_hmmtag.util.plurals import counted


def describe_files(corpora: list[Corpus], tally: Tally) -> Iterator[str]:
    """Yield a line for each label of corpora that were read: format, size and first words."""
    first_under_label: dict[str, Corpus] = {}
    for corpus in corpora:
        first_under_label.setdefault(corpus.label, corpus)
    for label, corpus in first_under_label.items():
        kind = corpus.description
        if not corpus.is_annotated and corpus.format != "text":
            kind = f"raw text in {kind}"
        if corpus.encoding not in (None, "utf-8"):
            kind += f", in {corpus.encoding}"
        sizes = [counted(tally[label, f"{unit}s"], unit) for unit in ("sentence", "word")]
        start = f": {corpus.first_words}" if corpus.first_words else "."
        yield visible(f"{label}: {kind}, {', '.join(sizes)}{start}")
