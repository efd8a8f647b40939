"""Converts terms to sympy expressions that are proved to be the same numbers.

sympy simplifies as it builds, by digits of low precision, and by factoring. So we build one
operation at a time, and what sympy makes of it is only a proposal. If that is not proved, or if
sympy might hang over it, the operation stays as it is written. A symbol then stands in for it, so
that sympy cannot touch it again.
"""

import contextlib
import sys
from collections.abc import Sequence
from math import gcd

import gmpy2
import sympy
from gmpy2 import mpq

from ...errors import MCFError, Undecided
from ...support.graph import fold, postorder
from ...support.limits import MAX_CONSTANT_BITS, current_budget, under_budget
from ..constants.terms import Term
from ..exact import identities
from ..functions import operations
from ..functions.questions import QUICK_BITS, refine
from ..number_fields.radicals import split_root
from .sympy_atoms import Own, has_the_wrong_sign, is_misjudged
from .sympy_input import from_sympy, polynomial
from .sympy_shapes import (
    Head,
    evalf_work,
    expanded_terms,
    fold_expression,
    is_regrouped,
    parts,
    unevaluated,
    unless_it_gives_up,
)

# sympy is slow beyond these sizes, so we do not ask it:
_LARGEST_ARGUMENT = 150  # the most nodes in an expression to expand, or in a function's argument
_LARGEST_RADICAL = 2_048  # the most for n times the bits of q in q^(1/n), where sympy factors q
_LARGEST_DEGREE = 16  # the highest degree of a polynomial whose roots sympy is to isolate
_LARGEST_COEFFICIENT = 1 << 512  # the largest coefficient of a polynomial for sympy to isolate
_LARGEST_CONTENT = 1 << 64  # the gcd of a polynomial's lower coefficients, which `CRootOf` factors
_LARGEST_INDEX = 1_000  # the largest rational argument at which sympy is to simplify Γ or ζ
_QUICK_EVALF = 500  # the most nodes that sympy's `evalf` may visit, for us to count it as quick
_MOST_EXPANDED_TERMS = 5_000  # the terms that an expression may have once it is multiplied out
_LARGEST_EXPANDED_POWER = 8  # the largest exponent in an expression that we let sympy multiply out

_LONGEST_VALUE = 1_000_000  # the most nodes of a result, where a shared part counts at each use
_FRAMES_PER_LEVEL = 5  # stack frames that sympy's printers use for each level of nesting
_TOO_DEEP = "the value is nested too deeply for sympy: use n() or interval()"
# The budget for proving one of sympy's simplifications. It is small, as we can do without them.
_PROOF_BUDGET = 8_192
# Before the exact proof, sympy's result is compared to this many bits, to catch a wrong branch.
_APART_BITS = 4_096
# sympy may not simplify these functions, because we would have no way to prove its result right.
_NEVER_SIMPLIFIED = ("binomial", "LambertW", "besselj", "besseli", "polylog")


def to_sympy(term: Term, tidy: bool = False) -> sympy.Expr:
    """Return a sympy expression that is proved equal to the term.

    With `tidy`, it is multiplied out if that makes it shorter.
    """
    writer = _Writer()

    def written() -> sympy.Expr:
        value = fold(postorder(term), writer.write)
        return _evaluable(term, writer.revealed(writer.tidied(value) if tidy else value))

    try:
        return under_budget(min(current_budget(), _PROOF_BUDGET), written)
    except RecursionError:
        raise Undecided(_TOO_DEEP) from None


def _evaluable(term: Term, value: sympy.Expr) -> sympy.Expr:
    """Return `value`, wrapped in an `Own` atom if sympy's `evalf` would be wrong or never end.

    The atom takes its digits from `term`, which is the same number.
    """
    work = fold_expression(value, {}, evalf_work)
    is_quick = work <= _QUICK_EVALF and not any(isinstance(p, sympy.CRootOf) for p in parts(value))
    if work > _LONGEST_VALUE or (is_quick and is_misjudged(term, value)):
        return Own(term, value)
    return value


class _Writer:
    """Builds the sympy expression of a term, one operation at a time.

    A part that sympy must not touch is replaced by a stand-in symbol, until `revealed` puts it
    back.
    """

    def __init__(self) -> None:
        self._stand_ins: dict[sympy.Expr, sympy.Dummy] = {}
        self._values: dict[sympy.Dummy, Term] = {}
        self._revealed: dict[sympy.Expr, sympy.Expr] = {}
        self._sizes: dict[sympy.Expr, int] = {}
        self._depths: dict[sympy.Expr, int] = {}

    def write(self, term: Term, z: list[sympy.Expr]) -> sympy.Expr:
        """Return the expression for a term's last operation, given those of its arguments, z."""
        match term.op:
            case "num":
                return _rational(term.data)
            case "real":
                return z[0]
            case "rootof":
                root = _polynomial_root(term)
                return root if _is_easily_isolated(term.data[0]) else self._stand_in_for(root, term)
            case "add" | "mul" if sum(map(_coefficient_bits, z)) > MAX_CONSTANT_BITS:
                return self._as_written(term, sympy.Add if term.op == "add" else sympy.Mul, z)
            case "add":
                return self._simplified_if_proved(term, sympy.Add, z)
            case "mul" if 2 * _radicand_bits(z) > _LARGEST_RADICAL:
                return self._unfactored(term, sympy.Mul, z)
            case "mul":
                return self._simplified_if_proved(term, sympy.Mul, z)
            case "inv" | "pow":
                return self._function(term, sympy.Pow, [z[0], sympy.Integer(term.data or -1)])
            case "root" if z[0].is_Rational and not _is_small_radical(z[0], term.data):
                return self._large_radical(z[0], term.data)
            case "root":
                return self._function(term, sympy.Pow, [z[0], sympy.Rational(1, term.data)])
            case name if z:
                return self._function(term, getattr(sympy, name), z)
        return getattr(sympy, term.op, None) or Own(term, sympy.Symbol(term.op))

    def tidied(self, value: sympy.Expr) -> sympy.Expr:
        """Return the value multiplied out if that is quick, shorter and proved; else unchanged."""
        exponents = [p.exp for p in parts(value) if p.is_Pow and p.exp.is_Rational]
        is_small = (
            self._size(value) <= _LARGEST_ARGUMENT
            and all(abs(k) <= _LARGEST_EXPANDED_POWER for k in exponents)
            and fold_expression(value, {}, expanded_terms) <= _MOST_EXPANDED_TERMS
        )
        expanded = unless_it_gives_up(value.expand) if is_small else None
        if expanded is None or sympy.count_ops(expanded) >= sympy.count_ops(value):
            return value
        return expanded if self._are_equal(value, expanded) else value

    def revealed(self, value: sympy.Expr) -> sympy.Expr:
        """Return the value with each stand-in symbol replaced by what it stands for."""

        def visit(node: sympy.Expr, arguments: list[sympy.Expr]) -> sympy.Expr:
            is_unchanged = all(new == old for new, old in zip(arguments, node.args))
            return node if is_unchanged else unevaluated(node.func, arguments)

        return self._checked_for_size(fold_expression(value, self._revealed, visit))

    def _stand_in_for(self, written: sympy.Expr, term: Term) -> sympy.Dummy:
        """Return the symbol that stands in for the expression `written`, whose value is `term`."""
        if written not in self._stand_ins:
            symbol = self._stand_ins[written] = sympy.Dummy()
            self._values[symbol], self._revealed[symbol] = term, written
        return self._stand_ins[written]

    def _simplified_if_proved(self, term: Term, head: Head, z: list[sympy.Expr]) -> sympy.Expr:
        """Return sympy's simplification of head(*z) if it is proved, and otherwise a stand-in.

        `term` is the value of head(*z).
        """
        proposal = unless_it_gives_up(lambda: head(*z))
        if proposal is not None and is_regrouped(head, z, proposal):
            return self._checked_for_size(proposal)
        written = unevaluated(head, z)
        if proposal is not None and self._are_equal(written, proposal):
            return proposal
        return self._as_written(term, head, z)

    def _are_equal(self, written: sympy.Expr, proposal: sympy.Expr) -> bool:
        """Return whether two expressions are proved to be the same number."""
        try:
            terms = [from_sympy(x, self._values.get) for x in (written, proposal)]
            gap = operations.subtract(*terms)
        except MCFError:
            return False
        is_near = refine(gap, lambda ball: not ball.contains(0), _APART_BITS).contains(0)
        return bool(is_near and identities.is_zero(gap))

    def _function(self, term: Term, head: Head, z: list[sympy.Expr]) -> sympy.Expr:
        """Return the expression for the function or power head(*z), whose value is `term`.

        We use sympy's simplified form only if it is quick to find and sympy gets its sign right.
        """
        if self._is_quick_to_simplify(term, z[0]):
            value = self._simplified_if_proved(term, head, z)
            if not has_the_wrong_sign(term, value):
                return value
        return self._as_written(term, head, z)

    def _as_written(self, term: Term, head: Head, z: list[sympy.Expr]) -> sympy.Expr:
        """Return a stand-in for head(*z), left unsimplified inside an `Own` atom.

        The atom is needed since sympy simplifies any other expression again, even when copying it.
        """
        written = self.revealed(unevaluated(head, z))
        atom = Own(term, written)
        self._sizes[atom], self._depths[atom] = self._size(written), self._depth(written) + 1
        return self._stand_in_for(self._checked_for_size(atom), term)

    def _unfactored(self, term: Term, head: Head, z: list[sympy.Expr]) -> sympy.Expr:
        """Return a stand-in for head(*z), a root of a large rational or a product of such roots.

        sympy would be slow to factor the radicands, but not wrong, so no `Own` atom is needed.
        """
        return self._stand_in_for(self.revealed(unevaluated(head, z)), term)

    def _is_quick_to_simplify(self, term: Term, argument: sympy.Expr) -> bool:
        """Return whether we let sympy simplify f(argument), where f is the operation `term.op`.

        We do not if that would be slow, or if we have no way to prove sympy's result for that f.
        """
        if term.op in _NEVER_SIMPLIFIED or self._size(argument) > _LARGEST_ARGUMENT:
            return False
        # To simplify a function, sympy finds the sign of its argument with `evalf`.
        if fold_expression(argument, {}, evalf_work) > _QUICK_EVALF:
            return False
        if _bits_of_power(term, argument) > MAX_CONSTANT_BITS:
            return False
        if term.op in ("gamma", "zeta") and argument.is_Rational:
            return bool(abs(argument) <= _LARGEST_INDEX)
        # sympy factors the q in a root of q, and it takes exp(log(q) / n) for such a root.
        if term.op in ("root", "exp"):
            numbers = [part for part in parts(argument) if part.is_Rational]
            order = term.data or max([int(q.q) for q in numbers], default=1)
            may_factor = term.op == "root" or argument.has(sympy.log)
            if may_factor and not all(_is_small_radical(q, order) for q in numbers):
                return False
        return not any(_is_near_zero_or_unit(part) for part in parts(argument) if part.is_Add)

    def _large_radical(self, q: sympy.Rational, n: int) -> sympy.Expr:
        """Return the n-th root of a large rational q, as a rational times a smaller root.

        We take out the n-th powers that are cheap to find, so that sympy need not factor q.
        """
        (b, d), (c, e) = (split_root(gmpy2.mpz(k), n) for k in (q.p, q.q))
        radicand, exponent = _rational(mpq(d, e)), sympy.Rational(1, n)
        term = operations.power(operations.number(mpq(d, e)), operations.number(mpq(1, n)))
        write = self._simplified_if_proved if _is_small_radical(radicand, n) else self._unfactored
        root = write(term, sympy.Pow, [radicand, exponent])
        whole = operations.multiply(operations.number(mpq(b, c)), term)
        return self._simplified_if_proved(whole, sympy.Mul, [_rational(mpq(b, c)), root])

    def _size(self, value: sympy.Expr) -> int:
        """Return the number of nodes in an expression, counting a shared part at each use."""
        return fold_expression(value, self._sizes, lambda node, sizes: 1 + sum(sizes))

    def _depth(self, value: sympy.Expr) -> int:
        """Return the number of levels in an expression's tree."""
        return fold_expression(value, self._depths, lambda node, depths: 1 + max(depths, default=0))

    def _checked_for_size(self, value: sympy.Expr) -> sympy.Expr:
        """Return the value, or raise Undecided if it is too deep or too long for sympy to print."""
        if self._depth(value) * _FRAMES_PER_LEVEL > sys.getrecursionlimit():
            raise Undecided(_TOO_DEEP)
        if self._size(value) > _LONGEST_VALUE:
            raise Undecided("the value is too long to write out: use n() or interval()")
        return value


def _rational(q: mpq) -> sympy.Rational:
    return sympy.Rational(int(q.numerator), int(q.denominator))


def _radicand_bits(products: list[sympy.Expr]) -> int:
    """Return the total bit length of the rational radicands' numerators in these products.

    sympy joins the radicals of a product, and then looks for factors of their radicand.
    """
    factors = [factor for product in products for factor in sympy.Mul.make_args(product)]
    return sum(f.base.p.bit_length() for f in factors if f.is_Pow and f.base.is_Rational)


def _coefficient_bits(value: sympy.Expr) -> int:
    """Return the bit length of a rational, or of the rational factor of a product."""
    q = value.as_coeff_Mul()[0]
    return int(max(q.p.bit_length(), q.q.bit_length()))


def _bits_of_power(term: Term, argument: sympy.Expr) -> int:
    """Estimate the length of the rational that sympy would compute for a function of `argument`.

    It multiplies out a power of a rational, also one that is written as exp(k log q).
    """
    if term.op == "pow":
        return int((_coefficient_bits(argument) - 1) * term.data)
    if term.op == "exp" and argument.has(sympy.log):
        numbers = [part for part in parts(argument) if part.is_Rational]
        longest = max(map(_coefficient_bits, numbers), default=0)
        return int(max(map(abs, numbers), default=0)) * longest
    return 0


def _is_small_radical(q: sympy.Rational, order: int) -> bool:
    """Return whether sympy is quick to simplify a root of q of that order.

    Unless q is prime, sympy rewrites a power of that root with a radicand as long as q^order.
    """
    whole = abs(q.p * q.q)
    bits = whole.bit_length()
    is_prime = bits <= _LARGEST_RADICAL // 2 and gmpy2.is_prime(whole)
    return bool(whole == 1 or is_prime or bits * order <= _LARGEST_RADICAL)


def _is_near_zero_or_unit(total: sympy.Expr) -> bool:
    """Return whether an algebraic sum is too near 0, 1 or -1 to tell apart at low precision.

    sympy would then look for its minimal polynomial to find a sign, which is slow.
    """
    if total.has(sympy.Function, sympy.NumberSymbol, sympy.Dummy):
        return False
    with contextlib.suppress(MCFError):
        term = from_sympy(total)
        gaps = [operations.add(term, operations.number(k)) for k in (-1, 0, 1)]
        return any(refine(g, lambda b: not b.contains(0), QUICK_BITS).contains(0) for g in gaps)
    return True


def _is_easily_isolated(coefficients: Sequence[int]) -> bool:
    """Return whether a polynomial is small enough for sympy to isolate its roots quickly."""
    degree = len(coefficients) - 1
    return degree <= _LARGEST_DEGREE and max(map(abs, coefficients)) <= _LARGEST_COEFFICIENT


def _polynomial_root(term: Term) -> sympy.Expr:
    """Return the sympy CRootOf for a term that is a root of a polynomial.

    sympy numbers the complex roots differently, so each is tried until one matches.
    """
    coefficients, index = term.data
    if term.is_real:
        return _indexed_root(coefficients, index)
    if not _is_easily_isolated(coefficients):
        raise Undecided(
            "sympy is too slow to number the complex roots of this polynomial: "
            "use n() or interval()"
        )
    roots = operations.roots_of(coefficients)
    candidates = (_indexed_root(coefficients, i) for i, z in enumerate(roots) if not z.is_real)
    return next(
        root for root in candidates if roots[operations.which(from_sympy(root), roots)] is term
    )


def _indexed_root(irreducible: Sequence[int], index: int) -> sympy.Expr:
    """Return the sympy CRootOf with that index, of an irreducible polynomial.

    sympy's constructor factors the polynomial, and also the gcd of its lower coefficients, by which
    it scales the root. We bypass it if that gcd is 1 or large, or if the polynomial is large.
    """
    if 1 < gcd(*irreducible[:-1]) <= _LARGEST_CONTENT and _is_easily_isolated(irreducible):
        return sympy.CRootOf(polynomial(irreducible), index)
    return sympy.CRootOf._new(polynomial(irreducible), index)
