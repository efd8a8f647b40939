"""Terms as elements of a field: which atoms they need, and what is known of each."""

from collections.abc import Hashable
from functools import partial, reduce
from operator import mul

from flint import acb, fmpz, fmpz_poly
from gmpy2 import mpq

from ..graph import fold, postorder
from .balls import rational_ball
from .field import Element, Field, attempt
from .terms import Term, ball

_LARGEST_ORDER = 20_000  # of a root of unity that gets a relation; past it the test is hopeless
_SMOOTH_BITS = 15  # prime factors up to this size are split off, which is instant
_LARGEST_FACTORED_BITS = 10_000


def is_zero(term: Term) -> bool | None:
    """True or False with proof, or None."""
    return attempt(lambda field: field.is_zero(element(field, term)))


def element(field: Field, term: Term) -> Element:
    return fold(postorder(term), lambda node, operands: _convert(field, node, operands))


def _convert(field: Field, term: Term, z: list[Element]) -> Element:
    value = partial(ball, term)
    rational = term.operands[0].data if z and term.operands[0].op == "num" else None
    match term.op:
        case "num":
            return field.number(term.data.numerator, term.data.denominator)
        case "add":
            return z[0] + z[1]
        case "mul":
            return z[0] * z[1]
        case "inv":
            return z[0] ** -1
        case "pow":
            return z[0] ** int(term.data)
        case "real":
            return z[0]
        case "I":
            return _unity(field, mpq(1, 2))
        case "root" if rational:
            return reduce(mul, [_radical(field, p, term.data) ** e for p, e in _factors(rational)])
        case "root":
            return field.root(term, term.data, {0: z[0] * -1}, value)
        case "rootof":
            *lower, lead = term.data[0]
            monic = {k: field.number(c, lead) for k, c in enumerate(lower)}
            return field.root(term, len(lower), monic, value)
        case "log" if rational:
            logs = [_logarithm(field, p) * e for p, e in _factors(rational)]
            return sum(logs, field.number(0))
        case "exp":
            return _exp(field, z[0])
        case "cosh" | "sinh" | "cos" | "sin":
            turn = field.number(1) if term.op.endswith("h") else _unity(field, mpq(1, 2))
            e = _exp(field, z[0] * turn)
            twice = e + e**-1 if term.op.startswith("cos") else (e - e**-1) / turn
            return twice * field.number(1, 2)
        case "log" | "acos" | "asin" | "atan":
            return _inverse_function(field, term, z[0])
    if term.probe.is_exact() and (n := term.probe.unique_fmpz()) is not None:
        return field.number(n)
    return field.free(term, value)


def _factors(q: mpq) -> list[tuple[int, int]]:
    """A positive rational as a product of powers, mostly of primes: then √6 is √2 √3."""
    factors = []
    for n, sign in (int(q.numerator), 1), (int(q.denominator), -1):
        small = n.bit_length() <= _LARGEST_FACTORED_BITS
        parts = fmpz(n).factor_smooth(_SMOOTH_BITS, 0) if small else [(n, 1)]
        factors += [(int(p), sign * int(e)) for p, e in parts]
    return factors


def _radical(field: Field, n: int, k: int) -> Element:
    return field.root(("root", n, k), k, {0: field.number(-n)}, lambda: acb(n).root(k))


def _logarithm(field: Field, n: int) -> Element:
    w = field.free(("log", n), lambda: acb(n).log())
    _state_exponential(field, w, {0: field.number(-n)})
    return w


def _unity(field: Field, r: mpq) -> Element:
    """exp(r pi i)."""
    order = 2 * int(r.denominator)

    def primitive() -> acb:
        return acb(rational_ball(mpq(2, order))).exp_pi_i()

    if order > _LARGEST_ORDER:
        root = field.free(("unity", order), primitive)
    else:
        *lower, _ = fmpz_poly.cyclotomic(order).coeffs()
        relation = {k: field.number(c) for k, c in enumerate(lower) if c}
        root = field.root(("unity", order), len(lower), relation, primitive, house=0)
    return root ** int(r.numerator % order)


def _inverse_function(field: Field, term: Term, u: Element) -> Element:
    """A free atom w. Its exponential, exp(w) or exp(i w), is algebraic over u, and we say so:
    then cos(acos(u) / 3), the trigonometric root of a cubic, is algebraic too."""
    w, one = field.free(term, partial(ball, term)), field.number(1)
    if term.op == "log":
        argument, lower = w, {0: u * -1}
    else:
        i = _unity(field, mpq(1, 2))
        argument = w * i
        if term.op == "atan":
            lower = {0: (one + i * u) / (i * u - one), 1: field.number(0)}
        else:
            lower = {0: one, 1: u * -2} if term.op == "acos" else {0: one * -1, 1: i * u * -2}
    _state_exponential(field, argument, lower)
    return w


def _state_exponential(field: Field, z: Element, lower: dict[int, Element]) -> None:
    """Record that exp(z), for a monomial z, is a root of the monic polynomial with these terms."""
    name = _exp_name(z.num.monoms()[0], field.number(1))
    field.root(name, len(lower), lower, lambda: field.evaluate(z.num.terms()).exp())


def _exp_name(monomial: tuple[int, ...], denominator: Element) -> Hashable:
    return "exp", monomial, tuple(denominator.num.terms())


def _exp(field: Field, z: Element) -> Element:
    """A product over the terms of z, so that exp(a + b) is exp(a) exp(b)."""
    content = z.den.content()
    den = Element(field, z.den / content, field.one)
    result = field.number(1)
    for monomial, c in z.num.terms():
        result *= _exp_of_term(field, mpq(int(c), int(content)), monomial, den)
    return result


def _exp_of_term(field: Field, r: mpq, monomial: tuple[int, ...], den: Element) -> Element:
    """exp(r * monomial / den)."""
    pi = Term("pi")
    half_turn = field.free(pi, partial(ball, pi)) * _unity(field, mpq(1, 2))
    if den.num.is_one() and monomial == half_turn.num.monoms()[0]:
        return _unity(field, r)

    def exponential(k: int) -> acb:
        return (field.evaluate([(monomial, 1)]) / field.evaluate(den.num.terms()) / k).exp()

    name, k = _exp_name(monomial, den), int(r.denominator)
    base = field.free(name, partial(exponential, 1))
    if k > 1:
        base = field.root((name, k), k, {0: base * -1}, partial(exponential, k))
    return base ** int(r.numerator)
