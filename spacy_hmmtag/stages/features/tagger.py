"""Chooses each word's features, once its tag and its UD tag are known.

Equation 31 of docs/models.md.
"""

import math

import numpy as np

from spacy_hmmtag.bulk.tagged import UPOS_NAMES, TaggedBatch
from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.table import UNIT
from spacy_hmmtag.stages.features import tables
from spacy_hmmtag.stages.features.counting import full_tag_of
from spacy_hmmtag.stages.tags.guided_tagger import GuidedTagger
from spacy_hmmtag.stages.tags.scorer import Scorer
from spacy_hmmtag.util.arrays import Floats, Ids
from spacy_hmmtag.util.features import sorted_features, split_full_tag

OWN_TAG_WEIGHT = 0.3
OWN_TAG_STRENGTH = 3  # pseudo-counts
MIN_FACTOR = 0.1  # so that a correction can still outweigh the word's own tag


class FeatureTagger:
    """Predicts features for one thread. `own_tags` names the model's own tags by id."""

    def __init__(self, scorer: Scorer, forms: Forms, own_tags: list[str]) -> None:
        self._statistics, self._own_tags = scorer.statistics, own_tags
        self.tagger = GuidedTagger(scorer, forms, self._guide)
        classes, features = zip(*map(split_full_tag, self._statistics.counts.tags), strict=True)
        self._features = list(features)
        self._is_live = self._statistics.ranks != ABSENT
        self._of_class: dict[str, list[int]] = {}  # the live full tags
        for full_tag in self._statistics.live_tags.tolist():
            self._of_class.setdefault(classes[full_tag], []).append(full_tag)
        self._lacking: set[int] = set()  # the keys of the classes that have no full tag

    def fill(self, encoded: EncodedBatch, tagged: TaggedBatch) -> None:
        """Set `tagged.feats` and `feature_names`. Features that its batch gives are kept."""
        tags = np.where(tagged.tags < len(self._own_tags), tagged.tags, 0)
        keys = tags.astype(np.int64) * len(UPOS_NAMES) + tagged.upos_ids()
        given = tagged.batch.feats
        found = self.tagger.tag(encoded, keys, self._fixed(tagged) if given else None)
        if self._lacking:
            found[np.isin(keys, list(self._lacking))] = 0  # the boundary, which has no features
        names = self._features
        if given:
            places = [at for at, feats in enumerate(given) if feats is not None]
            found[places] = np.arange(len(names), len(names) + len(places))
            names = names + [sorted_features(given[at]) for at in places]
        tagged.feats, tagged.feature_names = found, names

    def _fixed(self, tagged: TaggedBatch) -> Ids:
        """Return the id of each word's given full tag, or ABSENT if the model lacks it."""
        columns = zip(
            tagged.upos_names(), tagged.own_names(), tagged.batch.feats or (), strict=True
        )
        return self._statistics.live_ids([full_tag_of(*word) for word in columns])

    def _guide(self, key: int) -> Floats:
        """Return the factors for the words with the pair of tags that `key` stands for."""
        counts = self._statistics.counts
        tag, upos = self._own_tags[key // len(UPOS_NAMES)], UPOS_NAMES[key % len(UPOS_NAMES)]
        classed = [each for name in {upos or tag, tag} for each in self._of_class.get(name, ())]
        if not (allowed := classed + self._of_class.get("", [])):
            self._lacking.add(key)
            return np.array(self._is_live, np.float64)
        factors = np.zeros(len(self._features))
        factors[allowed] = 1
        row = counts[tables.OWN_TAG].row(int(counts.symbols.ids([tag])[0]))
        with_tag = [row.get(each, 0) / UNIT for each in classed]
        if any(with_tag):
            overall = self._statistics.gold[classed].tolist()
            total = math.fsum(overall)
            # Each full tag's smoothed share with the own tag, over its share of the class.
            ratios = [
                count * total / own + OWN_TAG_STRENGTH
                for count, own in zip(with_tag, overall, strict=True)
            ]
            best = max(ratios)
            factors[classed] = [max((r / best) ** OWN_TAG_WEIGHT, MIN_FACTOR) for r in ratios]
        return factors
