"""A `Table` holds what a dict would, however it was filled."""

from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmmtag.core.kernels import Table

CELL = st.tuples(st.integers(0, 6), st.integers(0, 2), st.sampled_from([0, 1, 2, 63, 64, 900]))
COUNTS = st.dictionaries(CELL, st.sampled_from([1, 2, 10**12]), max_size=80)


def arrays(counts):
    cells = sorted(counts)
    values = np.array([counts[cell] for cell in cells], np.int64)
    return np.array(cells, np.uint32).reshape(-1, 3), values


def check(table, counts):
    fields, values = table.cells(2)
    assert dict(zip(map(tuple, fields.tolist()), values.tolist(), strict=True)) == counts
    assert table.look_up(arrays(counts)[0])[0].tolist() == arrays(counts)[1].tolist()
    assert (len(table), table.total) == (len(counts), sum(counts.values()))
    assert table.n_rows == len({cell[:2] for cell in counts})


@given(COUNTS, COUNTS)
def test_a_loaded_table_goes_on_adding_and_subtracting(first, second):
    table = Table(2)
    table.load(*arrays(first))
    check(table, first)
    table.add_cells(*arrays(second))
    check(table, Counter(first) + Counter(second))
    table.add_cells(arrays(first)[0], -arrays(first)[1])
    check(table, second)
