"""To and from sympy. Only the structure of an expression is used, never sympy's numerics."""

from functools import reduce
from typing import Any

import sympy
from flint import acb, arb, fmpq_poly
from gmpy2 import mpq

from ..errors import BadType, BadValue, describe
from ..graph import fold, postorder
from . import operations
from .balls import precision, rational_ball
from .terms import PROBE_BITS, Term

VARIABLE = sympy.Symbol("x")


def from_sympy(expression: Any) -> Term:
    terms: dict[int, Term] = {}
    stack = [expression]
    while stack:
        node = stack[-1]
        is_operation = isinstance(node, sympy.Add | sympy.Mul | sympy.Pow | sympy.Function)
        operands = node.args if is_operation and not isinstance(node, sympy.Piecewise) else ()
        if waiting := [a for a in operands if id(a) not in terms]:
            stack += waiting
        else:
            terms[id(stack.pop())] = _convert(node, [terms[id(a)] for a in operands])
    return terms[id(expression)]


def _convert(node: Any, z: list[Term]) -> Term:
    name = type(node).__name__
    if isinstance(node, sympy.Rational):
        return operations.number(mpq(int(node.p), int(node.q)))
    if isinstance(node, sympy.Add | sympy.Mul):
        return reduce(operations.add if node.is_Add else operations.multiply, z)
    if isinstance(node, sympy.Pow):
        return operations.power(*z)
    if isinstance(node, sympy.CRootOf):
        return _polynomial_root(node)
    if isinstance(node, sympy.AlgebraicNumber):
        return from_sympy(node.as_expr())
    if isinstance(node, sympy.Float):
        raise BadType(
            f"the sympy Float {describe(node)} is not exact: use Rational, or MCF.approximate"
        )
    if isinstance(node, sympy.Symbol):
        raise BadValue(f"{describe(node)} is a free symbol: substitute a number for it")
    if node in (sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        raise BadValue(f"{node} is not a finite number")
    is_ours = type(node) is getattr(sympy, name, None) and name in operations.NAMED_FUNCTIONS
    if is_ours and (len(z) == 1 or name in ("log", "atan2")):
        return operations.NAMED_FUNCTIONS[name](*z)
    if not node.args and (constant := operations.named_constant(str(node))):
        return constant
    raise BadValue(f"unsupported function or object {name} in {describe(node)}")


def _polynomial_root(node: Any) -> Term:
    """sympy keeps an irreducible polynomial, and counts its real roots first, as FLINT does."""
    ((factor, _),) = operations.factors(fmpq_poly([int(c) for c in node.poly.all_coeffs()[::-1]]))
    roots: list[Term] = operations.roots_of(factor)
    if (root := roots[int(node.index)]).is_real:
        return root
    side = sympy.S.One
    while len(roots) > 1:  # the complex ones it orders differently; its bisection is exact
        side /= 256
        centre = node.eval_rational(side, side).as_real_imag()
        with precision(PROBE_BITS + 2 * int(side.q).bit_length()):
            error = arb(0, rational_ball(mpq(1, int(side.q))))
            box = acb(*[rational_ball(mpq(int(c.p), int(c.q))) + error for c in centre])
        roots = [r for r in roots if r.probe.overlaps(box)]
    return roots[0]


def polynomial(coefficients: Any) -> Any:
    """A sympy Poly in x, from its coefficients with the constant term first."""
    return sympy.Poly([int(c) for c in reversed(coefficients)], VARIABLE)


def to_sympy(term: Term) -> Any:
    return fold(postorder(term), _express)


def _express(term: Term, z: list[Any]) -> Any:
    match term.op:
        case "num":
            return sympy.Rational(int(term.data.numerator), int(term.data.denominator))
        case "add":
            return z[0] + z[1]
        case "mul":
            return z[0] * z[1]
        case "inv":
            return 1 / z[0]
        case "pow":
            return z[0] ** term.data
        case "root":
            return z[0] ** sympy.Rational(1, term.data)
        case "real":
            return z[0]
        case "rootof":
            f = polynomial(term.data[0])
            if term.is_real:
                return sympy.CRootOf(f, term.data[1])
            return next(r for r in f.all_roots(radicals=False) if _polynomial_root(r) is term)
    named = getattr(sympy, term.op)
    return named(*z) if z else named
