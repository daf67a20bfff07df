"""How well a model tags, and why it tags as it does."""

from spacy_hmmtag.reports.evaluation import Evaluation
from spacy_hmmtag.reports.explanation import Explanation, explain
from spacy_hmmtag.reports.scoring import evaluate

__all__ = ["Evaluation", "Explanation", "evaluate", "explain"]
