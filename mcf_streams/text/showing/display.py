"""Shows an expansion as text or LaTeX: for Jacobi–Perron, one row a coordinate as in the paper."""

from collections.abc import Callable

from ...algorithms import JACOBI_PERRON, reader_of
from ...engine.expansion import TupleSource, require
from ...errors import InputExhausted, MCFError, Undecided, brief
from ...queries.periods import Cycle
from ...support.limits import QUICK_BUDGET, under_budget
from ...support.retrying import raise_unless_it_recurs
from ..labels import plain_words
from ..listing import Listing
from ..notation import digit_lists

_SHOWN = 10  # the number of tuples in a preview of an expansion: about one line
_LONGEST_CYCLE = 40  # the most tuples of preperiod and period that are shown in full
# Some algorithms output a matrix at each step. A preview of such an expansion shows about this many
# matrix entries in all.
_SHOWN_ENTRIES = 50
# If an algorithm outputs a matrix at each step, a preview shows the preperiod and period in full
# only if they have at most this many matrix entries in all.
_ENTRIES_OF_A_CYCLE = 100


def preview(expansion: TupleSource, cycle: Cycle | None) -> tuple[Listing, str]:
    """Return the first few tuples, or a short cycle, and a note to show beside them.

    The note says what stopped the expansion, or gives the lengths of a long cycle; it may be empty.
    The tuples are found on a small budget, and a fault goes into the note and is not raised.
    """
    note, shown, longest_cycle = "", _SHOWN, _LONGEST_CYCLE
    if (reader := reader_of(expansion.algorithm)).has_matrix_digits:
        entries = reader.digit_length(expansion.root.dim)
        shown = min(max(_SHOWN_ENTRIES // entries, 1), _SHOWN)
        longest_cycle = _ENTRIES_OF_A_CYCLE // entries
    if cycle and cycle.period:
        if len(cycle.preperiod) + len(cycle.period) <= longest_cycle:
            return Listing.of(cycle).labelled(expansion), ""
        note = f"preperiod {len(cycle.preperiod)}, period {len(cycle.period)}"
    try:
        _glance(expansion, shown + 1)
    except InputExhausted:
        note = "a truncated input runs out here"
    except Undecided:
        note = "the next tuple is undecided at a glance"
    except Exception as error:
        # An error that is not this library's own may be a one-off, such as a timeout. So compute
        # the tuple again. If the error recurs, the preview mentions it; otherwise it is raised.
        if not isinstance(error, MCFError):
            raise_unless_it_recurs(error, lambda: _glance(expansion, shown + 1))
        note = f"the next tuple raises {type(error).__name__}"
    ended = expansion.ended and len(expansion.tuples) <= shown
    listing = Listing(expansion.tuples[:shown], "ended" if ended else "truncated")
    return listing.labelled(expansion), note


def _glance(expansion: TupleSource, n: int) -> None:
    """Extend the expansion to n tuples, on a small budget."""
    under_budget(QUICK_BUDGET, require, expansion, n)


def _cells(
    listing: Listing, dim: int, number: Callable[[int], str]
) -> tuple[list[list[str]], set[int]]:
    """Return a row of strings for each coordinate, and the columns that follow an interruption.

    `number` writes one quotient. A period is written once.
    """
    tuples = listing.tuples
    if listing.period:
        tuples = tuples[: listing.preperiod + listing.period]
    rows = [[number(a[i]) for a in tuples if i < len(a)] for i in range(dim)]
    return rows, {len(row) for row in rows} - {len(tuples)}


def _widths(rows: list[list[str]]) -> list[int]:
    """Return the length of the longest cell in each column. The first row must be the longest."""
    return [max(len(row[k]) for row in rows if k < len(row)) for k in range(len(rows[0]))]


def as_text(listing: Listing, dim: int, note: str = "") -> str:
    """Return an expansion as plain text, followed by `note` as a comment."""
    is_the_papers = listing.algorithm is JACOBI_PERRON
    text = _text_rows(listing, dim) if is_the_papers else digit_lists.as_text(listing)
    return f"{text}  # {note}" if note else text


def _text_rows(listing: Listing, dim: int) -> str:
    """Return a Jacobi–Perron expansion as aligned rows in brackets, one for each coordinate.

    A period is written (…)*, and | marks an interruption.
    """
    rows, breaks = _cells(listing, dim, brief)
    widths = _widths(rows)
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
        line = cells[0] if cells else ""
        for k in range(1, len(cells)):
            if k in breaks:
                line += " | "
            elif k == 1 and dim == 1 and not cells[0].startswith("("):
                line += "; "
            else:
                line += ", "
            line += cells[k]
        lines.append(f"[{line.rstrip()}]")
    return lines[0] if dim == 1 else "[" + ",\n ".join(lines) + "]"


def latex_number(n: int) -> str:
    """Return an integer in LaTeX. A long one is cut to its ends and its number of digits."""
    return (
        brief(n)
        .replace("…", r"{\cdots}")
        .replace(" (", r"\,_{\text{(")
        .replace("digits)", "digits)}}")
    )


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
    rows, breaks = _cells(listing, dim, number)
    widths = _widths(rows)
    length = len(widths)
    for row in rows:
        # LaTeX's \overline cannot span the cells of an array. So put the whole period into one
        # cell, and pad its numbers with invisible zeros to keep the rows aligned.
        if len(row) == length and listing.period:
            padded = [
                r"\phantom{0}" * (width - len(cell)) + cell for cell, width in zip(row, widths)
            ]
            row[listing.preperiod :] = [
                r"\overline{" + r",\ ".join(padded[listing.preperiod :]) + "}"
            ]
        elif len(row) == length and listing.status == "truncated":
            row.append(r"\ldots")
    if dim == 1:
        head, *tail = rows[0]
        return rf"[{head};\ " + r",\ ".join(tail) + "]" if tail else f"[{head}]"
    columns = "".join("|r" if k in breaks else "r" for k in range(len(rows[0])))
    body = r" \\ ".join(" & ".join(row) for row in rows)
    return rf"\left[\begin{{array}}{{{columns}}} {body} \end{{array}}\right]"
