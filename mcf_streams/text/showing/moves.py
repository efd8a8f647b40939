"""The moves of a trace as a table, in plain text and in HTML."""

import html
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ...errors import brief

Matrices: TypeAlias = list[list[list[int]]]

_SHOWN_STATE_ENTRIES = 100  # a state with more entries in its matrices is shown as "…"


class MoveTable(NamedTuple):
    """The table that displays a trace. `closing` is the line of totals below it."""

    headings: list[str]
    rows: Sequence[tuple[list[str], Matrices]]  # the cells of each move, and the state after it
    closing: str

    def as_text(self) -> str:
        table = [self.headings]
        for cells, state in self.rows:
            table.append([*cells, " ".join(map(_text_matrix, _state_as_strings(state)))])
        widths = [max(map(len, column)) for column in zip(*table)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
        return "\n".join([*lines, self.closing])

    def as_html(self) -> str:
        lines = [_html_row("th", self.headings)]
        for cells, state in self.rows:
            matrices = "".join(map(_html_matrix, _state_as_strings(state)))
            lines.append(_html_row("td", [*map(html.escape, cells), matrices]))
        return f"<table>{''.join(lines)}</table><p>{self.closing}</p>"


def _state_as_strings(state: Matrices) -> list[list[list[str]]]:
    """Return the state with its entries as short strings, or a lone "…" if it has too many."""
    if sum(len(row) for matrix in state for row in matrix) > _SHOWN_STATE_ENTRIES:
        return [[["…"]]]
    return [[list(map(brief, row)) for row in matrix] for matrix in state]


def _text_matrix(matrix: list[list[str]]) -> str:
    """Return a matrix on one line, as in "[1 2; 3 4]"."""
    return "[" + "; ".join(" ".join(row) for row in matrix) + "]"


def _html_row(tag: str, contents: list[str]) -> str:
    """Return an HTML table row of cells with that tag. `contents` must already be escaped."""
    cells = "".join(f'<{tag} style="text-align:left">{c}</{tag}>' for c in contents)
    return f"<tr>{cells}</tr>"


def _html_matrix(matrix: list[list[str]]) -> str:
    """Return a matrix as an inline HTML grid between brackets."""
    style = (
        f"display:inline-grid;grid-template-columns:repeat({len(matrix[0])},auto);gap:0 .8em;"
        "text-align:right;vertical-align:middle;padding:0 .4em;margin-right:.6em;"
        "border:solid;border-width:0 1px;border-radius:5px"
    )
    entries = "".join(f"<span>{c}</span>" for row in matrix for c in row)
    return f'<span style="{style}">{entries}</span>'
