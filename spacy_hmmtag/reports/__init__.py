"""How well a model tags and why, and which sentences of a corpus need a look."""

from spacy_hmmtag.reports.check_report import Check
from spacy_hmmtag.reports.checking import check
from spacy_hmmtag.reports.comparison import evaluate
from spacy_hmmtag.reports.evaluation import Evaluation
from spacy_hmmtag.reports.explanation import Explanation, explain
from spacy_hmmtag.reports.selection import select

__all__ = ["Check", "Evaluation", "Explanation", "check", "evaluate", "explain", "select"]
