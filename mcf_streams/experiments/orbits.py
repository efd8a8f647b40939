"""The vectors from which an expansion takes its digits, as floats with a proved error.

Going forwards, each step magnifies an error. So we bound the last vector first, and `way_back.py`
finds the others from it. If it cannot prove them all, we bound the last one more tightly.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from functools import reduce
from itertools import count
from operator import mul
from typing import TYPE_CHECKING

from flint import arb, arb_mat

from ..algorithms import rule_of
from ..engine.settling import to_accuracy
from ..errors import InputExhausted
from ..expression.base import Expr
from ..expression.sources.streams import Stream, as_stream
from ..kernel.matrices import Matrix, Quotient, bit_size, multiply, to_flint, transposed
from ..mcf import MCF, checked_mcf, expr_of
from ..reals.constants.balls import magnitude
from ..support.locks import at_precision
from .sizes import checked_length

if TYPE_CHECKING:
    from .way_back import Floats, WayBack

# An orbit is computed backwards from its last vector. The first attempt computes that vector to
# this many bits, far more than a float has. So one attempt is usually enough, and the floats
# returned do not depend on which bounds earlier calls have cached.
_FIRST_VECTOR_BITS = 128


def orbit(x: MCF, n: int) -> Floats:
    """Return a NumPy array whose row k is the vector from which digit k of x is taken.

    A row has m + 1 entries. It is scaled so that their sizes add up to 1, and each is within 10⁻⁹
    of the truth. There are n rows, or fewer if the expansion ends or is interrupted.

    >>> orbit(MCF("3/4, 1/2").using("brun"), 3).round(3).tolist()
    [[0.333, 0.222, 0.444], [0.5, 0.333, 0.167], [0.25, 0.5, 0.25]]
    """
    from .way_back import WayBack, no_rows  # imported late, since it loads NumPy

    x = checked_mcf(x)
    if not (digits := _digits_at_full_width(x, checked_length("n", n, 0, x.dim))):
        return no_rows(x.dim)
    path = WayBack(x.algorithm, x.dim, digits[:-1])
    for last, bits in _last_vectors(expr_of(x), path):
        if (rows := path.rows(last, bits)) is not None:
            return rows
    error = InputExhausted(
        f"a truncated input gives these {len(digits):,} digits, but not all of their vectors to "
        "nine places, which takes some digits beyond them. Ask for fewer rows, or give a longer "
        "input"
    )
    error.quotients = digits
    raise error


def possible_orbit(x: MCF, n: int) -> Floats:
    """Return a stand-in orbit: (1, …, 1), taken back by the matrices of x's first n digits.

    It is for a picture of a truncated input, whose own last rows are not known.
    """
    from .way_back import WayBack

    path = WayBack(x.algorithm, x.dim, _digits_at_full_width(x, n))
    ones = arb_mat([[1]] * (x.dim + 1))
    attempts = (path.rows(ones, _FIRST_VECTOR_BITS << doublings) for doublings in count())
    return next(rows for rows in attempts if rows is not None)[:-1]


def _digits_at_full_width(x: MCF, n: int) -> list[Quotient]:
    """Return the first n digits of x, or those before its end or its first interruption."""
    digits, rule = x.take(n), rule_of(x.algorithm)
    return digits[: bisect_left(digits, True, key=lambda a: rule.width_at(a, x.dim) <= x.dim)]


def _last_vectors(x: Expr, path: WayBack) -> Iterator[tuple[arb_mat, int]]:
    """Yield ever tighter balls around the vector after the path's digits, each with its bits.

    It stops when a truncated input has no more to give, and raises any other shortfall.
    """
    forms = x.rule.inverse_product(path.digits, x.dim, x.dim + 1)
    forms = [[x.rule.orientation * c for c in form] for form in forms]
    # The bits lost between x and the last vector: `forms` magnifies an error by up to its norm, and
    # may shrink the vector by the norm of its inverse.
    lost_bits = bit_size(forms) + max(c.bit_length() for c in path.tree.product.entries())
    bits = _FIRST_VECTOR_BITS
    while True:
        balls, shortfall = to_accuracy(x, lost_bits + bits)
        if shortfall and (stream := as_stream(x)) and (cone := _cone_of(stream)):
            yield at_precision(bits, _from_a_cone, forms, cone), bits
        else:
            v = arb_mat([[c] for c in [*balls, 1]])
            enough = lost_bits + 2 * bits + max(0, *map(magnitude, balls))
            yield at_precision(enough, mul, to_flint(forms), v), bits
        if isinstance(shortfall, InputExhausted):
            return
        if shortfall:
            raise shortfall
        bits *= 2


def _cone_of(stream: Stream) -> Matrix | None:
    """Return corners that have (x, 1) in their cone, by all the tuples that a stream has given.

    The cone is far thinner than the box around it. Return None if the corners' last entries have
    both signs, since the cone may then hold -(x, 1) instead.
    """
    tuples = stream.tuples.copy()
    cone, edges = stream.unread().product(tuples), stream.unread().past(tuples).edges
    cone = multiply(cone, edges) if edges else cone
    if min(cone[-1]) >= 0:
        return cone
    return [[-c for c in row] for row in cone] if max(cone[-1]) <= 0 else None


def _from_a_cone(forms: Matrix, cone: Matrix) -> arb_mat:
    """Return balls that hold a positive multiple of the forms' values at each vector of a cone.

    They hold the values at each corner, scaled to one size, and so all points between those.
    """
    images = [list(map(int, v)) for v in transposed(multiply(forms, cone))]
    scaled = [[arb(c) / sum(map(abs, v)) for c in v] for v in images]
    return arb_mat([[reduce(arb.union, entries)] for entries in zip(*scaled)])
