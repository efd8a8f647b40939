"""Expression trees. They only describe a value: every inner node is a Möbius or bilinear map."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import add
from typing import Any, NamedTuple, TypeAlias

import gmpy2
from gmpy2 import mpq, mpz

from ..errors import BadValue, ZeroDenominator
from ..graph import flatten, fold, postorder, unflatten
from ..kernel.gears import State
from ..kernel.matrices import Matrix, multiply
from ..kernel.moves import Shape
from ..limits import MAX_DIMENSION

# A form is a sum of terms (c, j) for c * x[j], or (c, j, l) for c * x[j] * y[l]. Index -1 is the
# final 1 of a homogeneous vector. Forms are sparse because those of + and * are.
Form: TypeAlias = tuple[tuple[Any, ...], ...]
Rationals: TypeAlias = tuple[mpq, ...]

_ONE = mpz(1)


class Expr:
    """A vector of `dim` real numbers."""

    operands: tuple["Expr", ...] = ()
    label: str
    rationals: Rationals = ()  # the coordinates, if it is a constant that is written as rationals

    def __init__(self, dim: int) -> None:
        if not 1 <= dim <= MAX_DIMENSION:
            raise BadValue(f"the dimension must be between 1 and {MAX_DIMENSION}, not {dim}")
        self.dim = dim


class Transform(Expr):
    """Coordinate i is forms[i] / forms[-1], evaluated at the operands."""

    def __init__(self, label: str, forms: Sequence[Form], *operands: Expr) -> None:
        super().__init__(len(forms) - 1)
        if not forms[-1]:
            raise ZeroDenominator(f"the denominator of {label} is all zero")
        self.label, self.forms, self.operands = label, forms, operands

    def values(self, vectors: Sequence[Sequence[Any]], zero: Any) -> list[Any]:
        """Each form at the operands' homogeneous vectors, in any arithmetic."""
        x, y = vectors[0], vectors[-1]

        def term(c: mpz, j: int, k: int | None = None) -> Any:
            value = x[j] if k is None else x[j] * y[k]
            return value if c == 1 else value * int(c)

        return [reduce(add, [term(*t) for t in form]) if form else zero for form in self.forms]

    def state(self) -> State:
        return dense_state(self.forms, *[operand.dim for operand in self.operands])

    def __reduce__(self) -> tuple[Any, ...]:
        return unflatten, (flatten(self, _pickled), _unpickled)


class _Inner(NamedTuple):
    label: str
    forms: Sequence[Form]


def _pickled(node: Expr) -> Expr | _Inner:
    return _Inner(node.label, node.forms) if isinstance(node, Transform) else node


def _unpickled(label: Any, operands: list[Expr]) -> Expr:
    return Transform(label.label, label.forms, *operands) if operands else label


def dense_state(forms: Sequence[Form], *dims: int) -> State:
    shape = Shape.of(*dims)
    p, q = (*shape.widths, 1)[:2]
    zero = mpz(0)
    rows = [[zero] * (p * q) for _ in forms]
    for row, form in zip(rows, forms):
        for term in form:
            row[term[1] % p * q + term[-1] % q] += term[0]
    return State(rows, shape)


def linear(label: str, rows: Matrix, x: Expr) -> Transform:
    return Transform(label, [tuple([(c, j) for j, c in enumerate(row) if c]) for row in rows], x)


def integral(forms: Sequence[Form]) -> list[Form]:
    """The same ratios with integer coefficients."""
    scale = gmpy2.lcm(*[term[0].denominator for form in forms for term in form])
    return [tuple([(mpz(c * scale), *at) for c, *at in form if c]) for form in forms]


def merged(root: Expr, past_poles: bool = False) -> Expr:
    """The same value, with the Möbius maps under a Möbius map multiplied into it.

    That could hide the pole of a map that is not affine, so it stops at one unless `past_poles`.
    """
    root = _unary(root)
    while (
        isinstance(root, Transform)
        and len(root.operands) == 1
        and isinstance(inner := _unary(root.operands[0]), Transform)
        and len(inner.operands) == 1
        and (past_poles or all(j in (-1, inner.operands[0].dim) for _, j in inner.forms[-1]))
    ):
        rows = multiply(root.state().rows, inner.state().rows)
        if not any(rows[-1]):
            break
        common = gmpy2.gcd(*[c for row in rows for c in row])
        root = linear(root.label, [[c // common for c in row] for row in rows], inner.operands[0])
    return root


def with_equal_parts_shared(root: Expr) -> Expr:
    """The same tree, in which transforms that do the same to the same operands are one node."""
    known: dict[tuple[Any, ...], Expr] = {}

    def visit(node: Expr, operands: list[Expr]) -> Expr:
        if not isinstance(node, Transform):
            return node
        twin = Transform(node.label, node.forms, *operands)
        return known.setdefault((tuple(node.forms), *operands), twin)

    return fold(postorder(root), visit)


def _unary(node: Expr) -> Expr:
    """A bilinear map with a rational constant on one side, as the Möbius map that it is."""
    if isinstance(node, Transform) and len(node.operands) == 2:
        x, y = node.operands
        if x.rationals or y.rationals:
            sides = (x, y.rationals) if y.rationals else (x.rationals, y)
            return _bind(node.label, node.forms, *sides)
    return node


def arithmetic(symbol: str, x: Expr | Rationals, y: Expr | Rationals) -> Expr:
    """Coordinate by coordinate; a one-dimensional side is repeated. One side may be rational."""
    p, q = len(x) if isinstance(x, tuple) else x.dim, len(y) if isinstance(y, tuple) else y.dim
    if p != q and 1 not in (p, q):
        raise BadValue(f"the operands of {symbol} have different dimensions, {p} and {q}")
    if symbol != "/" or q == 1:
        return _bind(symbol, _forms(symbol, p, q), x, y)
    if isinstance(y, tuple):
        if not all(y):
            raise ZeroDenominator(f"division by zero in coordinate {y.index(0)}")
        return _bind("/", _forms("*", p, q), x, tuple([1 / c for c in y]))
    # The coordinates have no common denominator that is linear in y.
    pairs = [(((_ONE, i % p, -1),), ((_ONE, -1, i),)) for i in range(q)]
    return stacked([_bind(f"/ [{i}]", forms, x, y) for i, forms in enumerate(pairs)])


@lru_cache(maxsize=64)
def _forms(symbol: str, p: int, q: int) -> Sequence[Form]:
    def numerator(j: int, k: int) -> Form:
        if symbol in "+-":
            return (_ONE, j, -1), (_ONE if symbol == "+" else -_ONE, -1, k)
        return ((_ONE, j, k if symbol == "*" else -1),)

    denominator = ((_ONE, -1, 0 if symbol == "/" else -1),)
    return [*[numerator(i % p, i % q) for i in range(max(p, q))], denominator]


def _bind(label: str, forms: Sequence[Form], x: Any, y: Any) -> Transform:
    """The bilinear map, or the Möbius map that it becomes when one side is rational."""
    if isinstance(x, tuple):
        x, y, forms = y, x, [tuple([(c, k, j) for c, j, k in form]) for form in forms]
    if not isinstance(y, tuple):
        return Transform(label, forms, x, y)
    vector = (*y, mpq(1))
    return Transform(
        label, integral([tuple([(c * vector[k], j) for c, j, k in f]) for f in forms]), x
    )


def component(x: Expr, i: int) -> Expr:
    return Transform(f"component {i}", [((_ONE, i),), ((_ONE, -1),)], x)


def stacked(parts: Sequence[Expr]) -> Expr:
    if len(parts) == 1:
        return parts[0]
    x, y = stacked(parts[: len(parts) // 2]), stacked(parts[len(parts) // 2 :])
    terms = [(j, -1) for j in range(x.dim)] + [(-1, k) for k in range(y.dim)] + [(-1, -1)]
    return Transform("stack", [((_ONE, j, k),) for j, k in terms], x, y)


def power(x: Expr, k: int) -> Expr:
    """By squaring, so the tree has about log k nodes."""
    if k == 0:
        return Transform("** 0", [((_ONE, -1),)] * (x.dim + 1), x)
    result = x
    for bit in bin(abs(k))[3:]:
        result = arithmetic("*", result, result)
        if bit == "1":
            result = arithmetic("*", result, x)
    return result if k > 0 else arithmetic("/", (mpq(1),), result)
