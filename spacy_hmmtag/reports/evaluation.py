"""A model's scores on tagged text, as numbers, tables and a heat map."""

from collections import Counter
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from spacy_hmmtag.reports.layout import Report, Section, html_table, html_text, percent

SHOWN_CONFUSIONS = 10
HEAT_MAP_TAGS = 30
TEXT_LABELS = {name.lower(): name for name in ("Tokens", "Sentences", "Words", "UPOS", "XPOS")}
TEXT_LABELS |= {"ufeats": "UFeats", "lemmas": "Lemmas"}
COLUMN_LABELS = {"feats": "All features", "ufeats": "Universal features", "lemmas": "Lemmas"}


class TagScore(NamedTuple):
    """One tag's number of gold tokens, and its precision, recall and F-score."""

    tokens: int
    precision: float | None
    recall: float | None
    f: float


class TextScore(NamedTuple):
    """How well the tokens, sentences, words, tags or noun chunks of a text were found."""

    precision: float
    recall: float
    f: float

    @classmethod
    def of(cls, right: int, n_gold: int, n_found: int) -> "TextScore":
        return cls(right / (n_found or 1), right / (n_gold or 1), 2 * right / (n_gold + n_found))


class ColumnScore(NamedTuple):
    """The accuracy of features or lemmas: overall, and on the words that the model knows or not."""

    tokens: int
    accuracy: float
    known_accuracy: float | None
    unknown_accuracy: float | None


class Confusion(NamedTuple):
    """How many tokens with one gold tag were given another tag."""

    gold: str
    predicted: str
    tokens: int


@dataclass(frozen=True)
class Evaluation(Report):
    """A model's scores on tagged text, as `evaluate` returns them.

    Scores run from 0 to 1. A score is None if there were no tokens to measure it on.
    """

    column: str
    tokens: int
    accuracy: float
    known_tokens: int
    known_accuracy: float | None
    unknown_tokens: int
    unknown_accuracy: float | None
    ambiguous_tokens: int
    ambiguous_accuracy: float | None
    tags: dict[str, TagScore] = field(repr=False)
    confusions: list[Confusion] = field(repr=False)  # the commonest first
    word_f: float | None = None
    word_and_tag_f: float | None = None
    unknown_word_recall: float | None = None
    attachment: float | None = None
    upos: "Evaluation | None" = None  # if the model and the text both have two columns
    from_text: dict[str, TextScore] | None = None  # under "words", "upos" and so on
    feats: ColumnScore | None = None
    ufeats: ColumnScore | None = None  # of the universal features alone, as UD scores them
    lemmas: ColumnScore | None = None
    noun_chunks: TextScore | None = None

    _title = "Evaluation"

    def to_dict(self) -> dict[str, Any]:
        """Return the scores as plain values, ready for JSON."""
        return {spec.name: getattr(self, spec.name) for spec in fields(self)} | {
            "tags": {tag: score._asdict() for tag, score in self.tags.items()},
            "confusions": [confusion._asdict() for confusion in self.confusions],
            **{name: score._asdict() for name, score in self._morphology().items()},
            "noun_chunks": self.noun_chunks and self.noun_chunks._asdict(),
            "upos": self.upos and self.upos.to_dict(),
            "from_text": {name: row._asdict() for name, row in (self.from_text or {}).items()}
            or None,
        }

    def _morphology(self) -> dict[str, ColumnScore]:
        return {name: score for name in COLUMN_LABELS if (score := getattr(self, name))}

    def _columns(self) -> list["Evaluation"]:
        return [self, self.upos] if self.upos else [self]

    def _sections(self) -> list[Section]:
        details = [section for column in self._columns() for section in column._details()]
        return [*self._summary(), *details]

    def _html_parts(self) -> list[str]:
        parts = [html_table(section) for section in self._summary()]
        for column in self._columns():
            parts += [column._heat_map(), *map(html_table, column._details())]
        return parts

    def _summary(self) -> list[Section]:
        """Return the table of accuracy, and those of segmentation and parsing if scored."""
        columns = self._columns()
        rows = [
            [
                label,
                f"{getattr(self, group + 'tokens'):,}",
                *(percent(getattr(column, group + "accuracy")) for column in columns),
            ]
            for label, group in [
                ("Overall", ""),
                ("Known words", "known_"),
                ("Unknown words", "unknown_"),
                ("Ambiguous words", "ambiguous_"),
            ]
        ]
        headings = ["", "Tokens", *(column.column.upper() for column in columns)]
        sections = [Section("Accuracy", headings, "<>" + ">" * len(columns), rows)]
        if scores := self._morphology():
            rows = [
                [COLUMN_LABELS[name], f"{score.tokens:,}", *map(percent, score[1:])]
                for name, score in scores.items()
            ]
            headings = ["", "Tokens", "Overall", "Known words", "Unknown words"]
            sections.append(Section("Features and lemmas", headings, "<>>>>", rows))
        if self.noun_chunks:
            rows = [["Whole chunks", *map(percent, self.noun_chunks)]]
            sections.append(Section("Noun chunks", ["", "Precision", "Recall", "F"], "<>>>", rows))
        if self.from_text:
            rows = [[TEXT_LABELS[name], *map(percent, row)] for name, row in self.from_text.items()]
            sections[0] = sections[0]._replace(title="Accuracy on the gold words")
            headings = ["", "Precision", "Recall", "F"]
            sections.insert(0, Section("From running text", headings, "<>>>", rows))
        if self.word_f is not None:
            rows = [
                ["Word F", percent(self.word_f)],
                ["Word-and-tag F", percent(self.word_and_tag_f)],
                ["Recall of unknown words", percent(self.unknown_word_recall)],
            ]
            sections.append(Section("Segmentation, with the spaces removed", ["", ""], "<>", rows))
        if self.attachment is not None:
            rows = [["Unlabelled attachment", percent(self.attachment)]]
            sections.append(Section("Parsing", ["", ""], "<>", rows))
        return sections

    def _details(self) -> list[Section]:
        """Return the tables of the commonest confusions and of each tag's scores."""
        name, errors = self.column.upper(), sum(each.tokens for each in self.confusions)
        confusions = [
            [gold, predicted, f"{tokens:,}", percent(tokens / errors, 1)]
            for gold, predicted, tokens in self.confusions[:SHOWN_CONFUSIONS]
        ]
        tags = [
            [tag, f"{score.tokens:,}", *map(percent, (score.precision, score.recall, score.f))]
            for tag, score in self.tags.items()
        ]
        sections = [
            Section(
                f"Commonest {name} confusions",
                ["Gold", "Predicted", "Tokens", "Of all errors"],
                "<<>>",
                confusions,
            ),
            Section(f"{name} tags", ["Tag", "Tokens", "Precision", "Recall", "F"], "<>>>>", tags),
        ]
        return [section for section in sections if section.rows]

    def _heat_map(self) -> str:
        """Return the confusion matrix of the most confused tags, as HTML."""
        if not self.confusions:
            return ""
        involved: Counter[str] = Counter()
        for gold, predicted, tokens in self.confusions:
            involved.update({gold: tokens, predicted: tokens})
        tags = sorted(tag for tag, _ in involved.most_common(HEAT_MAP_TAGS))
        counts = {(gold, predicted): tokens for gold, predicted, tokens in self.confusions}

        def cell(gold: str, predicted: str) -> str:
            if gold == predicted:
                return '<td class="right"></td>'
            if not (tokens := counts.get((gold, predicted))):
                return "<td></td>"
            heat = (tokens / self.confusions[0].tokens) ** 0.5
            style = f"background:rgba(190,40,20,{heat:.2f})" + ";color:#fff" * (heat > 0.65)
            hint = html_text(f"{gold} tagged as {predicted}")
            return f'<td style="{style}" title="{hint}">{tokens}</td>'

        rows = ["<th></th>" + "".join(f"<th><span>{html_text(tag)}</span></th>" for tag in tags)]
        for gold in tags:
            rows.append(f"<th>{html_text(gold)}</th>" + "".join(cell(gold, tag) for tag in tags))
        scope = f" Only the {len(tags)} most confused tags are shown." * (len(involved) > len(tags))
        return (
            f"<h2>{self.column.upper()} errors</h2>"
            f"<p>Rows are gold tags and columns are predicted tags.{scope}</p>"
            '<div class="heat"><table>'
            + "\n".join(f"<tr>{row}</tr>" for row in rows)
            + "</table></div>"
        )
