"""What `check` finds, as numbers, tables and a picture of the learning curve."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from spacy_hmmtag.reports.evaluation import ColumnScore
from spacy_hmmtag.reports.layout import Report, Section, html_table, percent

LABELS = {"xpos": "XPOS", "upos": "UPOS", "feats": "Features", "lemma": "Lemmas"}
SHOWN_ELSEWHERE = 3
_COLOURS = {"xpos": "#1d5fc4", "upos": "#b4500b", "feats": "#1a7f4b", "lemma": "#7b3fa0"}
_LEFT, _TOP, _WIDTH, _HEIGHT = 50, 12, 480, 220


class CurvePoint(NamedTuple):
    """Each column's accuracy, for a model that has learned this many words."""

    words: int
    scores: dict[str, float]


class Suspect(NamedTuple):
    """A value that may be an error. docs/corpus.md describes the fields."""

    file: str | None
    line: int | None
    sent_id: str | None
    sentence: int
    id: int
    word: str
    column: str
    gold: str
    predicted: str
    score: float
    context: str
    elsewhere: dict[str, int]

    @property
    def doubt(self) -> str:
        """What may be wrong, in a sentence or two. Features that all share are left out."""
        others = list(self.elsewhere)[:SHOWN_ELSEWHERE]
        values = [each.split("|") for each in (self.gold, self.predicted, *others)]
        shared = set(values[0]).intersection(*values) if self.column == "feats" else set()
        gold, predicted, *shown = (
            "|".join(part for part in own if part not in shared) or "_" for own in values
        )
        counts = zip(shown, self.elsewhere.values(), strict=False)
        elsewhere = (
            ", ".join(f"{value} ×{count:,}" for value, count in counts) or "the word does not occur"
        )
        return f"{LABELS[self.column]}: {gold}, perhaps {predicted}. Elsewhere: {elsewhere}."


@dataclass(frozen=True)
class Check(Report):
    """A corpus's cross-validated scores, its learning curve and its suspects, likeliest first."""

    sentences: int
    words: int
    folds: int
    scores: dict[str, ColumnScore]
    curve: list[CurvePoint] = field(repr=False)
    suspects: list[Suspect] = field(repr=False)

    _title = "Check"

    def to_dict(self) -> dict[str, Any]:
        """Return all of it as plain values, ready for JSON."""
        return vars(self) | {
            "scores": {name: score._asdict() for name, score in self.scores.items()},
            "curve": [point._asdict() for point in self.curve],
            "suspects": [suspect._asdict() for suspect in self.suspects],
        }

    def _sections(self) -> list[Section]:
        scores = [
            [LABELS[name], f"{score.tokens:,}", *map(percent, score[1:])]
            for name, score in self.scores.items()
        ]
        curve = [
            [f"{size:,}", *(percent(found.get(name)) for name in self.scores)]
            for size, found in self.curve
        ]
        sections = [
            Section(
                f"Accuracy to expect on such text, from {self.folds} folds",
                ["", "Words", "Overall", "Known words", "Unknown words"],
                "<>>>>",
                scores,
            ),
            Section(
                "Learning curve",
                ["Words learned", *map(LABELS.__getitem__, self.scores)],
                ">" * (1 + len(self.scores)),
                curve,
            ),
            Section(
                "Likeliest errors",
                ["", ""],
                "><",
                [row for pair in enumerate(self.suspects, 1) for row in _rows(*pair)],
            ),
        ]
        return [section for section in sections if section.rows]

    def _html_parts(self) -> list[str]:
        tables = list(map(html_table, self._sections()))
        return [*tables[:2], self._picture(), *tables[2:]]

    def _picture(self) -> str:
        """Return the learning curve as SVG, with the words on a logarithmic scale."""
        if len(self.curve) < 2:
            return ""
        first, last = (math.log(self.curve[at].words) for at in (0, -1))
        lowest = min(90, int(10 * min(min(each.scores.values()) for each in self.curve)) * 10)

        def x_of(size: int) -> float:
            return round(_LEFT + _WIDTH * (math.log(size) - first) / (last - first), 1)

        def y_of(share: float) -> float:
            return round(_TOP + _HEIGHT * (100 - 100 * share) / (100 - lowest), 1)

        parts = []
        for level in range(lowest, 101, 10 if lowest < 70 else 5):
            y = y_of(level / 100)
            parts.append(f'<path d="M{_LEFT} {y}h{_WIDTH}" stroke="#e1e5ec"/>')
            parts.append(f'<text x="{_LEFT - 8}" y="{y + 4}" text-anchor="end">{level}%</text>')
        for size, _ in self.curve:
            place = f'x="{x_of(size)}" y="{_TOP + _HEIGHT + 18}"'
            parts.append(f'<text {place} text-anchor="middle">{size:,}</text>')
        for number, name in enumerate(self.scores):
            points = (f"{x_of(n)},{y_of(each[name])}" for n, each in self.curve if name in each)
            colour, x, y = _COLOURS[name], _LEFT + _WIDTH + 24, _TOP + 10 + 20 * number
            style = f'fill="none" stroke="{colour}" stroke-width="2"'
            parts.append(f'<polyline points="{" ".join(points)}" {style}/>')
            parts.append(f'<text x="{x}" y="{y}" fill="{colour}">{LABELS[name]}</text>')
        box = f'width="{_LEFT + _WIDTH + 100}" height="{_TOP + _HEIGHT + 28}"'
        label = 'role="img" aria-label="Accuracy by words learned"'
        return f'<svg {box} font-size="12" {label}>{"".join(parts)}</svg>'


def _rows(rank: int, suspect: Suspect) -> list[list[str]]:
    place = f"{suspect.file}:{suspect.line}" if suspect.line else f"Sentence {suspect.sentence:,}"
    return [[f"{rank}.", suspect.context], ["", suspect.doubt], ["", place]]
