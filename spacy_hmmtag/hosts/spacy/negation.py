"""Gives an example's `!NN` a meaning in counts: the likeliest tag but NN."""

from spacy_hmmtag.core.bulk.batch import one_sentence
from spacy_hmmtag.corpus.docs import given_tag, negated_tag
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.hosts.spacy.examples import TrainingDoc
from spacy_hmmtag.hosts.spacy.tokens import TAG

_UNKNOWN_WORD = "\U000e0000"


def resolve_negations(engine: Engine, example: TrainingDoc) -> TrainingDoc:
    """Return the example with a tag in place of each negated one, if the model has any other."""
    strings = example.doc.vocab.strings
    if not any(negated_tag(strings[tag]) for tag in set(example.doc.to_array(TAG).tolist())):
        return example
    doc, totals = example.doc.copy(), operations.summarise(engine).gold_tags
    for sentence in doc.sents if doc.has_annotation("SENT_START") else [doc[:]]:
        tokens = [token for token in sentence if not token.text.isspace()]
        for at, token in enumerate(tokens):
            if (wrong := negated_tag(token.tag_)) and (others := totals.keys() - {wrong}):
                words, tags = [each.text for each in tokens], [given_tag(t.tag_) for t in tokens]
                # The word's own other tags come first, then those that its context allows.
                scored = [
                    operations.score_tags(engine, one_sentence(each, "update", tags))[at]
                    for each in (words, [*words[:at], _UNKNOWN_WORD, *words[at + 1 :]])
                ]
                shares = [{tag: each[tag].probability for tag in each} for each in scored]
                token.tag_ = max(
                    sorted(others), key=lambda tag: [each.get(tag, 0) for each in (*shares, totals)]
                )
    return example._replace(doc=doc)
