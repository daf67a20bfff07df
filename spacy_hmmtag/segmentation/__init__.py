"""Words from text without spaces. Nothing here is tied to one script."""

from spacy_hmmtag.segmentation.segmenter import split_words

__all__ = ["split_words"]
