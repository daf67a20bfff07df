"""Cuts unspaced text into words with the word lattice, and counts what raw text says of them."""

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.limits import MAX_SEGMENTED
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.tokens.kernels import Segmenter
from spacy_hmmtag.stages.tokens.unspaced.normalising import NormalisedText, normalise
from spacy_hmmtag.stages.tokens.unspaced.tables import ACCESSORS
from spacy_hmmtag.stages.tokens.unspaced.variants import Variants
from spacy_hmmtag.util.scripts import is_mostly_unspaced


def word_lattice(workspace: Workspace, text: str) -> Segmenter:
    """Return the thread's word lattice, which is about to read this text."""
    workspace.note_size(len(text))
    return workspace.part(Segmenter)


def normalised_text(workspace: Workspace, text: str) -> NormalisedText:
    """Return the text as the word lattice reads it."""
    normalised = normalise(text)
    normalised.characters = workspace.part(Variants.of).in_text(normalised.characters)
    return normalised


def best_words(workspace: Workspace, text: str) -> list[str]:
    """Return the best segmentation: words and runs of whitespace that join to exactly `text`."""
    lattice = word_lattice(workspace, text)
    if text and (words := lattice.best_words(text, workspace.part(Variants.of).is_plain)):
        return words
    normalised = normalised_text(workspace, text)
    if not len(normalised.characters):
        return [text] * bool(text)
    return normalised.words(text, lattice.best(normalised.characters, normalised.rules))


def count_accessors(workspace: Workspace, batch: Batch, counts: Counts, amount: int) -> None:
    """Add to `counts` what stands beside the possible new words in a raw batch's unspaced text."""
    for text in map("".join, batch.word_lists()):
        if len(text) <= MAX_SEGMENTED and (
            workspace.settings.segmentation or is_mostly_unspaced(text)
        ):
            normalised = normalised_text(workspace, text)
            if len(normalised.characters):
                lattice = word_lattice(workspace, text)
                lattice.count_accessors(normalised.characters, normalised.rules, counts, amount)


def drop_single_accessors(counts: Counts) -> None:
    """Drop the stretches that had only one neighbour on a side, which is nearly all of them."""
    for name in ACCESSORS:
        fields, values = counts.cells(name)
        is_single = counts[name].sizes(fields[:, 0]) == 1
        counts[name].add_cells(fields[is_single], -values[is_single])
