"""`explain`: each word's candidate tags, and the evidence for and against them."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_hmmtag.core.bulk.batch import one_sentence
from spacy_hmmtag.model import Model
from spacy_hmmtag.reports.evidence import Candidate, ExplainedWord, explain_words
from spacy_hmmtag.reports.lattice_picture import lattice_picture
from spacy_hmmtag.reports.layout import Report, Section, html_table, probability_text

MAX_WORDS = 1000
SHOWN_REASONS = 3
MIN_FACTOR = 1.2
MAX_FACTOR = 1000


@dataclass(frozen=True)
class Explanation(Report):
    """The report that `explain` returns, with an entry for each word of the sentence."""

    words: list[ExplainedWord]
    # By a word's place, the other tag that `annotate` gives it, with that tag's probability.
    revised: tuple[tuple[int, str, float], ...] = ()

    _title = "Explanation"

    def __add__(self, other: "Explanation") -> "Explanation":
        """Return one report on the words of both."""
        later = ((len(self.words) + at, tag, p) for at, tag, p in other.revised)
        return Explanation(self.words + other.words, (*self.revised, *later))

    def _sections(self) -> list[Section]:
        rows = []
        for word in self.words:
            name = word.word + ("" if word.is_known else " (unknown)")
            for candidate in word.candidates:
                is_chosen = candidate.tag == word.tag
                rows.append(
                    [
                        name if is_chosen else "",
                        candidate.tag,
                        probability_text(candidate.probability),
                        _reasons(candidate, in_favour=True),
                        _reasons(candidate, in_favour=False),
                    ]
                )
        title = "What multiplied each tag's odds against its best rival"
        sections = [Section(title, ["Word", "Tag", "Chance", "For", "Against"], "<<><<", rows)]
        if self.revised:
            rows = [[self.words[at].word, tag, probability_text(p)] for at, tag, p in self.revised]
            title = "Tags that change once UD tags, features and lemmas are weighed too"
            sections.append(Section(title, ["Word", "Tag", "Chance"], "<<>", rows))
        return sections

    def _html_parts(self) -> list[str]:
        return [lattice_picture(self.words), *map(html_table, self._sections())]


def explain(model: Model, words: Sequence[str]) -> Explanation:
    """Return a report on how the model tags one sentence.

    A model that segments also takes the sentence as a string.
    """
    if isinstance(words, str) and model.settings.segmentation:
        words = [word for word, _ in model.segment(words) if not word.isspace()]
    batch = one_sentence(words, "explain")
    if not 1 <= len(batch.words) <= MAX_WORDS:
        raise ValueError(
            f"Give one sentence of 1 to {MAX_WORDS:,} words to explain, not {len(batch.words):,}."
        )
    explained = explain_words(model.engine, batch)
    (annotated,) = model.annotate_sents([batch.words], columns=("lemma", "confidence"))
    revised = tuple(
        (at, str(word.tag), word.confidence or 0.0)
        for at, word in enumerate(annotated.words)
        if word.tag != explained[at].tag
    )
    return Explanation(explained, revised)


def _reasons(candidate: Candidate, *, in_favour: bool) -> str:
    """Return the strongest reasons for the candidate, or against it, as a table cell."""
    factors = [
        (factor if in_favour else 1 / factor, reason)
        for reason, factor in candidate.reasons.items()
    ]
    sign = "×" if in_favour else "÷"
    return ", ".join(
        f"{reason} {sign}{_factor_text(factor)}"
        for factor, reason in sorted(factors, reverse=True)[:SHOWN_REASONS]
        if factor >= MIN_FACTOR
    )


def _factor_text(factor: float) -> str:
    return f"{MAX_FACTOR}+" if factor > MAX_FACTOR else f"{factor:.{int(factor < 10)}f}"
