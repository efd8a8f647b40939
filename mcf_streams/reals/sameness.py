"""Proofs that a rewritten constant is still the same number.

The exact test knows algebra and exponentials. These lemmas bring it the other things that sympy
does: splitting a root, and looking up inverse functions and special values.
"""

from math import lcm

import gmpy2
from flint import acb, fmpq
from gmpy2 import mpq

from ..errors import MCFError
from ..graph import fold, postorder
from . import identities, table
from .operations import (
    HALF,
    ONE,
    PI,
    add,
    as_real,
    divide,
    log,
    multiply,
    negate,
    number,
    power,
    sign,
    subtract,
)
from .questions import refine
from .terms import Term

LARGEST_INDEX = 1_000  # of a special value or a power; beyond it, the exact numbers get long
_BITS = 4_096  # far more than it takes to tell two branches apart, even after a cancellation

# For an inverse function: what it undoes, and the slope that is not negative on its branch.
_INVERSES = {
    "log": ("exp", None),
    "atan": ("tan", None),
    "asin": ("sin", "cos"),
    "acos": ("cos", "sin"),
    "atanh": ("tanh", None),
    "asinh": ("sinh", None),
    "acosh": ("cosh", "sinh"),
}


def are_apart(a: Term, b: Term) -> bool:
    """Whether their balls show that they differ."""
    return not refine(subtract(a, b), lambda gap: not gap.contains(0), _BITS).contains(0)


def is_same(original: Term, rewritten: Term) -> bool:
    """True with proof. False proves nothing."""
    while original.op == "real":
        (original,) = original.operands
    try:
        if _has_the_same_power(original, rewritten) or _undoes(original, rewritten):
            return True
        return _is_identity(original, rewritten)
    except MCFError:
        return False


def _is_identity(a: Term, b: Term) -> bool:
    if a is b:
        return True
    gap = subtract(a, b)
    verdict = identities.is_zero(gap)
    if verdict is None and (plainer := fold(postorder(gap), _elementary)) is not gap:
        verdict = identities.is_zero(plainer)
    return verdict is True


def _is_below_one(z: Term) -> bool:
    def is_small(value: acb) -> bool:
        return bool(value.abs_upper() < 1)

    return is_small(refine(z, is_small, _BITS))


def _has_the_same_power(a: Term, b: Term) -> bool:
    """If a^n = b^n, then b / a is 1 or else at least 4/n away from 1."""
    n = lcm(*[term.data for term in postorder(a, b) if term.op == "root"])
    return (
        1 < n <= LARGEST_INDEX
        and _is_below_one(multiply(number(n), subtract(divide(b, a), ONE)))
        and _is_identity(power(a, number(n)), power(b, number(n)))
    )


def _undoes(a: Term, b: Term) -> bool:
    """For a = f(u): b solves the same equation, is on a slope of the same sign, and is near."""
    if a.op not in _INVERSES:
        return False
    forward, slope = _INVERSES[a.op]
    if not (_is_below_one(subtract(a, b)) and _is_identity(table.call(forward, [b]), *a.operands)):
        return False
    if slope is None:
        return True
    real = as_real(b)
    return real is not None and sign(table.call(slope, [real])) >= 0


def _elementary(term: Term, z: list[Term]) -> Term:
    """The same value, by functions that the exact test knows more about."""
    match term.op, z:
        case "erf" | "asin" | "atan" | "asinh" | "atanh", [u] if u.is_real and sign(u) < 0:
            return negate(_elementary(term, [negate(u)]))
        case "log", [u]:
            return _expanded_log(u)
        case "asinh" | "acosh", [u]:
            square = (add if term.op == "asinh" else subtract)(multiply(u, u), ONE)
            return log(add(u, power(square, HALF)))
        case "atanh", [u]:
            return multiply(HALF, log(divide(add(ONE, u), subtract(ONE, u))))
        case "gamma" | "zeta", [u] if u.op == "num" and abs(u.data) <= LARGEST_INDEX:
            if term.op == "gamma" and u.data.denominator == 2:
                return _gamma_of_a_half(int(u.data - mpq(1, 2)))
            if term.op == "zeta" and u.data % 2 == 0 and u.data > 0:
                return _zeta_of_an_even(int(u.data))
    return Term(term.op, *z, data=term.data)


def _expanded_log(u: Term) -> Term:
    """The logarithm, as a sum over the positive factors of u."""
    is_positive = all(part.is_real and part.probe.real > 0 for part in u.operands)
    if not (is_positive and u.op in ("mul", "inv", "pow", "root")):
        return log(u)
    logs = [_expanded_log(part) for part in u.operands]
    if u.op == "mul":
        return add(*logs)
    exponent = mpq(1, u.data) if u.op == "root" else u.data or -1
    return multiply(number(exponent), *logs)


def _gamma_of_a_half(n: int) -> Term:
    """Γ(n + 1/2)."""
    ratio = mpq(gmpy2.fac(2 * abs(n)), 4 ** abs(n) * gmpy2.fac(abs(n)))
    return multiply(number(ratio if n >= 0 else (-1) ** -n / ratio), power(PI, HALF))


def _zeta_of_an_even(n: int) -> Term:
    bernoulli = abs(fmpq.bernoulli(n))
    ratio = mpq(int(bernoulli.p), int(bernoulli.q)) * 2 ** (n - 1) / gmpy2.fac(n)
    return multiply(number(ratio), power(PI, number(n)))
