"""How well a model tags, and why it tags as it does."""

from spacy_hmmtag.reports.comparison import evaluate
from spacy_hmmtag.reports.evaluation import Evaluation
from spacy_hmmtag.reports.explanation import Explanation, explain

__all__ = ["Evaluation", "Explanation", "evaluate", "explain"]
