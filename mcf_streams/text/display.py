"""The paper's layout, one row a coordinate, as text and as LaTeX; and the picture of a tree."""

from collections.abc import Callable, Mapping
from itertools import count

from ..engine.expansion import TupleSource, require
from ..errors import InputExhausted, Undecided, brief
from ..expression.base import Expr
from ..limits import QUICK_BUDGET, budget
from ..queries.periods import Cycle
from .listing import Listing

_SHOWN = 10  # tuples; they fit a line
_LONGEST_CYCLE = 40  # tuples shown with their bar
_TREE_LINES = 60
_TREE_DEPTH = 12

_LATEX_TEXT = {ord(c): " " for c in "\\{}$%&#_^~<>`"}


def preview(expansion: TupleSource, cycle: Cycle | None) -> tuple[Listing, str]:
    """What can be shown at once, and a note on anything that stopped us. It never raises."""
    note = ""
    if cycle and cycle.period:
        if len(cycle.preperiod) + len(cycle.period) <= _LONGEST_CYCLE:
            return Listing.of(cycle), ""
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
    return Listing(expansion.tuples[:_SHOWN], "ended" if ended else "truncated"), note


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
    text = lines[0] if dim == 1 else "[" + ",\n ".join(lines) + "]"
    return f"{text}  # {note}" if note else text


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
        latex = "[" + head + r";\ " * bool(tail) + r",\ ".join(tail) + "]"
    else:
        columns = "".join("|r" if k in breaks else "r" for k in range(len(rows[0])))
        body = r" \\ ".join(" & ".join(row) for row in rows)
        latex = rf"\left[\begin{{array}}{{{columns}}} {body} \end{{array}}\right]"
    return rf"{latex} \quad \text{{({note.translate(_LATEX_TEXT)})}}" if note else latex


class Picture(str):
    """Text that a prompt or a notebook shows as it is laid out."""

    def __repr__(self) -> str:
        return str(self)


def tree(root: Expr, names: Mapping[Expr, str]) -> Picture:
    """One node a line. A subtree that appears again is referred to by its number."""
    lines: list[str] = []
    seen: dict[Expr, int] = {}
    numbers: dict[Expr, int] = {}
    fresh = count(1)
    stack = [(root, "", "")]
    while stack and len(lines) < _TREE_LINES:
        node, lead, indent = stack.pop()
        if node in seen and node not in names:
            if node not in numbers:
                numbers[node] = next(fresh)
                lines[seen[node]] += f"  #{numbers[node]}"
            lines.append(f"{lead}#{numbers[node]}")
            continue
        name = repr(names[node])[1:-1] + " = " if node in names else ""
        lines.append(lead + (name[:-3] if node in seen else name + node.caption()))
        operands = () if node in seen else node.operands
        seen.setdefault(node, len(lines) - 1)
        if operands and len(indent) >= 3 * _TREE_DEPTH:
            lines[-1] += " …"
        elif operands:
            stack.append((operands[-1], indent + "└─ ", indent + "   "))
            stack += [(operand, indent + "├─ ", indent + "│  ") for operand in operands[:-1]]
    return Picture("\n".join(lines + ["…"] * bool(stack)))
