"""A closed-form constant as a graph of operations, and its rigorous evaluation.

Terms are interned, so equal terms are one object. `operations` builds them, and guarantees that
no operand of `inv`, `root` or `log` is zero or lies on the branch cut.

| op | data | value |
|---|---|---|
| `num` | an mpq | that number |
| `add`, `mul`, `inv` | | sum, product, reciprocal |
| `pow`, `root` | an integer k > 1 | k-th power, principal k-th root |
| `real` | | the operand, which is proved to be real |
| `rootof` | coefficients, index | a root of an irreducible polynomial |
| any other name | | that entry of `CONSTANTS`, or that function of Arb |
"""

from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any
from weakref import WeakValueDictionary

from flint import acb, acb_poly, arb, ctx, fmpz_poly

from ..graph import flatten, fold, postorder, unflatten
from .balls import precision, rational_ball, to_fmpq

PROBE_BITS = 64  # every term keeps a ball this good; it settles nearly every question of sign

CONSTANTS: dict[str, Callable[[], Any]] = {
    "pi": arb.pi,
    "I": lambda: acb(0, 1),
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
}
INVERSE_FUNCTIONS = ("asin", "acos", "atan", "asinh", "acosh", "atanh")

_interned: "WeakValueDictionary[tuple[Any, ...], Term]" = WeakValueDictionary()


class Term:
    __slots__ = ("__weakref__", "data", "op", "operands", "probe")
    op: str
    data: Any
    operands: tuple["Term", ...]
    probe: acb

    def __new__(cls, op: str, *operands: "Term", data: Any = None) -> "Term":
        key = (op, data, *map(id, operands))
        with precision(PROBE_BITS):
            term = _interned.get(key)
            if term is None:
                term = super().__new__(cls)
                term.op, term.data, term.operands = op, data, operands
                term.probe = _evaluate(term, [operand.probe for operand in operands])
                _interned[key] = term
        return term

    @property
    def is_real(self) -> bool:
        """Whether the value is known to be real. False proves nothing."""
        return bool(self.probe.imag.is_zero())

    def __reduce__(self) -> tuple[Any, ...]:
        return unflatten, (flatten(self, lambda term: (term.op, term.data)), _rebuild)


def _rebuild(label: tuple[str, Any], operands: list[Term]) -> Term:
    return Term(label[0], *operands, data=label[1])


def ball(term: Term, known: dict[Term, acb] | None = None) -> acb:
    """The value at the working precision. `known` shares the slow parts between calls."""
    shared = {} if known is None else known

    def visit(node: Term, operands: list[acb]) -> acb:
        if node in shared:
            return shared[node]
        value = _evaluate(node, operands)
        if node.is_real:
            value = acb(value.real)
        if node.op not in ("num", "add", "mul"):
            shared[node] = value
        return value

    return fold(postorder(term), visit)


def _evaluate(term: Term, z: list[acb]) -> acb:
    match term.op:
        case "num":
            return acb(rational_ball(term.data))
        case "add":
            return z[0] + z[1]
        case "mul":
            return z[0] * z[1]
        case "inv":
            return 1 / z[0]
        case "pow":
            return z[0] ** term.data
        case "root":
            return z[0].root(term.data)
        case "real":
            return acb(z[0].real)
        case "rootof":
            return _refine_root(*term.data)
        case "gamma" if term.operands[0].op == "num":  # far faster than the general method
            return acb(arb.gamma_fmpq(to_fmpq(term.operands[0].data)))
        case name if name in CONSTANTS:
            return acb(CONSTANTS[name]())
        case name:
            return getattr(z[0], name)()


@lru_cache(maxsize=64)
def isolated_roots(coefficients: tuple[int, ...]) -> list[acb]:
    """Disjoint balls around the roots of an irreducible polynomial, constant term first.

    The real roots come first, in increasing order, and their imaginary part is exactly zero.
    """
    with precision(PROBE_BITS):
        return [root for root, _ in fmpz_poly(list(coefficients)).complex_roots()]


def _refine_root(coefficients: tuple[int, ...], index: int) -> acb:
    """Interval Newton steps from the isolating ball, each of which keeps the root."""
    start = root = isolated_roots(coefficients)[index]
    f, goal = acb_poly(list(coefficients)), ctx.prec
    slope = f.derivative()
    while (bits := root.rel_accuracy_bits()) < goal:
        with precision(min(2 * max(bits, 0), goal) + 2 * PROBE_BITS):
            root = root.mid() - f(root.mid()) / slope(root)
        if root.rel_accuracy_bits() <= bits:  # the roots are too close for Newton's method
            roots = [z for z, _ in fmpz_poly(list(coefficients)).complex_roots()]
            return reduce(acb.union, [z for z in roots if z.overlaps(start)])
    return root
