"""A stage that is added to the list is counted, saved, merged, forgotten and run."""

import numpy as np
import pytest

from spacy_hmmtag import Model, ModelFileError
from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts.counting import count_words
from spacy_hmmtag.core.kernels import UNIT, Column
from spacy_hmmtag.core.stage import Stage
from spacy_hmmtag.engine import operations
from spacy_hmmtag.stages import STAGES

TABLE = "suffixes: suffix > tag"


class SuffixCounts(Stage):
    """Gives each word, as its confidence, how often the gold text had its ending with its tag."""

    name, column, needs, tables = "suffix counts", "suffix_count", ("tag",), (TABLE,)

    def count(self, gold):
        count_words(gold.counts, gold.encoded, [TABLE], gold.amount)

    def fill(self, workspace, draft):
        cells = np.stack([draft.encoded.column(Column.SUFFIX), draft.tagged.tags], axis=1)
        draft.tagged.confidence = workspace.counts[TABLE].look_up(cells)[0] / UNIT

    def optional_tables(self, settings):
        return ("suffixes: ",)


def test_one_line_adds_a_stage(toy_sents):
    older = Model()
    older.learn(toy_sents)
    STAGES.append(SuffixCounts())
    try:
        model = Model()
        model.learn(toy_sents)
        data = model.to_bytes()
        model = Model.from_bytes(data)
        model.merge(model.copy())
        tagged = operations.tag(model.engine, Batch.of_lists([["the", "dog"]]), ["suffix_count"])
        assert tagged.confidence.tolist() == [10, 4]
        assert "suffix_count" in operations.summarise(model.engine).learned
        model.forget(toy_sents, 2)
        with pytest.warns(UserWarning, match="had not learned the suffix counts"):
            older.forget(toy_sents)
        assert model.counts == older.counts == Model().counts
    finally:
        STAGES.pop()
    with pytest.raises(ModelFileError, match="a table is foreign"):
        Model.from_bytes(data)
