"""Shows an expansion as text or LaTeX: for Jacobi–Perron, one row a coordinate as in the paper."""

from collections.abc import Callable
from functools import partial
from itertools import zip_longest

from ...algorithms import JACOBI_PERRON, reader_of
from ...engine.expansion import TupleSource, require
from ...errors import InputExhausted, MCFError, Undecided, brief
from ...queries.periods import Cycle
from ...support.limits import QUICK_BUDGET, under_budget
from ...support.retrying import raise_unless_it_recurs
from ..labels import plain_words
from ..listing import Listing, Status
from ..notation import digit_lists

_SHOWN = 10  # the number of tuples in a preview of an expansion: about one line
_LONGEST_CYCLE = 40  # the most tuples of preperiod and period that are shown in full
# For algorithms whose digits are matrices: the most entries in a preview, and in a whole cycle.
_SHOWN_ENTRIES, _ENTRIES_OF_A_CYCLE = 50, 100


def preview(expansion: TupleSource, cycle: Cycle | None) -> tuple[Listing, str]:
    """Return the first few tuples, or a short cycle, and a note to show beside them.

    The note says what stopped the expansion, or gives the lengths of a long cycle; it may be empty.
    The tuples are found on a small budget. An error in computing one is named in the note.
    """
    algorithm, dim = expansion.algorithm, expansion.root.dim
    note, shown, longest_cycle = "", _SHOWN, _LONGEST_CYCLE
    if (reader := reader_of(algorithm)).has_matrix_digits:
        entries = reader.digit_length(dim)
        shown = min(max(_SHOWN_ENTRIES // entries, 1), _SHOWN)
        longest_cycle = _ENTRIES_OF_A_CYCLE // entries
    if cycle and cycle.period:
        if len(cycle.preperiod) + len(cycle.period) <= longest_cycle:
            return Listing.of(cycle, algorithm, dim), ""
        note = f"preperiod {len(cycle.preperiod)}, period {len(cycle.period)}"
    glance = partial(under_budget, QUICK_BUDGET, require, expansion, shown + 1)
    try:
        glance()
    except InputExhausted:
        note = "a truncated input runs out here"
    except Undecided:
        note = "the next tuple is undecided at a glance"
    except Exception as error:
        # An error that is not this library's own may be a one-off, such as a timeout. So compute
        # the tuple again. If the error recurs, the preview mentions it; otherwise it is raised.
        if not isinstance(error, MCFError):
            raise_unless_it_recurs(error, glance)
        note = f"the next tuple raises {type(error).__name__}"
    ended = expansion.ended and len(expansion.tuples) <= shown
    status: Status = "ended" if ended else "truncated"
    return Listing(expansion.tuples[:shown], status, algorithm=algorithm, dim=dim), note


def _cells(
    listing: Listing, dim: int, number: Callable[[int], str]
) -> tuple[list[list[str]], list[int], set[int]]:
    """Return each coordinate's cells, each column's width, and the columns after interruptions.

    `number` writes one quotient. A period is written once.
    """
    tuples = listing.tuples
    if listing.period:
        tuples = tuples[: listing.preperiod + listing.period]
    rows = [[number(a[i]) for a in tuples if i < len(a)] for i in range(dim)]
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    return rows, widths, {len(row) for row in rows} - {len(tuples)}


def as_text(listing: Listing, dim: int, note: str = "") -> str:
    """Return an expansion as plain text, followed by `note` as a comment."""
    is_jacobi_perron = listing.algorithm is JACOBI_PERRON
    text = _text_rows(listing, dim) if is_jacobi_perron else digit_lists.as_text(listing)
    return f"{text}  # {note}" if note else text


def _text_rows(listing: Listing, dim: int) -> str:
    """Return a Jacobi–Perron expansion as aligned rows in brackets, one for each coordinate.

    A period is written (…)*, and | marks an interruption.
    """
    rows, widths, breaks = _cells(listing, dim, brief)
    marks = ["", *[" | " if k + 1 in breaks else ", " for k in range(len(widths))]]
    if dim == 1 and (listing.preperiod or not listing.period):
        marks[1:2] = ["; "]
    lines = []
    for row in rows:
        cells = [cell.rjust(width) for cell, width in zip(row, widths)]
        if len(row) < len(widths):
            cells.append("")
        elif listing.period:
            cells[listing.preperiod] = "(" + cells[listing.preperiod]
            cells[-1] += ")*"
        elif listing.status == "truncated":
            cells.append("...")
        line = "".join(mark + cell for mark, cell in zip(marks, cells))
        lines.append(f"[{line.rstrip()}]")
    return lines[0] if dim == 1 else "[" + ",\n ".join(lines) + "]"


def latex_number(n: int) -> str:
    """Return an integer in LaTeX. A long one is cut to its ends and its number of digits."""
    text = brief(n).replace("…", r"{\cdots}")
    return text.replace(" (", r"\,_{\text{(").replace("digits)", "digits)}}")


def as_latex(
    listing: Listing, dim: int, note: str = "", number: Callable[[int], str] = latex_number
) -> str:
    """Return an expansion in LaTeX, followed by `note`. `number` writes one quotient."""
    if listing.algorithm is JACOBI_PERRON:
        latex = _latex_rows(listing, dim, number)
    else:
        latex = digit_lists.as_latex(listing, number)
    return rf"{latex} \quad \text{{({plain_words(note)})}}" if note else latex


def _latex_rows(listing: Listing, dim: int, number: Callable[[int], str]) -> str:
    """Return a Jacobi–Perron expansion in LaTeX, with a row for each coordinate.

    A period has a bar over it, and a vertical line marks an interruption.
    """
    rows, widths, breaks = _cells(listing, dim, number)
    for row in rows:
        # LaTeX's \overline cannot span the cells of an array. So put the whole period into one
        # cell, and pad its numbers with invisible zeros to keep the rows aligned.
        if len(row) == len(widths) and listing.period:
            cells = [r"\phantom{0}" * (size - len(cell)) + cell for cell, size in zip(row, widths)]
            period = r",\ ".join(cells[listing.preperiod :])
            row[listing.preperiod :] = [rf"\overline{{{period}}}"]
        elif len(row) == len(widths) and listing.status == "truncated":
            row.append(r"\ldots")
    if dim == 1:
        head, *tail = rows[0]
        return rf"[{head};\ " + r",\ ".join(tail) + "]" if tail else f"[{head}]"
    columns = "".join("|r" if k in breaks else "r" for k in range(len(rows[0])))
    body = r" \\ ".join(" & ".join(row) for row in rows)
    return rf"\left[\begin{{array}}{{{columns}}} {body} \end{{array}}\right]"
