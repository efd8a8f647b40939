"""Arithmetic on closed-form constants.

These functions fold rationals, refuse what is undefined or too large, and settle every question
that a ball cannot (is this zero? is it real?), so that a term's balls always shrink to its value.
"""

from collections.abc import Callable, Sequence
from functools import cmp_to_key, partial
from typing import Any

import gmpy2
from flint import acb, fmpq_poly
from gmpy2 import mpq

from ..errors import BadValue, Pole, Undecided, brief
from ..graph import fold, postorder
from ..limits import MAX_CONSTANT_BITS, MAX_DEGREE, MAX_EXPONENT, advice, current_budget
from . import identities
from .balls import accuracy, magnitude, precision
from .terms import CONSTANTS, INVERSE_FUNCTIONS, PROBE_BITS, Term, ball, isolated_roots

_TOO_LARGE = f"a number is too large: the limit is {MAX_CONSTANT_BITS:,} bits"


def number(value: Any) -> Term:
    return Term("num", data=mpq(value))


ZERO, ONE, MINUS_ONE, HALF = number(0), number(1), number(-1), number(mpq(1, 2))
I, PI = Term("I"), Term("pi")  # noqa: E741


def _computed(q: mpq) -> Term:
    if max(q.numerator.bit_length(), q.denominator.bit_length()) > MAX_CONSTANT_BITS:
        raise BadValue(_TOO_LARGE)
    return number(q)


def _refine(z: Term, enough: Callable[[acb], bool], bits: int) -> acb | None:
    """A ball that is good enough, if `bits` of precision give one."""
    value, used = z.probe, PROBE_BITS
    while not enough(value):
        if used >= bits:
            return None
        used = min(4 * used, bits)
        with precision(used):
            value = ball(z)
    return value


def _checked(z: Term) -> Term:
    """The term, once it is known to be finite and of a size that we can work with."""
    value = _refine(z, lambda b: b.is_finite(), current_budget())
    if value is None:
        raise Undecided(f"cannot bound the value of {z.op}: it may be undefined here. {advice()}")
    tiny = magnitude(value) < -MAX_CONSTANT_BITS and not value.contains(0)
    if tiny or magnitude(value.abs_lower()) > MAX_CONSTANT_BITS:
        raise BadValue(_TOO_LARGE)
    return z


def _away_from_zero(z: Term, question: str) -> acb | None:
    """A ball around z that leaves out zero, or None if z is exactly zero."""

    def telling(value: acb) -> bool:
        return bool(value.is_zero() or not value.contains(0))

    value = _refine(z, telling, 4 * PROBE_BITS)
    if value is None:
        verdict = identities.is_zero(z)
        if verdict:
            return None
        # A proved non-zero is worth any precision: it is sure to show.
        value = _refine(z, telling, current_budget() + PROBE_BITS if verdict is None else 1 << 30)
        if value is None:
            raise Undecided(f"cannot decide whether {question}. {advice()}")
    return None if value.is_zero() else value


def _is_zero(z: Term) -> bool:
    return _away_from_zero(z, "a value is zero") is None


def as_real(z: Term) -> Term | None:
    """The same value, known to be real; None if it is not real."""
    if z.is_real:
        return z
    value = _refine(z, lambda b: b.imag.is_zero() or not b.imag.contains(0), 4 * PROBE_BITS)
    if value is None:
        real = _away_from_zero(subtract(z, conjugate(z)), "a value is real") is None
    else:
        real = value.imag.is_zero()
    return Term("real", z) if real else None


def _real(z: Term, role: str) -> Term:
    real = as_real(z)
    if real is None:
        raise BadValue(f"{role} is not real")
    return real


def sign(z: Term) -> int:
    """The sign of a real term."""
    value = _away_from_zero(z, "a value is zero")
    return 0 if value is None else 1 if value.real > 0 else -1


def conjugate(z: Term) -> Term:
    """Conjugation passes through every operation, since none is applied on its branch cut."""

    def visit(term: Term, operands: list[Term]) -> Term:
        if term.is_real:
            return term
        if term is I:
            return negate(I)
        if term.op == "rootof":
            coefficients, k = term.data
            roots = isolated_roots(coefficients)
            mirror = roots[k].conjugate(exact=True)
            (k,) = [j for j, root in enumerate(roots) if root.overlaps(mirror)]
            return Term("rootof", data=(coefficients, k))
        return Term(term.op, *operands, data=term.data)

    return fold(postorder(z), visit)


def add(a: Term, b: Term) -> Term:
    if a.op == b.op == "num":
        return _computed(a.data + b.data)
    return b if a is ZERO else a if b is ZERO else Term("add", a, b)


def multiply(a: Term, b: Term) -> Term:
    if a.op == b.op == "num":
        return _computed(a.data * b.data)
    if a is ZERO or b is ZERO:
        return ZERO
    return b if a is ONE else a if b is ONE else _checked(Term("mul", a, b))


def negate(z: Term) -> Term:
    return multiply(MINUS_ONE, z)


def subtract(a: Term, b: Term) -> Term:
    return add(a, negate(b))


def divide(a: Term, b: Term) -> Term:
    if _away_from_zero(b, "a denominator is zero") is None:
        raise Pole("division by zero")
    return multiply(a, number(1 / b.data) if b.op == "num" else Term("inv", b))


def power(z: Term, w: Term) -> Term:
    """The principal value of z^w."""
    if w.op != "num" or w.data.denominator > MAX_EXPONENT:
        if _is_zero(z) and (s := sign(_real(w, "a power of 0"))) >= 0:
            return ZERO if s else ONE
        return exp(multiply(w, log(z)))
    p, q = int(w.data.numerator), int(w.data.denominator)
    if q > 1:
        z = _root(z, q)
    return _integer_power(z, p) if p >= 0 else divide(ONE, _integer_power(z, -p))


def _integer_power(z: Term, k: int) -> Term:
    if k <= 1:
        return z if k else ONE
    if z in (ZERO, ONE, MINUS_ONE):
        return z if k % 2 else multiply(z, z)
    if z.op != "num":
        if k > MAX_CONSTANT_BITS:
            raise BadValue(
                f"the exponent {brief(k)} is too large: the limit is {MAX_CONSTANT_BITS:,}"
            )
        return _checked(Term("pow", z, data=k))
    if (max(abs(z.data.numerator), z.data.denominator).bit_length() - 1) * k > MAX_CONSTANT_BITS:
        raise BadValue(_TOO_LARGE)
    return _computed(z.data**k)


def _off_the_cut(z: Term) -> tuple[Term, bool]:
    """z, or -z if it is a negative real, and whether it was. An exact zero becomes `ZERO`."""
    real = as_real(z)
    if real is None:
        return z, False
    s = sign(real)
    return multiply(number(s), real), s < 0


def _root(z: Term, k: int) -> Term:
    z, negative = _off_the_cut(z)
    root = None
    if z.op == "num":
        (p, exact), (q, also) = (gmpy2.iroot(n, k) for n in (z.data.numerator, z.data.denominator))
        root = number(mpq(p, q)) if exact and also else None
    root = root or Term("root", z, data=k)
    if negative:
        return multiply(root, I if k == 2 else exp(multiply(multiply(number(mpq(1, k)), I), PI)))
    return root


def real_root(z: Term, index: Term) -> Term:
    """The real root of a real number."""
    if index.op != "num" or index.data.denominator != 1 or index.data < 1:
        raise BadValue("the index of a root must be a positive integer")
    z, negative = _off_the_cut(_real(z, "the number under a real root"))
    if negative and index.data.numerator % 2 == 0:
        raise BadValue("an even root of a negative number is not real")
    root = power(z, number(1 / index.data))
    return negate(root) if negative else root


def exp(z: Term) -> Term:
    return ONE if z is ZERO else _function("exp", z)


def log(z: Term, base: Term | None = None) -> Term:
    if base is not None:
        return divide(log(z), log(base))
    z, negative = _off_the_cut(z)
    if z is ZERO:
        raise Pole("the logarithm of zero is undefined")
    value = ZERO if z is ONE else Term("log", z)
    return add(value, multiply(I, PI)) if negative else value


def _function(name: str, z: Term) -> Term:
    z = as_real(z) or z
    if name in INVERSE_FUNCTIONS:
        z = _in_domain(name, _real(z, f"the argument of {name}"))
    if name == "gamma" or name == "zeta":
        z = _off_the_poles(name, z)
    # These grow exponentially, along one axis or the other.
    if name not in (*INVERSE_FUNCTIONS, "zeta", "erf"):
        growing = z.probe.imag if name in ("sin", "cos") else z.probe.real
        if growing.abs_lower() > MAX_CONSTANT_BITS:
            raise BadValue(_TOO_LARGE)
    return _checked(Term(name, z))


def _in_domain(name: str, z: Term) -> Term:
    """The argument of an inverse function, which must give a real value. At an end of the domain
    it is made exact, because a ball around it would reach outside."""
    if name in ("atan", "asinh"):
        return z
    above, below = sign(subtract(z, ONE)), sign(add(z, ONE))
    if above < 0 if name == "acosh" else above > 0 or below < 0:
        raise BadValue(f"{name} is not real at this argument")
    if above and below:
        return z
    if name == "atanh":
        raise Pole("atanh has a pole at this argument")
    return MINUS_ONE if above else ONE


def _off_the_poles(name: str, z: Term) -> Term:
    if name == "zeta" and z.probe.abs_lower() > MAX_DEGREE and not (z.is_real and z.probe.real > 0):
        raise BadValue(f"the argument of zeta is too large: the limit is {MAX_DEGREE:,}")
    value = _refine(z, lambda b: accuracy(b.real) > 1, current_budget()) if z.is_real else None
    n = None if value is None else value.real.unique_fmpz()
    if n is None or sign(subtract(z, number(int(n)))):
        return z
    if n <= 0 if name == "gamma" else n == 1:
        raise Pole(f"{name} has a pole at {brief(int(n))}")
    return number(int(n))


def _absolute(z: Term) -> Term:
    real = as_real(z)
    if real is None:
        return _root(Term("real", multiply(z, conjugate(z))), 2)
    return _off_the_cut(real)[0]


def _real_part(z: Term) -> Term:
    return z if z.is_real else Term("real", multiply(HALF, add(z, conjugate(z))))


def _ratio(top: str | None, bottom: str, z: Term) -> Term:
    return divide(_function(top, z) if top else ONE, _function(bottom, z))


def _of_reciprocal(name: str, z: Term) -> Term:
    return _function(name, divide(ONE, z))


def _angle(y: Term, x: Term) -> Term:
    z = add(_real(x, "an argument of atan2"), multiply(I, _real(y, "an argument of atan2")))
    return _real_part(multiply(negate(I), log(z)))


def real_roots(polynomial: fmpq_poly) -> list[Term]:
    """From the least, with multiplicity, as sympy's CRootOf counts them."""
    parts = factors(polynomial)
    roots = [root for factor, count in parts for root in roots_of(factor) * count if root.is_real]
    if len(parts) > 1:
        roots.sort(key=cmp_to_key(lambda a, b: 0 if a is b else sign(subtract(a, b))))
    return roots


def which(z: Term, candidates: Sequence[Term]) -> int:
    """The position of z among distinct numbers, one of which it is known to equal."""
    bits = PROBE_BITS
    while True:
        with precision(bits):
            value = ball(z)
            near = [i for i, other in enumerate(candidates) if ball(other).overlaps(value)]
        if len(near) == 1:
            return near[0]
        bits *= 4


def factors(polynomial: fmpq_poly) -> list[tuple[tuple[int, ...], int]]:
    """The coefficients of each irreducible factor, and its multiplicity."""
    if not 1 <= polynomial.degree() <= MAX_DEGREE:
        raise BadValue(f"the degree of a polynomial must be between 1 and {MAX_DEGREE:,}")
    return [(tuple(map(int, f.coeffs())), k) for f, k in polynomial.numer().factor()[1]]


def roots_of(irreducible: Sequence[int]) -> list[Term]:
    if len(irreducible) == 2:
        return [number(mpq(-irreducible[0], irreducible[1]))]
    return [Term("rootof", data=(tuple(irreducible), k)) for k in range(len(irreducible) - 1)]


def named_constant(name: str) -> Term | None:
    match name:
        case "E" | "e":
            return exp(ONE)
        case "GoldenRatio" | "phi":
            return multiply(HALF, add(ONE, _root(number(5), 2)))
        case "TribonacciConstant":
            return roots_of([-1, -1, -1, 1])[0]
    return Term(name) if name in CONSTANTS else None


# By sympy's names, which formula text shares.
NAMED_FUNCTIONS: dict[str, Callable[..., Term]] = {
    **{
        name: partial(_function, name)
        for name in ("sin", "cos", "sinh", "cosh", "gamma", "zeta", "erf", *INVERSE_FUNCTIONS)
    },
    "tan": partial(_ratio, "sin", "cos"),
    "cot": partial(_ratio, "cos", "sin"),
    "sec": partial(_ratio, None, "cos"),
    "csc": partial(_ratio, None, "sin"),
    "tanh": partial(_ratio, "sinh", "cosh"),
    "coth": partial(_ratio, "cosh", "sinh"),
    "sech": partial(_ratio, None, "cosh"),
    "csch": partial(_ratio, None, "sinh"),
    "acot": lambda z: multiply(HALF, PI) if _is_zero(z) else _of_reciprocal("atan", z),
    "asec": partial(_of_reciprocal, "acos"),
    "acsc": partial(_of_reciprocal, "asin"),
    "acoth": partial(_of_reciprocal, "atanh"),
    "asech": partial(_of_reciprocal, "acosh"),
    "acsch": partial(_of_reciprocal, "asinh"),
    "atan2": _angle,
    "exp": exp,
    "log": log,
    "ln": log,
    "sqrt": lambda z: _root(z, 2),
    "cbrt": lambda z: real_root(z, number(3)),
    "root": real_root,
    "real_root": real_root,
    "abs": _absolute,
    "Abs": _absolute,
    "sign": lambda z: number(sign(_real(z, "the argument of sign"))),
    "re": _real_part,
    "im": lambda z: _real_part(multiply(negate(I), z)),
    "conjugate": conjugate,
}
