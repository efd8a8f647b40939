"""Functions of terms beyond arithmetic: where each is defined, and what it is at the edges."""

from functools import reduce

import gmpy2
from flint import fmpz_poly
from gmpy2 import mpq

from ...errors import BadValue, Pole, brief
from ...support.limits import MAX_CONSTANT_BITS
from ..constants.terms import (
    LARGEST_BESSEL_ARGUMENT,
    LARGEST_BESSEL_ORDER,
    LARGEST_POLYLOG_ORDER,
    LARGEST_ZETA_ARGUMENT,
    Term,
)
from .operations import (
    HALF,
    MINUS_ONE,
    ONE,
    PI,
    ZERO,
    I,
    add,
    as_real,
    conjugate,
    divide,
    exp,
    is_zero,
    log,
    multiply,
    negate,
    number,
    power,
    require_real,
    sign,
    subtract,
)
from .questions import checked, nearest_integer, roughly, too_large

# A binomial coefficient with more factors than this is cheaper to compute by the gamma function.
_LONGEST_PRODUCT = 200
# With an argument above this, a binomial coefficient is not computed from (too large) factorials.
_LARGEST_FACTORIAL = 100_000


def _real_argument(name: str, z: Term) -> Term:
    return require_real(z, f"the argument of {name}")


def not_real(name: str) -> BadValue:
    return BadValue(f"{name} is not real at this argument")


def _pole(name: str) -> Pole:
    return Pole(f"{name} has a pole at this argument")


def _limit_size(name: str, z: Term, limit: int) -> None:
    """Raise `BadValue` if a ball shows that the argument z of `name` exceeds `limit` in size."""
    if roughly(z).abs_lower() > limit:
        raise BadValue(f"an argument of {name} is too large: the limit is {limit:,}")


# Parts and signs


def real_part(z: Term) -> Term:
    return z if z.is_real else Term("real", multiply(HALF, add(z, conjugate(z))))


def imaginary_part(z: Term) -> Term:
    return real_part(multiply(negate(I), z))


def signum(z: Term) -> Term:
    return number(sign(_real_argument("sign", z)))


def absolute(z: Term) -> Term:
    if real := as_real(z):
        return multiply(signum(real), real)
    return power(Term("real", multiply(z, conjugate(z))), HALF)


def angle(y: Term, x: Term) -> Term:
    """Return atan2(y, x), the angle of the point (x, y), in (-π, π]."""
    y, x = (require_real(part, "an argument of atan2") for part in (y, x))
    # If x > 0, then atan2(y, x) is atan(y/x). This avoids finding the sign of y, which may be hard.
    if roughly(x).real > 0:
        return inverse("atan", divide(y, x))
    if is_zero(y) and is_zero(x):
        raise Pole("atan2 is undefined at the origin")
    return imaginary_part(log(add(x, multiply(I, y))))


# Integer parts


def floor(z: Term) -> Term:
    if z.op == "num":
        return number(z.data.numerator // z.data.denominator)
    z = require_real(z, "a number whose integer part is taken")
    n = nearest_integer(z)
    return number(n - 1 if sign(subtract(z, number(n))) < 0 else n)


def ceiling(z: Term) -> Term:
    return negate(floor(negate(z)))


def modulo(a: Term, b: Term) -> Term:
    """Return a - b floor(a / b), which has the sign of b, as in Python."""
    return subtract(a, multiply(b, floor(divide(a, b))))


def _as_integer(z: Term) -> int | None:
    """Return z as an int if it is exactly an integer, and otherwise None.

    A term whose `is_real` is not set gives None.
    """
    if z.op == "num":
        return int(z.data) if z.data.denominator == 1 else None
    if not (z.is_real and z.probe.contains_integer()):
        return None
    n = nearest_integer(z)
    return None if sign(subtract(z, number(n))) else n


# Trigonometric and hyperbolic functions


def entire(name: str, z: Term) -> Term:
    """Return the function `name` at z, where `name` is sin, cos, sinh, cosh or erf.

    Except for erf, raise BadValue if the value would be too large, as for cosh of a huge z.
    """
    z = as_real(z) or z
    is_circular = name in ("sin", "cos")
    if name != "erf" and not (is_circular and z.is_real):
        size = roughly(z)
        if (size.imag if is_circular else size.real).abs_lower() > MAX_CONSTANT_BITS:
            raise too_large()
    return checked(Term(name, z))


def ratio(top: str | None, bottom: str, z: Term) -> Term:
    """Return top(z) / bottom(z), for two names that `entire` takes. A `top` of None means 1."""
    return divide(entire(top, z) if top else ONE, entire(bottom, z))


def tanh(z: Term) -> Term:
    """Return tanh(z). For a real z this avoids sinh and cosh, which may be too large."""
    real = as_real(z)
    return checked(Term("tanh", real)) if real else ratio("sinh", "cosh", z)


def coth(z: Term) -> Term:
    return divide(ONE, tanh(real)) if (real := as_real(z)) else ratio("cosh", "sinh", z)


def inverse(name: str, z: Term) -> Term:
    """Return the inverse function `name`, such as asin, at z. Raise unless the value is real."""
    z = _real_argument(name, z)
    return checked(Term(name, z if name in ("atan", "asinh") else _in_domain(name, z)))


def _in_domain(name: str, z: Term) -> Term:
    """Return a real z after checking that it lies in the domain of asin, acos, acosh or atanh.

    At an end of the domain, return exactly 1 or -1, because a ball around z would reach outside.
    """
    above, below = sign(subtract(z, ONE)), sign(add(z, ONE))
    if above < 0 if name == "acosh" else above > 0 or below < 0:
        raise not_real(name)
    if above and below:
        return z
    if name == "atanh":
        raise _pole(name)
    return MINUS_ONE if above else ONE


def inverse_of_reciprocal(name: str, z: Term) -> Term:
    """Return the inverse function `name` at 1 / z, as acot(z) is atan(1 / z). acot(0) is π/2."""
    if name == "atan" and is_zero(z):
        return multiply(HALF, PI)
    return inverse(name, divide(ONE, z))


# Gamma and zeta


def _gamma_pole(z: Term) -> int | None:
    """Return z as an int if it is a pole of Γ (0, -1, -2, …), and otherwise None."""
    n = None if roughly(z).real > 0 else _as_integer(z)
    return n if n is not None and n <= 0 else None


def gamma(z: Term) -> Term:
    z = as_real(z) or z
    if (n := _gamma_pole(z)) is not None:
        raise Pole(f"gamma has a pole at {brief(n)}")
    if roughly(z).real.abs_lower() > MAX_CONSTANT_BITS:
        raise too_large()
    value = checked(Term("gamma", z))
    is_integer = z.op == "num" and z.data.denominator == 1
    return number(gmpy2.fac(int(z.data) - 1)) if is_integer else value


def factorial(z: Term) -> Term:
    if (n := _gamma_pole(add(z, ONE))) is not None:
        raise Pole(f"factorial has a pole at {brief(n - 1)}")
    return gamma(add(z, ONE))


def binomial(n: Term, k: Term) -> Term:
    """Return n choose k, for real n and k. As in sympy, a negative integer k gives 0."""
    n, k = _real_argument("binomial", n), _real_argument("binomial", k)
    if (count := _as_integer(k)) is not None:
        if count < 0:
            return ZERO
        if count <= _LONGEST_PRODUCT:
            factors = [multiply(add(n, number(-j)), number(mpq(1, j + 1))) for j in range(count)]
            return reduce(multiply, factors, ONE)
        if (top := _as_integer(n)) is not None:
            return _integer_binomial(top, count)
    rest = subtract(n, k)
    if _gamma_pole(add(rest, ONE)) is not None:
        return ZERO
    if _gamma_pole(add(n, ONE)) is None and any(
        roughly(z).abs_lower() > _LARGEST_FACTORIAL for z in (n, k, rest)
    ):
        return checked(Term("binomial", n, k))
    return divide(factorial(n), multiply(factorial(k), factorial(rest)))


def _integer_binomial(n: int, k: int) -> Term:
    """Return the binomial coefficient of any integer n and k >= 0, or raise if it is too large."""
    if n < 0:
        value = _integer_binomial(k - n - 1, k)
        return negate(value) if k % 2 else value
    k = min(k, n - k)
    if k < 0:
        return ZERO
    if min(n, k * (n // max(k, 1)).bit_length()) > MAX_CONSTANT_BITS:
        raise too_large()
    return number(gmpy2.comb(n, k))


def zeta(z: Term) -> Term:
    z = as_real(z) or z
    if not (z.is_real and roughly(z).real > 0):
        _limit_size("zeta", z, LARGEST_ZETA_ARGUMENT)
    if is_zero(subtract(z, ONE)):
        raise Pole("zeta has a pole at 1")
    return checked(Term("zeta", z))


# Lambert, Bessel, polylogarithm


def lambert_w(z: Term, branch: Term = ZERO) -> Term:
    """Return the real w with w exp(w) = z, on the branch 0 or -1 of Lambert's W."""
    z = _real_argument("LambertW", z)
    if branch not in (ZERO, MINUS_ONE):
        raise BadValue("the branch of LambertW must be 0 or -1: the others are not real")
    side = sign(add(z, exp(MINUS_ONE)))
    if side < 0 or (branch is MINUS_ONE and sign(z) > 0):
        raise not_real("LambertW")
    if side == 0:
        return MINUS_ONE
    if branch is ZERO:
        return checked(Term("LambertW", z))
    if is_zero(z):
        raise _pole("LambertW")
    return checked(Term("LambertW", z, branch))


def bessel(name: str, order: Term, z: Term) -> Term:
    """Return the Bessel function `name`, besselj or besseli, of a real order at a real z.

    For an integer order the function is entire. For any other, it is not real at z < 0.
    """
    order, z = _real_argument(name, order), _real_argument(name, z)
    _limit_size(name, order, LARGEST_BESSEL_ORDER)
    _limit_size(name, z, LARGEST_BESSEL_ARGUMENT)
    is_regular = roughly(z).real > 0 and roughly(order).real > -1
    if not is_regular:
        if (n := _as_integer(order)) is not None:
            order = number(n)  # Arb needs a negative integer order exactly, and not as a ball
        elif (side := sign(z)) < 0:
            raise not_real(name)
        elif side == 0:
            if sign(order) < 0:
                raise _pole(name)
            return ZERO
    return checked(Term(name, order, z))


def polylog(order: Term, z: Term) -> Term:
    """Return the polylogarithm of a real order at a real z. Raise unless the value is real."""
    order, z = _real_argument("polylog", order), _real_argument("polylog", z)
    _limit_size("polylog", order, LARGEST_POLYLOG_ORDER)
    side = sign(subtract(z, ONE))
    if side == 0:
        if sign(subtract(order, ONE)) <= 0:
            raise _pole("polylog")
        return zeta(order)
    n = _as_integer(order)  # Arb must be given an integer order exactly, not as a ball
    if n is not None and n <= 0:
        return _rational_polylog(n, z)
    if side > 0:
        raise not_real("polylog")
    if n == 1:
        return negate(log(subtract(ONE, z)))
    return checked(Term("polylog", order if n is None else number(n), z))


def _rational_polylog(order: int, z: Term) -> Term:
    """Return the polylogarithm of an integer order <= 0, which is a rational function of z.

    It is a polynomial in w = z / (1 - z). Each lower order applies z d/dz, which is w (1 + w) d/dw.
    """
    polynomial = fmpz_poly([0, 1])
    for _ in range(-order):
        polynomial = polynomial.derivative() * fmpz_poly([0, 1, 1])
    w, value = divide(z, subtract(ONE, z)), ZERO
    for c in reversed(polynomial.coeffs()):
        value = add(multiply(value, w), number(int(c)))
    return value
