"""A `Model` seen as the textbook's three tables: start, transition and emission probabilities."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch, one_sentence
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import BOUNDARY, UNIT
from spacy_hmmtag.core.limits import MAX_WEIGHT
from spacy_hmmtag.engine import operations
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.arrays import Floats, Ids

COUNT_OF_ONE = MAX_WEIGHT * UNIT  # the count that stands for a probability of 1
MAX_EXPECTED_TOKENS = 1e12  # weighted, and well within what a table holds


def empty_model(transition_k: float, emission_k: float) -> Model:
    """Return an empty textbook bigram model with add-k smoothing.

    It has no folding, guessing, pruning or sentence end.
    """
    return Model(
        "bigram",
        fold=False,
        sentence_end=False,
        transition_smoothing="add_k",
        transition_k=transition_k,
        emission_smoothing="add_k",
        emission_k=emission_k,
        unknown="all",
        dictionary_weight=0,
        min_expected=0,
        beam=0,
        max_states=0,
    )


def declare(model: Model, tags: list[str], words: list[str]) -> None:
    """Make a trained model's smoothing cover these tags and words too.

    They are added as dictionary entries, which have a weight of 0 in this model.
    """
    counts = model.counts.copy()
    seen = counts[schema.LEXICON].sizes(counts.symbols.ids(words)).tolist()
    unseen = [word for word, n_tags in zip(words, seen, strict=True) if not n_tags]
    if unseen or len(tags) > len(model.tags):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of tags that are new to the model, as they should be
            model.add_dictionary(dict.fromkeys(unseen or words[:1], tags))


def from_probabilities(
    tags: list[str], words: list[str], transitions: Floats, emissions: Floats
) -> Model:
    """Return a model whose counts are in proportion to the given probabilities.

    `transitions` has a row for the start of a sentence, and then one for each tag. `emissions` has
    a row for each tag, and a column for each word.
    """
    counts = Counts()
    tag_ids, word_ids = counts.tag_ids(tags, add=True), counts.symbols.ids(words, add=True)
    _add_rows(counts, schema.BIGRAMS, np.append(np.uint32(BOUNDARY), tag_ids), tag_ids, transitions)
    _add_rows(counts, schema.LEXICON, word_ids, tag_ids, emissions.T)
    counts[schema.UNIGRAMS].add_cells(tag_ids[:, None], np.full(len(tags), COUNT_OF_ONE, np.int64))
    return _model_of(counts, 0)


def _add_rows(counts: Counts, name: str, keys: Ids, tags: Ids, probabilities: Floats) -> None:
    """Add a matrix of probabilities, a row per key and a column per tag, to a table as counts."""
    rows, columns = probabilities.nonzero()
    amounts = np.ceil(probabilities[rows, columns] * COUNT_OF_ONE).astype(np.int64)
    counts[name].add_cells(np.column_stack([keys[rows], tags[columns]]), amounts)


def _model_of(counts: Counts, emission_k: float) -> Model:
    """Return a textbook model with these counts, and no smoothing of transitions."""
    model = empty_model(0, emission_k)
    operations.add_gold(model.engine, counts, [], 1)
    return model


def _steps(model: Model, words: list[str], tags: list[str]) -> Floats:
    """Return, for each word, the logarithms of its emission and of the transition into it."""
    return np.array(operations.score_path(model.engine, words, tags))


def emissions_of(model: Model, tag: str, words: list[str]) -> Floats:
    """Return P(word | tag) for each of the words."""
    return np.exp(_steps(model, words, [tag] * len(words))[:, 0])


def transitions_from(model: Model, left: str | None, tags: list[str]) -> Floats:
    """Return P(tag | left) for each of the tags. A `left` of None is the start of a sentence."""
    if left is None:
        return np.exp([_steps(model, [""], [tag])[0, 1] for tag in tags])
    path = [step for tag in tags for step in (left, tag)]
    return np.exp(_steps(model, [""] * len(path), path)[1::2, 1])


def path_entropy(model: Model, words: list[str]) -> float:
    """Return the entropy of the tag sequence given the words, in nats.

    That is log P(words) minus the expected log P(words, tags), or NaN if P(words) is 0.
    """
    entropy = model.log_probability(words)
    if entropy == -math.inf:
        return math.nan
    batch, tags = one_sentence(words, "entropy"), list(model.tags)
    for column in operations.score_tags(model.engine, batch):
        emissions = [(each.probability, each.terms[schema.LEXICON]) for each in column.values()]
        entropy -= sum(share * emission for share, emission in emissions if emission > -math.inf)
    expected = operations.expected_counts(model.engine, [batch], MAX_WEIGHT).counts
    tag_ids = expected.tag_ids(tags).tolist()
    for left, left_id in zip([None, *tags], [BOUNDARY, *tag_ids], strict=True):
        if row := expected[schema.RAW + schema.BIGRAMS].row(left_id):
            for tag, probability in zip(tag_ids, transitions_from(model, left, tags), strict=True):
                entropy -= row[tag] / COUNT_OF_ONE * math.log(probability) if tag in row else 0
    return max(entropy, 0.0)


def reestimated(model: Model, batches: Sequence[Batch], *, emissions: bool) -> tuple[Model, float]:
    """Run one step of Baum-Welch. Return the new model, and the old one's log-likelihood.

    The expected counts replace the old estimates. The start probabilities stay, and so do the
    emissions unless `emissions` is set.
    """
    weight = min(MAX_WEIGHT, MAX_EXPECTED_TOKENS / sum(len(batch.words) for batch in batches))
    expected = operations.expected_counts(model.engine, batches, weight)
    counts, tags = expected.counts, list(model.tags)
    if emissions:
        for name in (schema.LEXICON, schema.UNIGRAMS):
            counts[name].add_cells(*counts.cells(schema.RAW + name))
    else:
        kept = model.counts.copy()
        kept.drop(schema.BIGRAMS)
        counts.add(kept)
    pairs, amounts = counts.cells(schema.RAW + schema.BIGRAMS)
    inside = (pairs != BOUNDARY).all(axis=1)
    counts[schema.BIGRAMS].add_cells(pairs[inside], amounts[inside])
    start = transitions_from(model, None, tags)[None]
    _add_rows(counts, schema.BIGRAMS, np.array([BOUNDARY], np.uint32), counts.tag_ids(tags), start)
    counts.drop(schema.RAW)
    return _model_of(counts, 0 if emissions else model.settings.emission_k), expected.log_likelihood
