"""Draws a lattice. Each word is a picture of its own, so that a long sentence can wrap."""

from rich.cells import cell_len

from spacy_hmmtag.reports.evidence import Candidate, ExplainedWord
from spacy_hmmtag.reports.layout import html_text, probability_text
from spacy_hmmtag.util.escaping import visible

# In pixels.
GAP = 26
TOP = 30
ROW = 30
NODE_HEIGHT = 24
PADDING = 6
SHARE_WIDTH = 50
TAG_CELL = 9
WORD_CELL = 10


def lattice_picture(words: list[ExplainedWord]) -> str:
    """Return HTML with an SVG picture of each word's candidates, and the chosen path marked."""
    # Sorted, so that the chosen path does not always run along the top.
    columns = [sorted(word.candidates) for word in words]
    chosen = [
        [candidate.tag == word.tag for candidate in column]
        for word, column in zip(words, columns, strict=True)
    ]
    pictures = map(_column_picture, words, columns, [[], *chosen])
    return (
        "<h2>The lattice</h2><p>The chosen path is blue, and an unknown word is underlined.</p>"
        f'<div class="lattice">{"".join(pictures)}</div>'
    )


def _middle(row: int) -> int:
    return TOP + ROW * row + NODE_HEIGHT // 2


def _column_picture(word: ExplainedWord, column: list[Candidate], before: list[bool]) -> str:
    """Return an SVG picture of one word's nodes, and of the arcs that lead into them.

    `before` says, for each node of the previous word, whether it was chosen.
    """
    longest_tag = max(cell_len(visible(candidate.tag)) for candidate in column)
    width = max(
        TAG_CELL * longest_tag + SHARE_WIDTH + 2 * PADDING, WORD_CELL * cell_len(visible(word.word))
    )
    kind = "word" if word.is_known else "word unknown"
    parts = [f'<text class="{kind}" x="{GAP + width / 2}" y="12">{html_text(word.word)}</text>']
    arcs = sorted(
        (was_chosen and candidate.tag == word.tag, _middle(source), _middle(row))
        for source, was_chosen in enumerate(before)
        for row, candidate in enumerate(column)
    )
    for is_chosen, start, end in arcs:
        parts.append(f'<line class="{"chosen" * is_chosen}" y1="{start}" x2="{GAP}" y2="{end}"/>')
    for row, candidate in enumerate(column):
        frame = f'x="{GAP}" y="{TOP + ROW * row}" height="{NODE_HEIGHT}" rx="4"'
        kind = "node chosen" if candidate.tag == word.tag else "node"
        parts += [
            f'<rect class="bar" {frame} width="{width * candidate.probability:.1f}"/>',
            f'<rect class="{kind}" {frame} width="{width}"/>',
            f'<text x="{GAP + PADDING}" y="{_middle(row)}">{html_text(candidate.tag)}</text>',
            f'<text class="share" x="{GAP + width - PADDING}" y="{_middle(row)}">'
            f"{html_text(probability_text(candidate.probability))}</text>",
        ]
    height = TOP + ROW * max(len(column), len(before))
    return f'<svg width="{GAP + width + 1}" height="{height}">{"".join(parts)}</svg>\n'
