"""The stage that counts a hash of each sentence's words against a hash of each of its columns."""

import zlib
from collections.abc import Iterator, Sequence
from hashlib import blake2b
from types import MappingProxyType
from unicodedata import normalize

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts.counting import new_store
from spacy_hmmtag.core.counts.schema import N_HASHES
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import Column, EncodedBatch
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, WordDraft
from spacy_hmmtag.util.arrays import Ids
from spacy_hmmtag.util.features import sorted_features
from spacy_hmmtag.util.spelling import NO_MAPPING

TABLE = "fingerprints: high low > values"
COLUMNS = ("tags", "UD tags", "features", "lemmas")  # an outcome's remainder says which


class Fingerprints(Stage[WordDraft]):
    """It only counts. `operations.recognising` reads its table."""

    name, column, setting, tables = "fingerprints", "fingerprint", "fingerprints", (TABLE,)
    numbers = MappingProxyType(dict.fromkeys(("high", "low", "values"), N_HASHES))

    def count(self, gold: GoldBatch) -> None:
        if gold.settings.fingerprints:
            keys = _keys(gold.batch, gold.encoded)
            cells = [(*keys[at], each) for at, each in outcomes(gold.batch, gold.settings)]
            if cells:
                amounts = np.full(len(cells), gold.amount, np.int64)
                gold.counts[TABLE].add_cells(np.array(cells, np.uint32), amounts)

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (TABLE,)


def keys_of(batch: Batch, settings: Settings) -> Ids:
    """Return a line for each sentence, with the two halves of its words' hash."""
    encoded = EncodedBatch(new_store(Counts(), settings), batch)
    return np.array(_keys(batch, encoded), np.uint32).reshape(-1, 2)


def _keys(batch: Batch, encoded: EncodedBatch) -> list[tuple[int, int]]:
    words = encoded.words.symbols.strings(encoded.column(Column.WORD))  # as they are counted
    digests = (blake2b(_joined(words[span]), digest_size=8).digest() for span in batch.spans())
    return [divmod(int.from_bytes(each, "little") % N_HASHES**2, N_HASHES) for each in digests]


def outcomes(batch: Batch, settings: Settings) -> Iterator[tuple[int, int]]:
    """Yield a sentence's index and an outcome, for each column that it has and that is counted."""
    feats = lemmas = None
    if batch.feats and settings.morphology:
        feats = [each and sorted_features(each) for each in batch.feats]
    if batch.lemmas and settings.lemmas:
        lemmas = batch.lemmas
        if NO_MAPPING.may_change("".join(filter(None, lemmas))):
            lemmas = [each and NO_MAPPING(each) for each in lemmas]
    spans = list(batch.spans())
    for number, values in enumerate((batch.tags, batch.upos, feats, lemmas)):
        for at, span in enumerate(spans if values else ()):
            if values and any(own := values[span]):
                code = zlib.crc32(_joined(own)) % N_HASHES
                yield at, code - code % len(COLUMNS) + number


def _joined(values: Sequence[str | None]) -> bytes:
    text = "\t".join([each or "" for each in values])
    return normalize("NFC", text).encode("utf-8", "surrogatepass")
