"""The minimal polynomial that a number seems to have, from the relations among its powers."""

from collections.abc import Iterator

from flint import arb, fmpz_poly
from gmpy2 import mpq

from ...errors import InputExhausted, checked_int
from ...expression.arithmetic import component, power
from ...expression.base import Expr
from ...reals.constants.balls import EXACT, GUARD_BITS, magnitude
from ...support.graph import postorder
from ...support.locks import at_precision
from ...support.progress import progress_bar
from .integer_relations import DEFAULT_HEIGHT, MOST_COORDINATES, Search, checked_height
from .linear_forms import FormValues, input_bits
from .near_misses import SURPRISE_BITS, chance_bits, is_doubtful

_FACTORED_ROWS = 8  # LLL puts a true polynomial among this many first rows of its basis


def guess_minpoly(x: Expr, degree: int, height: int | None) -> list[list[int] | None]:
    """Return each coordinate's polynomial, as its coefficients from the highest, or else None."""
    degree = checked_int("the degree", degree, 1, MOST_COORDINATES)
    height = None if height is None else checked_height(height)
    return [_guess(component(x, i), degree, height) for i in range(x.dim)]


def _guess(t: Expr, degree: int, height: int | None) -> list[int] | None:
    """Return the polynomial of one number.

    If the input's accuracy was not stated, a polynomial that fits fewer than four fifths of its
    digits is set aside. The best of those is returned only if no other is found.
    """
    value = FormValues(t)
    value.reach(2 * input_bits(t))
    _check_the_input(value)
    may_be_wrong = value.shortfall and any(map(is_doubtful, postorder(t)))
    known = _bits_of_agreement([], value)
    height = height or (1 << max(known, 0) if value.shortfall else DEFAULT_HEIGHT)
    near_misses = []
    for p in _factors(t, degree, height, known if value.shortfall else EXACT):
        value.reach(chance_bits(p) + GUARD_BITS)
        bits = _bits_of_agreement(p, value)
        if max(map(abs, p)) > height or (surprise := bits - chance_bits(p)) < SURPRISE_BITS:
            continue
        if may_be_wrong and 5 * bits < 4 * known:
            near_misses.append((surprise, p))
        elif may_be_wrong or FormValues(_powers(t, len(p) - 1)).are_zero([p]) is not False:
            return p
    return max(near_misses)[1] if near_misses else None


def _factors(t: Expr, degree: int, height: int, known: int) -> Iterator[list[int]]:
    """Yield the irreducible factors of short polynomials that are small at t, which is known
    to that many bits.

    A higher degree needs more digits of t, so the search is repeated with lower degrees.
    """
    seen = set()
    while degree:
        search = Search(_powers(t, degree), height)
        with progress_bar(min(search.bits_expected, known), "bit", None) as bar:
            for rows in search.stages(bar):
                for row in rows[:_FACTORED_ROWS]:
                    for factor, _ in fmpz_poly(row[::-1]).factor()[1]:
                        if (p := tuple(map(int, factor.coeffs()[::-1]))) not in seen:
                            seen.add(p)
                            yield list(p)
        _check_the_input(search.values)
        degree = max(degree * 4 // 5, min(degree - 1, 8))


def _check_the_input(values: FormValues) -> None:
    """Raise what has stopped the input, unless that is the end of its digits."""
    if not isinstance(values.shortfall, InputExhausted | None):
        raise values.shortfall


def _powers(t: Expr, degree: int) -> Expr:
    return power(t, tuple(map(mpq, range(degree, 0, -1))))


def _bits_of_agreement(p: list[int], value: FormValues) -> int:
    """Return to how many bits t agrees with a root of p, by Newton's estimate; with no p, to how
    many it is known.

    Distances are divided by 1 + t², since the density of roots of random polynomials falls like
    that. That would flatter a t far beyond p's roots, or a tiny t ≠ 0 with p = x, so both give 0.
    """
    t, f = value.balls[0], fmpz_poly(p[::-1])
    if p and (abs(t) > 2 * max(map(abs, p)) or (p == [1, 0] and not t.contains(0))):
        return 0

    def distance() -> arb:
        step = f(t.mid()) / f.derivative()(t.mid()) if p else 0
        return (abs(step) + t.rad()) / (1 + t.mid() * t.mid())

    return -magnitude(at_precision(2 * value.working_bits, distance))
