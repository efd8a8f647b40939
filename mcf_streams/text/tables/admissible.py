"""The one test of whether rows of integers that we took for tuples are Jacobi–Perron tuples.

An expansion has a₁ ≥ 1 and a₁ ≥ aᵢ in every tuple after the first. Nearly every table that holds
something else breaks that within a few rows: terms several to a line, a row for each coordinate,
swapped columns, columns of convergents, or another algorithm's digits.
"""

from collections.abc import Sequence
from itertools import chain, pairwise

from ...kernel.matrices import Quotient

_SURE_ROWS = 12  # a table with fewer rows may obey a₁ ≥ aᵢ by chance, without holding tuples
# The fewest and the most rows from which we judge whether a column grows as convergents do.
_FEWEST_ROWS_OF_GROWTH, _TELLING_ROWS = 7, 50


def first_misfit(rows: Sequence[Quotient]) -> int | None:
    """Return the index of the first row after row 0 with a₁ < 1 or some aᵢ > a₁, or else None.

    >>> first_misfit([(3, 7, 15), (1, 292, 1)]), first_misfit([(2, 3), (7, 5), (16, 13)])
    (1, None)
    """
    misfits = {a for a in set(rows[1:]) if a[0] < 1 or a[0] < max(a)}  # most rows repeat
    return next(i for i, a in enumerate(rows) if i and a in misfits) if misfits else None


def may_pass_by_chance(rows: Sequence[Quotient]) -> bool:
    """Return whether a short table could also be one expansion's terms, or a row per coordinate."""
    if len(rows) >= _SURE_ROWS:
        return False
    width, terms = len(rows[0]), list(chain.from_iterable(rows))
    if len(rows) == 1 or (width > 2 and min(terms[1:]) > 0):
        return True
    return len(rows) < width and any(
        first_misfit(list(zip(*coordinates))) is None for coordinates in (rows, rows[::-1])
    )


def grows_as_convergents_do(rows: Sequence[Quotient]) -> bool:
    """Return whether the first column keeps rising, and faster than an index.

    If that column holds the greatest entry of each convergent, the rows obey a₁ ≥ aᵢ although they
    are not quotients, so `first_misfit` cannot catch them.
    """
    column = [a[0] for a in rows[1:_TELLING_ROWS]]
    if (length := len(column)) < _FEWEST_ROWS_OF_GROWTH:
        return False
    falls = sum(a > b for a, b in pairwise(column))  # a damaged row may cause one
    return falls <= length // 10 and 2 * len(set(column)) > length and max(column) > 2 * length
