"""The paper's layout, one row a coordinate, as text and as LaTeX."""

from collections.abc import Callable

from ...algorithms import JACOBI_PERRON
from ...engine.expansion import TupleSource, require
from ...errors import InputExhausted, Undecided, brief
from ...queries.periods import Cycle
from ...support.limits import QUICK_BUDGET, budget
from ..listing import Listing
from ..notation import digit_lists

_SHOWN = 10  # tuples; they fit a line
_LONGEST_CYCLE = 40  # tuples shown with their bar


def preview(expansion: TupleSource, cycle: Cycle | None) -> tuple[Listing, str]:
    """What can be shown at once, and a note on anything that stopped us. It never raises."""
    note = ""
    if cycle and cycle.period:
        if len(cycle.preperiod) + len(cycle.period) <= _LONGEST_CYCLE:
            return Listing.of(cycle).labelled(expansion), ""
        note = f"preperiod {len(cycle.preperiod)}, period {len(cycle.period)}"
    try:
        with budget(QUICK_BUDGET):
            require(expansion, _SHOWN + 1)
    except InputExhausted:
        note = "a truncated input runs out here"
    except Undecided:
        note = "the next tuple is undecided at a glance"
    except Exception as error:
        note = f"the next tuple raises {type(error).__name__}"
    ended = expansion.ended and len(expansion.tuples) <= _SHOWN
    listing = Listing(expansion.tuples[:_SHOWN], "ended" if ended else "truncated")
    return listing.labelled(expansion), note


def _cells(
    listing: Listing, dim: int, number: Callable[[int], str]
) -> tuple[list[list[str]], set[int]]:
    """The entries of each row, and the columns that follow an interruption."""
    tuples = listing.tuples
    if listing.period:
        tuples = tuples[: listing.preperiod + listing.period]
    rows = [[number(a[i]) for a in tuples if i < len(a)] for i in range(dim)]
    return rows, {len(row) for row in rows} - {len(tuples)}


def _widths(rows: list[list[str]]) -> list[int]:
    return [max(len(row[k]) for row in rows if k < len(row)) for k in range(len(rows[0]))]


def as_text(listing: Listing, dim: int, note: str = "") -> str:
    is_the_papers = listing.algorithm is JACOBI_PERRON
    text = _text_rows(listing, dim) if is_the_papers else digit_lists.as_text(listing)
    return f"{text}  # {note}" if note else text


def _text_rows(listing: Listing, dim: int) -> str:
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
        first = "; " if dim == 1 and not cells[0].startswith("(") else ", "
        gaps = [" | " if k in breaks else first if k == 1 else ", " for k in range(1, len(cells))]
        lines.append("[" + "".join(map(str.__add__, ["", *gaps], cells)).rstrip() + "]")
    return lines[0] if dim == 1 else "[" + ",\n ".join(lines) + "]"


def latex_number(n: int) -> str:
    return (
        brief(n)
        .replace("…", r"{\cdots}")
        .replace(" (", r"\,_{\text{(")
        .replace("digits)", "digits)}}")
    )


def as_latex(
    listing: Listing, dim: int, note: str = "", number: Callable[[int], str] = latex_number
) -> str:
    if listing.algorithm is JACOBI_PERRON:
        latex = _latex_rows(listing, dim, number)
    else:
        latex = digit_lists.as_latex(listing, number)
    return rf"{latex} \quad \text{{({digit_lists.latex_words(note)})}}" if note else latex


def _latex_rows(listing: Listing, dim: int, number: Callable[[int], str]) -> str:
    rows, breaks = _cells(listing, dim, number)
    widths = _widths(rows)
    length = len(widths)
    for row in rows:
        if len(row) == length and listing.period:  # one bar cannot span cells, so we pad by hand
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
