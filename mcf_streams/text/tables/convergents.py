"""Finds the quotients in a table that also lists their convergents, such as n, a, p, q.

The numbers decide, and not the header: some columns must be exactly the convergents of others.
"""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice, permutations, product
from operator import mul
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from ...errors import BadValue
from .cells import Options, integer, is_numbered_header

Cell: TypeAlias = "int | mpq | None"  # a cell's integer or fraction, or None if it holds neither
Rows: TypeAlias = Sequence[Sequence[Cell]]

_FRACTION = re.compile(r"'?(-?[0-9]+) ?[/⁄] ?(0*[1-9][0-9]*)")
_DENOMINATOR_NAME = re.compile(r"\W*(?:[qkb](?![a-mo-z])|den)", re.I)  # as in q_n, k(n), denom
_NUMERATOR_NAME = re.compile(r"\W*(?:[pha](?![a-mo-z])|num)", re.I)
# Matches a column's name that surely means part of a convergent, such as p, q, h, k or num. A and B
# are left out, since they may name quotients.
P_OR_Q = re.compile(r"\W*(?:[phqk](?![a-mo-z])|num|den)", re.I)

_SURE_ROWS = 8  # a column that matches the convergents in this many rows is no coincidence
# In a table with more columns than this, the quotients are sought only in adjacent columns.
_PERMUTED_COLUMNS = 8
_LARGEST_DIMENSION = 16  # a table's convergents are recognized only up to this dimension
_WIDEST = 64  # the most columns searched for convergents, since the search is quadratic in them


class Match(NamedTuple):
    """Where a table has its quotients and their convergents, and the quotient tuples themselves."""

    titles: int  # the number of rows at the top that are titles or the header
    columns: list[int]  # the positions of the quotients, in Jacobi–Perron's order of coordinates
    convergents: list[int]  # the positions of p₁, …, pₘ and q, or of the fractions pᵢ/q
    tuples: list[tuple[int, ...]]  # empty if only the first rows have the right convergents


def find(rows: list[list[str]], options: Options) -> Match | None:
    """Return the quotients among these rows of cells, or None unless their convergents are there.

    The table may also lie on its side, with a row for the quotients and rows for p and q.
    """
    if match := _in_columns(rows, options):
        return match
    body = [row for row in rows if len(row) == len(rows[-1])]
    if len(body) <= _PERMUTED_COLUMNS and len(rows[-1]) > len(body):
        match = _in_columns(list(map(list, zip(*body))), options)
    return match and match._replace(titles=0, columns=[], convergents=[])


def _in_columns(rows: list[list[str]], options: Options) -> Match | None:
    """Return the quotients of a table whose rows are the steps, or None if there is no match."""
    if len(last := rows[-1]) < 2:
        return None
    full = len(_numerals(last))
    titles = next(i for i, row in enumerate(rows) if row is last or not _is_title(row, full))
    # A table may open with the initial values of the convergents' recurrence, which we skip. A row
    # of data such as 0, 1, 1, 1, -1 can look like those, so first try each row as data.
    for first in range(titles, min(titles + _LARGEST_DIMENSION + 2, len(rows))):
        if match := _from_row(rows, titles, first, options):
            return match
        if not _is_seed(rows[first], full):
            break
    return None


def _from_row(rows: list[list[str]], titles: int, first: int, options: Options) -> Match | None:
    """Return the quotients in the rows from number `first` on, or None if there is no match.

    The table opens with `titles` rows of words, of which the last may be a header.
    """
    if len(rows[first]) > _WIDEST:
        return None
    sample = [[_value(cell, options) for cell in row] for row in rows[first : first + _SURE_ROWS]]
    header = rows[titles - 1] if titles and len(rows[titles - 1]) == len(rows[first]) else []
    for quotients, omitted in _candidates(sample, options.dim):
        if not (found := _matched(sample, quotients, omitted)):
            continue
        match = Match(titles, list(quotients), found, [])
        if len(sample) < min(_rows_needed(sample, match, header) + len(omitted), _SURE_ROWS):
            continue
        table = [[_value(cell, options) for cell in row] for row in rows[first:]]
        if not _matched(table, quotients, omitted):
            return match
        tuples = omitted + [tuple([int(row[j] or 0) for j in quotients]) for row in table]
        if not omitted and _is_upside_down(match, header, sample[0]):
            # We matched numerators and denominators the wrong way round, so these are the quotients
            # of 1/x. Remove or add a first quotient 0 to get those of x.
            tuples = tuples[1:] if tuples[0] == (0,) else [(0,), *tuples]
        return match._replace(tuples=tuples)
    return None


def _value(cell: str, options: Options) -> Cell:
    """Return the integer or the fraction in a cell, or None if it holds neither."""
    try:
        if parts := _FRACTION.fullmatch(cell):
            return mpq(integer(parts[1], options), integer(parts[2], options))
        return integer(cell, options)
    except BadValue:
        return None


def _numerals(row: list[str]) -> list[str]:
    """Return the cells that have a digit and no word."""
    return [cell for cell in row if re.fullmatch(r"[^\w]*[0-9][^a-df-zA-DF-Z]*", cell)]


def _is_title(row: list[str], full: int) -> bool:
    """Return whether a row has letters, and fewer numbers than the `full` count of the last row."""
    has_letters = any(c.isalpha() for cell in row if cell.lower() != "nan" for c in cell)
    count = len(_numerals(row))
    is_seed_with_a_note = count > 1 and _is_seed(row, full)
    return is_numbered_header(row) or (has_letters and count < full and not is_seed_with_a_note)


def _is_seed(row: list[str], full: int) -> bool:
    """Return whether a row holds initial values of the recurrence, such as n = -1, p = 1, q = 0.

    It has zeros and ones, and either a negative index or fewer numbers than the `full` count.
    """
    numerals = _numerals(row)
    negative = [cell for cell in numerals if cell.startswith("-")]
    others = [cell for cell in numerals if not re.fullmatch(r"[01](?:/[01]|[.,]0+)?", cell)]
    is_marked = len(numerals) < full or len(negative) == 1
    return is_marked and others == negative and len(negative) <= 1


def _candidates(
    sample: Rows, dim: int | None
) -> Iterator[tuple[tuple[int, ...], list[tuple[int, ...]]]]:
    """Yield candidate columns of quotients, each with any first tuple that the table omits.

    Higher dimensions come first. For m = 1, a table may start at a₁ and leave a₀ to be read from
    the first convergent, (a₀a₁ + 1)/a₁.
    """
    width = min(map(len, sample))
    whole = [j for j in range(width) if all(type(row[j]) is int for row in sample)]
    for m in range(min(width // 2, _LARGEST_DIMENSION), 0, -1):
        if dim not in (None, m):
            continue
        adjacent = [tuple(whole[i : i + m]) for i in range(len(whole) - m + 1)]
        others = permutations(whole, m) if len(whole) <= _PERMUTED_COLUMNS else []
        for columns in dict.fromkeys([*adjacent, *[run[::-1] for run in adjacent], *others]):
            yield columns, []
    if dim in (None, 1) and width <= _PERMUTED_COLUMNS:
        for j, c in product(whole, sample[0]):
            if (a := sample[0][j]) and c is not None:
                a0 = (mpq(c, a) if type(c) is int else c) - mpq(1, a)
                if a0.denominator == 1:
                    yield (j,), [(int(a0),)]


def _matched(
    rows: Rows, quotients: tuple[int, ...], omitted: list[tuple[int, ...]]
) -> list[int] | None:
    """Return the columns that hold the convergents of the columns `quotients`, or else None.

    The tuples `omitted` come before the first row.
    """
    m, width = len(quotients), len(rows[0])
    spare = [j for j in range(width) if j not in quotients]
    # `places` has a list of candidate columns for each of p₁, …, pₘ, q, p₁/q, …, pₘ/q, the parts of
    # a convergent. A column is dropped from a list once its cell differs from that part.
    places = [spare] * (2 * m + 1)
    earlier = deque([[int(i == j) for j in range(m + 1)] for i in range(m + 1)], m + 1)

    def advance(a: Sequence[Cell]) -> list[int]:
        """Return the next convergent, after the tuple a, and remember it."""
        earlier.appendleft([sum(map(mul, (*a, 1), entries)) for entries in zip(*earlier)])
        return earlier[0]

    for a in omitted:
        advance(a)
    for k, row in enumerate(rows, len(omitted)):
        cells = [row[j] for j in quotients] if len(row) >= width else [None]
        if not all(type(c) is int for c in cells):
            return None
        *p, q = advance(cells)
        if q <= 0 or (k and not any(cells)):
            return None
        wanted = [*p, q, *[mpq(c, q) if held else None for c, held in zip(p, places[m + 1 :])]]
        places = [[j for j in held if row[j] == c] for c, held in zip(wanted, places)]
        if not (all(places[: m + 1]) or all(places[m + 1 :])):
            return None
    fractions = [
        [j for j in held if any(type(row[j]) is not int for row in rows)]
        for held in places[m + 1 :]
    ]
    for choices in places[: m + 1], fractions:
        chosen: list[int] = []
        for held in choices:
            # A numerator may equal the denominator in every row, but each needs its own column.
            chosen += islice((j for j in held if j not in chosen), 1)
        if len(chosen) == len(choices):
            return chosen
    return None


def _rows_needed(sample: Rows, found: Match, header: list[str]) -> int:
    """Return in how many rows the columns must match the convergents, to rule out coincidence.

    One is enough if the convergents are fractions, or are headed p and q. Otherwise a wider table
    needs more rows, since it has more ways to match by chance.
    """
    is_named = header and all(P_OR_Q.match(header[j]) for j in found.convergents)
    are_fractions = len(found.convergents) == len(found.columns)
    return 1 if are_fractions or is_named else max(sum(type(c) is int for c in sample[0]) - 1, 3)


def _is_upside_down(found: Match, header: list[str], first: Sequence[Cell]) -> bool:
    """Return whether what was matched as p is the table's q, and the other way round.

    The numbers cannot show it, since p/q for [0; a₁, a₂, …] is q/p for [a₁; a₂, …]. The header
    can, and so can a `first` row of the recurrence's initial values: n = -1, a = 0, p = 1, q = 0.
    """
    if len(found.columns) != 1 or len(found.convergents) != 2:
        return False
    top, bottom = found.convergents
    if header and _DENOMINATOR_NAME.match(header[top]) and _NUMERATOR_NAME.match(header[bottom]):
        return True
    is_named = header and _NUMERATOR_NAME.match(header[top])
    return not is_named and top > bottom and list(first[:2]) == [-1, 0]
