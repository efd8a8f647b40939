"""Arithmetic on closed-form constants.

These functions fold rationals, refuse what is undefined or too large, and settle every question
that a ball cannot (is this zero? is it real?), so that a term's balls always shrink to its value.
"""

from collections.abc import Sequence
from functools import cmp_to_key

import gmpy2
from flint import acb, fmpq_poly
from gmpy2 import mpq, mpz

from ...errors import BadValue, Pole, counted, describe
from ...support.graph import fold, postorder
from ...support.limits import MAX_CONSTANT_BITS, MAX_DEGREE, MAX_EXPONENT
from ..constants import isolation
from ..constants.terms import CONSTANTS, Term, ball, sole
from .questions import QUICK_BITS, away_from_zero, checked, refine, roughly, too_large

# For k above this, z^k is written as exp(k log z), whose size can be checked before it is computed.
_LARGEST_MULTIPLIED_POWER = 1 << 22

# Small integers have their terms made in advance, since that costs more than parsing them.
_SMALL_INTEGERS = {n: Term("num", data=mpq(n)) for n in range(-1, 128)}


def number(value: int | mpz | mpq) -> Term:
    return _SMALL_INTEGERS.get(value) or Term("num", data=mpq(value))


ZERO, ONE, MINUS_ONE, HALF = number(0), number(1), number(-1), number(mpq(1, 2))
I, PI = Term("I"), Term("pi")  # noqa: E741


def length(q: mpq) -> int:
    """Return the number of bits in the longer of a rational's numerator and denominator."""
    return int(max(q.numerator.bit_length(), q.denominator.bit_length()))


def _folded(q: mpq) -> Term | None:
    """Return the term for the rational result of an operation, or None if it is too long.

    On None the caller keeps the operation unevaluated, and raises only if its value is too large.
    """
    return number(q) if length(q) <= MAX_CONSTANT_BITS else None


def is_zero(z: Term) -> bool:
    """Return whether z is exactly zero, with proof, or raise if that cannot be decided."""
    return away_from_zero(z, "a value is zero") is None


def _tells_real(value: acb) -> bool:
    """Return whether the ball's imaginary part is exactly 0 or excludes 0: real, or surely not."""
    return bool(value.imag.is_zero() or not value.imag.contains(0))


def as_real(z: Term) -> Term | None:
    """Return a term equal to z whose `is_real` is set, or None if z is proved not to be real."""
    if z.is_real:
        return z
    value = refine(z, _tells_real, QUICK_BITS)
    if _tells_real(value):
        is_real = value.imag.is_zero()
    else:
        is_real = away_from_zero(subtract(z, conjugate(z)), "a value is real") is None
    return Term("real", z) if is_real else None


def require_real(z: Term, role: str) -> Term:
    """Return z as a real term, or raise `BadValue` with a message that calls it `role`."""
    if real := as_real(z):
        return real
    raise BadValue(f"{role} is not real")


def real_value(z: Term, given: object, why_not: str = "") -> Term:
    """Return z as a real term, or raise `BadValue` about the user's input `given`.

    `why_not` is advice for the message. Without it, advice is chosen from the parts of z.
    """
    if real := as_real(z):
        return real
    for part in [] if why_not else postorder(z):
        if part.op == "rootof" and not part.is_real:
            why_not = real_roots_come_first(len(real_roots_of(part.data[0])))
        elif part.op == "exp" and not part.is_real:
            # An exponential that is not real usually comes from a power such as (-8)^(1/3).
            why_not = "For the real odd root of a negative number, write real_root(a, n)"
    raise BadValue(f"{describe(given)} is not real" + (why_not and f". {why_not}"))


def real_roots_come_first(count: int) -> str:
    """Return a sentence that tells a user the indices of a polynomial's `count` real roots."""
    if not count:
        return "The polynomial has no real root"
    indices = "the index 0" if count == 1 else f"the indices 0 to {count - 1}"
    return f"The polynomial has {counted(count, 'real root')}, at {indices}"


def sign(z: Term) -> int:
    """Return the sign of a real term as -1, 0 or 1, with proof."""
    if z.op == "num":
        return int(gmpy2.sign(z.data))
    value = away_from_zero(z, "a value is zero")
    return 0 if value is None else 1 if value.real > 0 else -1


def conjugate(z: Term) -> Term:
    """Return the complex conjugate of z.

    Conjugation passes through every operation, since none is applied on its branch cut.
    """

    def visit(term: Term, operands: list[Term]) -> Term:
        if term.is_real:
            return term
        if term is I:
            return negate(I)
        if term.op == "rootof":
            return Term("rootof", data=(term.data[0], term.data[1] ^ 1))
        return Term(term.op, *operands, data=term.data)

    return fold(postorder(z), visit)


def add(a: Term, b: Term) -> Term:
    if a.op == b.op == "num":
        return _folded(a.data + b.data) or checked(Term("add", a, b))
    return b if a is ZERO else a if b is ZERO else Term("add", a, b)


def multiply(a: Term, b: Term) -> Term:
    if a.op == b.op == "num":
        return _folded(a.data * b.data) or checked(Term("mul", a, b))
    if a is ZERO or b is ZERO:
        return ZERO
    return b if a is ONE else a if b is ONE else checked(Term("mul", a, b))


def negate(z: Term) -> Term:
    return multiply(MINUS_ONE, z)


def subtract(a: Term, b: Term) -> Term:
    return add(a, negate(b))


def divide(a: Term, b: Term) -> Term:
    if away_from_zero(b, "a denominator is zero") is None:
        raise Pole("division by zero")
    return multiply(a, number(1 / b.data) if b.op == "num" else Term("inv", b))


def power(z: Term, w: Term) -> Term:
    """Return the principal value of z^w."""
    if w.op != "num" or w.data.denominator > MAX_EXPONENT:
        if is_zero(z) and (s := sign(require_real(w, "a power of 0"))) >= 0:
            return ZERO if s else ONE
        return exp(multiply(w, log(z)))
    p, q = int(w.data.numerator), int(w.data.denominator)
    if q > 1:
        z = _root(z, q)
    return _integer_power(z, p) if p >= 0 else divide(ONE, _integer_power(z, -p))


def is_too_long(q: mpq, k: int) -> bool:
    """Return whether the rational q^k is sure to be longer than a formula's numbers may be."""
    return (length(q) - 1) * abs(k) > MAX_CONSTANT_BITS


def _integer_power(z: Term, k: int) -> Term:
    """Return z^k for an integer k >= 0, or raise `BadValue` if its value is too large."""
    if k <= 1:
        return z if k else ONE
    if z in (ZERO, ONE, MINUS_ONE):
        return z if k % 2 else multiply(z, z)
    if z.op == "num" and not is_too_long(z.data, k) and (exact := _folded(z.data**k)):
        return exact
    if k <= _LARGEST_MULTIPLIED_POWER:
        return checked(Term("pow", z, data=k))
    z, negative = _off_the_cut(z)
    value = ZERO if z is ZERO else exp(multiply(number(k), log(z)))
    return negate(value) if negative and k % 2 else value


def _off_the_cut(z: Term) -> tuple[Term, bool]:
    """Return (-z, True) if z is a negative real, and otherwise (z, False).

    The negative reals are the branch cut of roots and logarithms. An exact zero becomes `ZERO`.
    """
    real = as_real(z)
    if real is None:
        return z, False
    s = sign(real)
    return (real, False) if s > 0 else (multiply(number(s), real), s < 0)


def _root_off_the_cut(z: Term, k: int) -> Term:
    """Return the principal k-th root of a z that is not a negative real.

    The root of a rational that is an exact k-th power is returned as a rational.
    """
    if z.op == "num":
        p, is_exact = gmpy2.iroot(z.data.numerator, k)
        if is_exact and (q := gmpy2.iroot(z.data.denominator, k))[1]:
            return number(mpq(p, q[0]))
    return Term("root", z, data=k)


def _root(z: Term, k: int) -> Term:
    """Return the principal k-th root of any z. For a negative z, that root is not real."""
    z, negative = _off_the_cut(z)
    root = _root_off_the_cut(z, k)
    if negative:
        return multiply(root, I if k == 2 else exp(multiply(multiply(number(mpq(1, k)), I), PI)))
    return root


def real_root(z: Term, index: Term) -> Term:
    """Return the real `index`-th root of a real z. An odd root of a negative z is negative."""
    if index.op != "num" or index.data.denominator != 1 or (k := int(index.data)) < 1:
        raise BadValue("the index of a root must be a positive integer")
    z, negative = _off_the_cut(require_real(z, "the number under a real root"))
    if negative and k % 2 == 0:
        raise BadValue("an even root of a negative number is not real")
    root = _root_off_the_cut(z, k) if 1 < k <= MAX_EXPONENT else power(z, number(mpq(1, k)))
    return negate(root) if negative else root


def exp(z: Term) -> Term:
    if z is ZERO:
        return ONE
    z = as_real(z) or z
    if roughly(z).real.abs_lower() > MAX_CONSTANT_BITS:
        raise too_large()
    return checked(Term("exp", z))


def log(z: Term, base: Term | None = None) -> Term:
    """Return the principal logarithm of z, which is the natural one unless `base` is given."""
    if base is not None:
        return divide(log(z), log(base))
    z, negative = _off_the_cut(z)
    if z is ZERO:
        raise Pole("the logarithm of zero is undefined")
    if z.op == "exp" and z.operands[0].is_real:
        value = z.operands[0]
    else:
        value = ZERO if z is ONE else Term("log", z)
    return add(value, multiply(I, PI)) if negative else value


def real_roots(polynomial: fmpq_poly) -> list[Term]:
    """Return the real roots from the least, with multiplicity, as sympy's CRootOf counts them."""
    parts = factors(polynomial)
    roots = [root for factor, count in parts for root in real_roots_of(factor) * count]
    if len(parts) > 1 or parts[0][1] > 1:
        roots.sort(key=cmp_to_key(lambda a, b: 0 if a is b else sign(subtract(a, b))))
    return roots


def which(z: Term, candidates: Sequence[Term]) -> int:
    """Return the index of the candidate that equals z. The caller knows that exactly one does."""

    def near(left: Sequence[Term]) -> list[Term]:
        value = ball(z)
        return [c for c in left if ball(c).overlaps(value)]

    return candidates.index(sole(candidates, near))


def factors(polynomial: fmpq_poly) -> list[tuple[tuple[int, ...], int]]:
    """Return each irreducible factor's coefficients, constant first, with its multiplicity."""
    if not 1 <= polynomial.degree() <= MAX_DEGREE:
        raise BadValue(f"the degree of a polynomial must be between 1 and {MAX_DEGREE:,}")
    return [(tuple(map(int, f.coeffs())), k) for f, k in polynomial.numer().factor()[1]]


def real_roots_of(irreducible: Sequence[int]) -> list[Term]:
    """Return the real roots of an irreducible polynomial, from the least."""
    if len(irreducible) == 2:
        return [number(mpq(-irreducible[0], irreducible[1]))]
    count = len(isolation.real_balls(tuple(irreducible)))
    return [Term("rootof", data=(tuple(irreducible), k)) for k in range(count)]


def roots_of(irreducible: Sequence[int]) -> list[Term]:
    """Return an irreducible polynomial's real roots, and then the others, which cost far more."""
    real = real_roots_of(irreducible)
    others = range(len(real) - (len(irreducible) - 1), 0)
    return real + [Term("rootof", data=(tuple(irreducible), k)) for k in others]


def named_constant(name: str) -> Term | None:
    """Return the term for a constant such as `pi`, `e` or `phi`, or None for an unknown name."""
    match name:
        case "E" | "e":
            return exp(ONE)
        case "GoldenRatio" | "phi":
            return multiply(HALF, add(ONE, _root(number(5), 2)))
        case "TribonacciConstant":
            return real_roots_of([-1, -1, -1, 1])[0]
    return Term(name) if name in CONSTANTS else None
