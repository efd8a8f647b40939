"""Terms as elements of a field: which atoms they need, and every identity that is known of each."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from math import prod

import gmpy2
from flint import acb, arb, fmpq, fmpz
from gmpy2 import mpq

from ...support.graph import fold, postorder
from ..constants.balls import rational_ball, to_mpq
from ..constants.terms import INVERSE_FUNCTIONS, Term, ball, evaluate
from . import vanishing
from .asking import in_a_new_field
from .costs import TooHard
from .field import Element, Field, Logarithm
from .logarithms import in_known_logarithms, primes_of

# A k-th root with k up to this is built from roots of prime order: a sixth root from a square root
# and a cube root. A root of unity of greater prime order gets no relation: no proof could use it.
_LARGEST_RELATED_ORDER = 20_000
# Up to this degree, we use the relations among a polynomial's roots. They have 2^degree terms.
_LARGEST_SPLIT = 10
_SMOOTH_BITS = 15  # we look for prime factors of up to this many bits, which is quick
_LARGEST_FACTORED_BITS = 10_000
_LARGEST_MULTIPLE = 1 << 64  # exp(n x) is exp(x)^n for n up to this, and else a new atom
_LARGEST_EXACT_INDEX = 10_000  # factorials and Bernoulli numbers are worked out up to this index
# The largest denominator of q for Γ's reflection formula, whose sin(πq) adds a root of unity.
_LARGEST_REFLECTED = 120
# A ball around a root of unity of prime order p costs _UNITY_WORK * p for each word of precision,
# up to p = _DEAREST_UNITY, where Arb changes its method.
_UNITY_WORK, _DEAREST_UNITY = 16, 100

_PI = Term("pi")


def is_zero(term: Term) -> bool | None:
    """Return whether a constant term is zero, with proof, or None if that cannot be told."""
    return in_a_new_field(lambda field: vanishing.is_zero(element(field, term)))


def element(field: Field, term: Term, unknowns: Mapping[Term, Element] = {}) -> Element:
    """Return the value of a term as an element of `field`, adding the atoms that it needs.

    `unknowns` gives the element for each unknown. The field caches the subterms with no unknown.
    """

    def visit(node: Term, operands: list[Element]) -> Element:
        if node.inquiry:
            return unknowns[node] if node in unknowns else _convert(field, node, operands)
        return field.named(("term", node), lambda: _convert(field, node, operands))

    return fold(postorder(term), visit)


def _convert(field: Field, term: Term, z: list[Element]) -> Element:
    """Return the element for one node of a term, given the elements z of its operands."""
    match term.op:
        case "num":
            return _number(field, term.data)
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
        case "rootof":
            return _polynomial_root(field, term)
    return _function(field, term, z)


def _function(field: Field, term: Term, z: list[Element]) -> Element:
    """Return the element for a function or named constant, given the elements z of its arguments.

    A known identity is used if one applies, and otherwise the value is a free atom. Its key is made
    of the arguments' elements, so arguments that reduce to the same element share one atom.
    """
    name = term.op, term.data, *[operand.key() for operand in z]

    def value() -> acb:
        return evaluate(term, [operand.ball() for operand in z]) if term.inquiry else ball(term)

    rationals = [operand.rational() for operand in z]
    if z and None not in rationals and (q := _rational_value(term, rationals)) is not None:
        return _number(field, q)
    match term.op:
        case "root" if rationals[0]:
            return _root_of_rational(field, rationals[0], term.data)
        case "root":
            return field.root(name, term.data, {0: z[0] * -1}, value)
        case "log" if rationals[0]:
            factors = factors_of(rationals[0])
            logs = [_inverse_function("log", field.number(p), acb(p).log) * e for p, e in factors]
            return sum(logs, field.number(0))
        case "exp":
            e = _exp(field, z[0])
            if term.operands[0].is_real:
                field.exponents[e.key()] = z[0]
            return e
        case "log" if z[0].key() in field.exponents:
            return field.exponents[z[0].key()]
        case "cosh" | "sinh" | "cos" | "sin":
            turn = field.number(1) if term.op.endswith("h") else _unity(field, mpq(1, 2))
            e = _exp(field, z[0] * turn)
            twice = e + e**-1 if term.op.startswith("cos") else (e - e**-1) / turn
            return twice * field.number(1, 2)
        case "tanh":
            return field.number(1) - field.number(2) / (_exp(field, z[0] * 2) + field.number(1))
        case op if op == "log" or op in INVERSE_FUNCTIONS:
            return _inverse_function(op, z[0], value)
        case "erf" if z[0].num.leading_coefficient() < 0:
            return field.free((*name[:2], (z[0] * -1).key()), lambda: -value()) * -1
        case "gamma" if (q := rationals[0]) and abs(q) <= _LARGEST_EXACT_INDEX:
            return _gamma(field, q)
        case "zeta" if (q := rationals[0]) and q % 2 == 0 and q <= _LARGEST_EXACT_INDEX and q > 0:
            ratio = abs(to_mpq(fmpq.bernoulli(int(q)))) * 2 ** (int(q) - 1) / gmpy2.fac(int(q))
            return element(field, _PI) ** int(q) * _number(field, ratio)
    return field.free(name, value)


def _number(field: Field, q: mpq) -> Element:
    return field.number(q.numerator, q.denominator)


def _gamma(field: Field, q: mpq) -> Element:
    """Return Γ(q) as an element, for a rational q that is not an integer.

    The recurrence takes the argument into (0, 1), and reflection takes it into (0, 1/2] if its
    denominator is small.
    """
    n, r = divmod(q, 1)
    ratio = prod([r + k for k in range(n)], start=mpq(1)) / prod([r + k for k in range(n, 0)])
    if r == mpq(1, 2):
        base = element(field, Term("root", _PI, data=2))
    elif r > mpq(1, 2) and r.denominator <= _LARGEST_REFLECTED:
        sine = element(field, Term("sin", Term("mul", Term("num", data=r), _PI)))
        base = element(field, _PI) / (sine * _gamma(field, 1 - r))
    else:
        base = field.free(("gamma", r), partial(ball, Term("gamma", Term("num", data=r))))
    return base * _number(field, ratio)


def _rational_value(term: Term, arguments: list[mpq]) -> mpq | None:
    """Return the term's function at rational arguments if it is known to be rational, or None."""
    n = int(arguments[0])
    if n == arguments[0] and abs(n) <= _LARGEST_EXACT_INDEX:
        if term.op == "gamma":
            return mpq(gmpy2.fac(n - 1))
        if term.op == "zeta" and n <= 0:
            return to_mpq(fmpq.bernoulli(1 - n)) * (-1) ** -n / (1 - n)
    probe = Term(term.op, *[Term("num", data=q) for q in arguments], data=term.data).probe
    integer = probe.unique_fmpz() if probe.is_exact() else None
    return None if integer is None else mpq(int(integer))


def factors_of(q: mpq) -> list[tuple[int, int]]:
    """Return the (base, exponent) pairs whose powers multiply to a positive rational.

    Small primes are split off, so that √6 is √2 √3. A large base may be composite.
    """
    factors = []
    for n, sign in (int(q.numerator), 1), (int(q.denominator), -1):
        small = n.bit_length() <= _LARGEST_FACTORED_BITS
        parts = fmpz(n).factor_smooth(_SMOOTH_BITS, 0) if small else [(n, 1)]
        factors += [(int(p), sign * int(e)) for p, e in parts]
    return factors


def _power(r: mpq, base: Element, root: Callable[[int, int, Element], Element]) -> Element:
    """Return base^r for a rational r, as a product of powers of roots of the base.

    `root(k, p, below)` must return the k-th root of the base, which is a p-th root of `below`.

    By partial fractions, base^r is a product of roots of prime-power order, each a root of the one
    before. So 2^(1/4) and 2^(1/6) share √2, and the degree is that of the field they span.
    """
    order, result = int(r.denominator), base**0
    for p, e in factors_of(mpq(order)) if order <= _LARGEST_RELATED_ORDER else [(order, 1)]:
        atom, k = base, 1
        for _ in range(e):
            k *= p
            atom = root(k, p, atom)
        share = int(r * order) * pow(order // k, -1, k) % k
        result, r = result * atom**share, r - mpq(share, k)
    return result * base ** int(r)


def _radical_power(name: Hashable, base: Element, r: mpq, value: Callable[[int], acb]) -> Element:
    """Return base^r for a rational r, adding roots of the base as atoms under `name`.

    `value(k)` must return a ball around the k-th root of the base.
    """

    def root(k: int, p: int, below: Element) -> Element:
        return base.field.root((name, k), p, {0: below * -1}, partial(value, k))

    return _power(r, base, root)


def _root_of_rational(field: Field, q: mpq, k: int) -> Element:
    """Return the k-th root of a positive rational, as a product of roots of its factors."""
    result = field.number(1)
    for n, e in factors_of(q):
        result *= _radical_power(("root", n), field.number(n), mpq(e, k), acb(n).root)
    return result


def _unity(field: Field, r: mpq) -> Element:
    """Return the root of unity exp(r πi) as an element."""

    def root(k: int, p: int, below: Element) -> Element:
        """Return exp(2πi / k), which is a p-th root of `below`, as an element."""

        def value() -> acb:
            sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2, k))
            return acb(cosine, sine)

        if p > _LARGEST_RELATED_ORDER:
            return field.free(("unity", k), value)
        if k == p:  # a root of unity t of prime order has 1 + t + … + t^(p-1) = 0
            degree, lower = p - 1, dict.fromkeys(range(p - 1), below)
        else:
            degree, lower = p, {0: below * -1}
        work = _UNITY_WORK * min(p, _DEAREST_UNITY)
        return field.root(("unity", k), degree, lower, value, house=0, work=work)

    return _power(r % 2 / 2, field.number(1), root)


def _polynomial_root(field: Field, term: Term) -> Element:
    """Return the element for a `rootof` term, adding an atom for it if it is new.

    The atom is the root times the leading coefficient. Its relation is its polynomial divided by
    x - c for each conjugate c added before, so symmetric functions of all roots become rationals.
    """
    *lower, lead = term.data[0]
    n = len(lower)
    conjugates = field.conjugates[term.data[0] if n <= _LARGEST_SPLIT else term]
    if term not in conjugates:
        monic = [field.number(c) * field.number(lead) ** (n - 1 - k) for k, c in enumerate(lower)]
        for other in conjugates.values():
            monic = divide_by_root(monic, other)
        conjugates[term] = field.root(
            term, len(monic), dict(enumerate(monic)), lambda: ball(term) * lead
        )
    return conjugates[term] * field.number(1, lead)


def divide_by_root(monic: Sequence[Element], root: Element) -> list[Element]:
    """Return the quotient of a monic polynomial by x - root, where `root` is one of its roots.

    Both polynomials are lists of coefficients from the constant term up, without the leading 1.
    """
    quotient = []
    coefficient = root.field.number(1)
    for c in reversed(monic[1:]):
        coefficient = c + coefficient * root
        quotient.append(coefficient)
    return quotient[::-1]


def _inverse_function(op: str, u: Element, value: Callable[[], acb]) -> Element:
    """Return the element w = op(u), where `op` is `log` or one of `INVERSE_FUNCTIONS`.

    `value` encloses w. Either w or i w is the logarithm of a number that is algebraic over u, so it
    may be a combination of other logarithms. If not it is a new atom, and we note its exponential:
    then cos(acos(u) / 3), the trigonometric root of a cubic, is algebraic.
    """
    field = u.field
    if op == "asin":
        right_angle = element(field, _PI) * field.number(1, 2)
        return right_angle - _inverse_function("acos", u, lambda: acb.pi() / 2 - value())
    turn = _unity(field, mpq(1, 2)) if op in ("acos", "atan") else field.number(1)

    def logarithm() -> acb:
        """Return a ball around whichever of w and i w is the logarithm."""
        return value() * turn.ball()

    def make() -> Element:
        try:
            exponential = _exponential(op, u, turn, lambda: logarithm().exp())
        except TooHard:
            return field.free(("atom", op, u.key()), value)
        primes = primes_of(exponential, _unity(field, mpq(1, 2)))
        if known := in_known_logarithms(logarithm, exponential, primes, _half_turn(field)):
            return known * turn**3
        w = field.free(("atom", op, u.key()), value)
        field.logarithms.append(Logarithm(log := w * turn, exponential, primes))
        field.named(_exp_name(log.num.monoms()[0], field.number(1), mpq(1)), lambda: exponential)
        return w

    return field.named((op, u.key()), make)


def _exponential(op: str, u: Element, turn: Element, value: Callable[[], acb]) -> Element:
    """Return exp(turn * op(u)): u itself for `log`, and else a root of a quadratic over u.

    `turn` is i for a circular function, and 1 for the others. `value` encloses the result.
    """
    one = u.field.number(1)
    if op == "log":
        return u
    if op in ("atan", "atanh"):
        lower = {0: (turn * u + one) / (turn * u - one), 1: one * 0}
    elif (q := u.rational()) is not None and abs(q) != 1:
        radicand = q * q + 1 if op == "asinh" else abs(q * q - 1)
        return u + turn * _root_of_rational(u.field, radicand, 2)
    else:
        lower = {0: one * -1 if op == "asinh" else one, 1: u * -2}
    return u.field.root(("exp", op, u.key()), 2, lower, value)


def _half_turn(field: Field) -> Element:
    """Return πi as an element."""
    return element(field, _PI) * _unity(field, mpq(1, 2))


def _exp_name(monomial: tuple[int, ...], denominator: Element, factor: mpq) -> Hashable:
    """Return the name under which a field stores exp(factor * monomial / denominator)."""
    return "exp", monomial, denominator.key(), factor


def _exp(field: Field, z: Element) -> Element:
    """Return exp(z) as a product over the terms of z, so that exp(a + b) is exp(a) exp(b)."""
    content = z.den.content()
    den = Element(field, z.den / content, field.one)
    result = field.number(1)
    for monomial, c in z.num.terms():
        result *= _exp_of_term(field, mpq(int(c), int(content)), monomial, den)
    return result


def _exp_of_term(field: Field, r: mpq, monomial: tuple[int, ...], den: Element) -> Element:
    """Return exp(r * monomial / den), as a root of unity or a rational power of an atom."""
    if den.num.is_one() and monomial == _half_turn(field).num.monoms()[0]:
        return _unity(field, r)

    unit = abs(r) if abs(r) > _LARGEST_MULTIPLE else mpq(1)

    def exponential(k: int) -> acb:
        """Return a ball around the k-th root of exp(unit * monomial / den)."""
        return (field.evaluate([(monomial, 1)]) * rational_ball(unit / k) / den.ball()).exp()

    def make() -> Element:
        """Add exp(unit * monomial / den) as a free atom, and list it in `field.logarithms`."""
        atom = field.free(("atom", name), partial(exponential, 1))
        log = Element(field, field.context.from_dict({monomial: 1}), den.num) * _number(field, unit)
        field.logarithms.append(Logarithm(log, atom))
        return atom

    name = _exp_name(monomial, den, unit)
    return _radical_power(name, field.named(name, make), r / unit, exponential)
