"""A number field ℚ(t), and its numbers: polynomials in t, modulo the minimal polynomial of t."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from numbers import Rational
from operator import index, mul

from flint import acb, fmpq, fmpq_mat, fmpq_poly

from ...errors import describe
from ...support.locks import at_precision
from ..constants.balls import GUARD_BITS, accuracy, scaled_bounds

T = fmpq_poly([0, 1])
# Bits of precision first tried for a floor: nearly always enough for short coefficients.
_FIRST_FLOOR_BITS = 128
# A power with an exponent up to this is reduced by the modulus only once, at the end.
_SMALL_POWER = 4
# FLINT's extended gcd is quadratic in the coefficients' length. In a field of degree n, we divide
# by linear algebra once they have about n² times this many bits.
_LONG_BITS = 32


class NumberField:
    """The field ℚ(t), where t is a root of the irreducible polynomial `modulus`.

    `ball` bounds the root that t is, at the working precision. Numbers can be ordered only if that
    is given, and real.
    """

    def __init__(self, modulus: fmpq_poly, ball: Callable[[], acb] | None = None) -> None:
        self.degree: int = modulus.degree()
        self.modulus, self.ball = modulus / modulus[self.degree], ball
        self._powers: dict[int, list[int]] = {}
        self.one = Number(self, fmpq_poly([1]))

    def number(self, polynomial: fmpq_poly) -> Number:
        """Return the number that is this polynomial at t."""
        return Number(self, polynomial % self.modulus)

    def scaled_powers(self, bits: int) -> list[int]:
        """Return for each k below the degree an integer that differs from t^k 2^bits by under 2."""
        working = bits + GUARD_BITS
        while bits not in self._powers:
            assert self.ball
            t = at_precision(working, self.ball).real
            balls = [at_precision(working, pow, t, k) for k in range(1, self.degree)]
            if all(accuracy(ball) > bits for ball in balls):
                # The radii are below 2^-bits, so each of these bounds is at most 3 too low.
                lows = [int(scaled_bounds(ball, bits)[0]) for ball in balls]
                self._powers[bits] = [1 << bits, *[low + 1 for low in lows]]
            working *= 2
        return self._powers[bits]


class Number:
    """An exact number of a number field.

    It has + - * / ** // %, `abs` and comparisons, with other numbers, ints and Fractions.
    """

    __slots__ = ("_field", "_integers", "_polynomial")

    def __init__(self, field: NumberField, polynomial: fmpq_poly) -> None:
        self._field, self._polynomial = field, polynomial
        self._integers: tuple[int, ...] = ()

    def norm(self) -> Fraction:
        """Return the product of this number's conjugates."""
        return _fraction(self._field.modulus.resultant(self._polynomial))

    def trace(self) -> Fraction:
        """Return the sum of this number's conjugates."""
        matrix = _multiplication(self)
        return _fraction(sum(matrix[i, i] for i in range(self._field.degree)))

    def charpoly(self) -> list[Fraction]:
        """Return the coefficients of its characteristic polynomial over ℚ, from the constant term
        to the leading 1. Its roots are the number's conjugates."""
        return list(map(_fraction, _multiplication(self).charpoly().coeffs()))

    def __repr__(self) -> str:
        return str(self._polynomial.str(var="t"))

    # Arithmetic

    def _other(self, other: object) -> fmpq_poly | fmpq | int:
        """Convert the other operand to a polynomial in t or a rational, or raise `TypeError`."""
        if type(other) is Number and other._field is self._field:
            return other._polynomial
        if type(other) is int or type(other) is fmpq:
            return other
        if type(other) is Fraction:
            return fmpq(*other.as_integer_ratio())
        if isinstance(other, Rational):
            return fmpq(index(other.numerator), index(other.denominator))
        raise TypeError(f"it combines an entry with {describe(other)}")

    def __add__(self, other: object) -> Number:
        return Number(self._field, self._polynomial + self._other(other))

    def __sub__(self, other: object) -> Number:
        return Number(self._field, self._polynomial - self._other(other))

    def __mul__(self, other: object) -> Number:
        return Number(self._field, self._polynomial * self._other(other) % self._field.modulus)

    def __truediv__(self, other: object) -> Number:
        if type(other) is Number and other._field is self._field:
            return scaled_to_one([self, other])[0]
        return Number(self._field, self._polynomial / self._other(other))

    def __pow__(self, k: int) -> Number:
        if 0 <= (k := index(k)) <= _SMALL_POWER:
            return Number(self._field, self._polynomial**k % self._field.modulus)
        if k < 0:
            return (1 / self) ** -k
        return (self * self) ** (k // 2) * self ** (k % 2)

    def __floordiv__(self, other: object) -> int:
        return divmod(self, other)[0]

    def __divmod__(self, other: object) -> tuple[int, Number]:
        if other is self._field.one:
            return (k := self.__floor__()), Number(self._field, self._polynomial - k)
        return (k := (self / other).__floor__()), self - as_number(self, other) * k

    def __mod__(self, other: object) -> Number:
        return divmod(self, other)[1]

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: object) -> Number:
        return as_number(self, other) - self

    def __rtruediv__(self, other: object) -> Number:
        return as_number(self, other) / self

    def __rfloordiv__(self, other: object) -> int:
        return as_number(self, other) // self

    def __rmod__(self, other: object) -> Number:
        return as_number(self, other) % self

    def __neg__(self) -> Number:
        return Number(self._field, -self._polynomial)

    def __pos__(self) -> Number:
        return self

    def __abs__(self) -> Number:
        return -self if self < 0 else self

    # Order

    def __floor__(self) -> int:
        """Return the floor, doubling the precision until both bounds have the same one.

        The loop ends: a rational has exact bounds, and an irrational is never an integer.
        """
        denominator, *coefficients = integers_of(self)
        error, bits = 2 * sum(map(abs, coefficients[1:])), _FIRST_FLOOR_BITS
        while True:
            value: int = sum(map(mul, coefficients, self._field.scaled_powers(bits)))
            floor = ((value - error) >> bits) // denominator
            if value + error < (floor + 1) * denominator << bits:
                return floor
            bits *= 2

    def __ceil__(self) -> int:
        return -(-self).__floor__()

    def __lt__(self, other: object) -> bool:
        return (self - other).__floor__() < 0

    def __gt__(self, other: object) -> bool:
        return (self - other).__ceil__() > 0

    def __le__(self, other: object) -> bool:
        return not self > other

    def __ge__(self, other: object) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        return other is not None and (self - other)._polynomial.is_zero()

    def __hash__(self) -> int:
        is_rational = self._polynomial.degree() < 1
        return hash(_fraction(self._polynomial[0]) if is_rational else integers_of(self))

    def __bool__(self) -> bool:
        return not self._polynomial.is_zero()


# Users' algorithms are given `Number`s, so internal helpers are functions, and not public methods.


def field_of(x: Number) -> NumberField:
    return x._field


def polynomial_of(x: Number) -> fmpq_poly:
    """Return x as a polynomial in the generator of its field."""
    return x._polynomial


def integers_of(x: Number) -> tuple[int, ...]:
    """Return x's denominator, and then its numerator's coefficients from the constant term on."""
    if not x._integers:
        x._integers = int(x._polynomial.denom()), *map(int, x._polynomial.numer().coeffs())
    return x._integers


def as_number(like: Number, value: object) -> Number:
    """Return a rational value as a number in the field of `like`. A `Number` is left as it is."""
    return value if type(value) is Number else Number(like._field, fmpq_poly([like._other(value)]))


def scaled_to_one(v: Sequence[Number]) -> list[Number]:
    """Return the vector divided by its last entry."""
    *others, last = v
    field, n = last._field, last._field.degree
    if not last:
        raise ZeroDivisionError("division by zero")
    if height(last._polynomial) < _LONG_BITS * (n * n + 16):
        inverse = Number(field, last._polynomial.xgcd(field.modulus)[1])
        return [*[inverse if c is field.one else c * inverse for c in others], field.one]
    columns = fmpq_mat([[c._polynomial[i] for c in others] for i in range(n)])
    ratios = _multiplication(last).transpose().solve(columns, algorithm="fflu")
    return [*[Number(field, fmpq_poly(row)) for row in ratios.transpose().tolist()], field.one]


def minimal_polynomial(x: Number) -> fmpq_poly:
    """Return the monic minimal polynomial of x, of which its characteristic one is a power."""
    power = _multiplication(x).charpoly()
    return power // power.gcd(power.derivative())


def in_basis(basis: Sequence[Number], numbers: Sequence[Number]) -> list[list[fmpq]] | None:
    """Return each number's rational coordinates in the basis; None unless they exist uniquely."""
    degree = basis[0]._field.degree
    return solved(
        [[c._polynomial[i] for c in (*basis, *numbers)] for i in range(degree)], len(basis)
    )


def solved(rows: list[list[fmpq]], size: int) -> list[list[fmpq]] | None:
    """Return the coordinates of each later column of a matrix in its first `size` columns.

    None means that some do not exist, or are not unique.
    """
    echelon, rank = fmpq_mat(rows).rref()
    if rank != size or not echelon[size - 1, size - 1]:
        return None
    return [[echelon[i, j] for i in range(size)] for j in range(size, len(rows[0]))]


def height(polynomial: fmpq_poly) -> int:
    """Return the bit length of the largest coefficient, once denominators are cleared."""
    return int(polynomial.numer().height_bits())


def _multiplication(x: Number) -> fmpq_mat:
    """Return the matrix of multiplication by x: its rows are the coefficients of x, x t, x t², …"""
    n, rows = x._field.degree, [x._polynomial]
    while len(rows) < n:
        rows.append(rows[-1].left_shift(1) % x._field.modulus)
    return fmpq_mat([[row[i] for i in range(n)] for row in rows])


def _fraction(q: fmpq) -> Fraction:
    return Fraction(int(q.p), int(q.q))
