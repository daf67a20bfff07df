"""Learning, adapting, splitting, tagging and tuning, as functions of a model's engine.

The names below are all that a host may use. They work on whole batches, and are not public.
"""

from spacy_hmmtag.engine.operations.adaptation import AdaptOptions, AdaptReport, adapt, iterate
from spacy_hmmtag.engine.operations.alternatives import Alternatives, alternatives
from spacy_hmmtag.engine.operations.annotating import copied, fill_blanks
from spacy_hmmtag.engine.operations.columns import gold_batches
from spacy_hmmtag.engine.operations.crediting import credits, set_credit, total_count
from spacy_hmmtag.engine.operations.dictionaries import (
    add_dictionary,
    add_hints,
    add_lexicon,
    forget_hints,
    lists_ud_tags,
)
from spacy_hmmtag.engine.operations.expectation import ExpectedCounts, expected_counts
from spacy_hmmtag.engine.operations.explaining import (
    score_path,
    score_tags,
    word_analyses,
    word_counts,
)
from spacy_hmmtag.engine.operations.forgetting import forget
from spacy_hmmtag.engine.operations.gold import count_gold
from spacy_hmmtag.engine.operations.learning import add_gold, learn
from spacy_hmmtag.engine.operations.recognising import are_learned, are_learned_so
from spacy_hmmtag.engine.operations.saving import to_bytes
from spacy_hmmtag.engine.operations.splitting import (
    SplitOptions,
    find_expansions,
    has_ends,
    sentence_lengths,
    split_batches,
    split_method,
    split_text,
)
from spacy_hmmtag.engine.operations.summary import Summary, summarise
from spacy_hmmtag.engine.operations.tagging import count_known_tags, tag

__all__ = [
    "AdaptOptions",
    "AdaptReport",
    "Alternatives",
    "ExpectedCounts",
    "SplitOptions",
    "Summary",
    "adapt",
    "add_dictionary",
    "add_gold",
    "add_hints",
    "add_lexicon",
    "alternatives",
    "are_learned",
    "are_learned_so",
    "copied",
    "count_gold",
    "count_known_tags",
    "credits",
    "expected_counts",
    "fill_blanks",
    "find_expansions",
    "forget",
    "forget_hints",
    "gold_batches",
    "has_ends",
    "iterate",
    "learn",
    "lists_ud_tags",
    "score_path",
    "score_tags",
    "sentence_lengths",
    "set_credit",
    "split_batches",
    "split_method",
    "split_text",
    "summarise",
    "tag",
    "to_bytes",
    "total_count",
    "word_analyses",
    "word_counts",
]
