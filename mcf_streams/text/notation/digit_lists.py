"""Digits of an algorithm other than Jacobi–Perron, shown as a list and read back.

brun, m = 2: [(3, 1, 2), ((2, 3, 1), (1, 2, 3))*]
cassaigne, m = 2: [1, 2, 2, ...]

In LaTeX, a digit that lists a whole matrix is set as one.
"""

import re
from collections.abc import Callable
from functools import partial
from math import isqrt

from ...algorithms import reader_of
from ...errors import BadValue, brief, describe
from ...kernel.matrices import Quotient
from ...queries.periods import Cycle
from ..labels import algorithm_of, label_of, plain_words
from ..listing import Listing
from ..tables.bulk import any_integer
from ..tables.cells import Options
from .brackets import without_latex

_HEADING = re.compile(r"([^\n]+?),[ }\\]*m = ([0-9]{1,3}):(?=[\s\\]*\[)")
_BEFORE_THE_LABEL = re.compile(r"[\s$]*(?:\\displaystyle )?(?:\\text\{)?")
_DIGIT = r"(?:-?[0-9]+|\((?:-?[0-9]+,)*-?[0-9]+,?\))"
_DIGITS = rf"{_DIGIT}(?:,{_DIGIT})*"
_LIST = re.compile(rf"\[(?:({_DIGITS}),?)??(?:\(({_DIGITS})\)\*|(\.\.\.))?\]")
_MATRIX = re.compile(r"\\begin\{array\}\{r+\}([^a-z]*)\\end\{array\}")


def _as_tuple(number: Callable[[int], str], a: Quotient) -> str:
    """Return a digit as a tuple, or as a bare integer if it has only one."""
    return number(a[0]) if len(a) == 1 else "(" + ", ".join(map(number, a)) + ")"


def _as_latex_matrix(number: Callable[[int], str], a: Quotient) -> str:
    """Return a digit that lists a square matrix row by row, as that matrix in LaTeX."""
    n = isqrt(len(a))
    rows = r" \\ ".join(" & ".join(map(number, a[i : i + n])) for i in range(0, len(a), n))
    return rf"\left(\begin{{array}}{{{'r' * n}}} {rows} \end{{array}}\right)"


def _cells(listing: Listing, digit: Callable[[Quotient], str], bar: str, dots: str) -> list[str]:
    """Return the items of a displayed list of digits, as strings.

    `digit` writes one digit. A period is one item, put into the %-template `bar`. A truncated
    list ends with `dots`.
    """
    cells = list(map(digit, listing.tuples))
    if listing.period:
        period = cells[listing.preperiod :][: listing.period]
        return [*cells[: listing.preperiod], bar % ", ".join(period)]
    return [*cells, dots] if listing.status == "truncated" else cells


def as_text(listing: Listing) -> str:
    """Return the digits as text, as in "cassaigne, m = 2: [1, 2, 2, ...]"."""
    cells = _cells(listing, partial(_as_tuple, brief), "(%s)*", "...")
    label = " ".join(label_of(listing.algorithm).split())
    return f"{label}, m = {listing.dim}: [{', '.join(cells)}]"


def as_latex(listing: Listing, number: Callable[[int], str]) -> str:
    """Return the label, the dimension and the digits in LaTeX. `number` writes one integer."""
    digit = _as_latex_matrix if reader_of(listing.algorithm).has_matrix_digits else _as_tuple
    body = r",\ ".join(_cells(listing, partial(digit, number), r"\overline{%s}", r"\ldots"))
    return rf"\text{{{plain_words(label_of(listing.algorithm))},}}\ m = {listing.dim}:\ [{body}]"


def heading(text: str) -> re.Match[str] | None:
    """Match the label and the dimension that start a list of digits, as in "brun, m = 2:"."""
    before = _BEFORE_THE_LABEL.match(text)
    return _HEADING.match(text, before.end()) if before else None


def parse(opening: re.Match[str], options: Options) -> Listing:
    """Read a list of digits that `as_text` or `as_latex` wrote, from the match of its `heading`."""
    text = opening.string
    algorithm, dim = algorithm_of(opening[1], options.algorithm), int(opening[2])
    tuples = _MATRIX.sub(lambda matrix: re.sub(r"&|\\\\", ", ", matrix[1]), text[opening.end() :])
    body = "".join(without_latex(tuples).split())
    if not (parts := _LIST.fullmatch(body)):
        raise BadValue(f"expected a list of digits, such as [(1, 2, 3), ...], not {describe(body)}")
    preperiod, period = (_parse_digits(part or "") for part in parts.groups()[:2])
    listing = Listing.of(Cycle(preperiod, period), algorithm, dim)._replace(is_named=True)
    return listing._replace(status="truncated") if parts[3] else listing


def _parse_digits(text: str) -> list[Quotient]:
    """Return the digits in a text such as "1,(2,3)", each as a tuple: [(1,), (2, 3)]."""
    return [(*map(any_integer, re.findall("-?[0-9]+", a)),) for a in re.findall(_DIGIT, text)]
