"""The value of a periodic stream, from the Perron eigenvector of its period's matrix."""

from collections.abc import Sequence

from flint import fmpq_mat, fmpq_poly
from gmpy2 import mpq

from ..errors import Pole, Undecided
from ..kernel.matrices import Matrix, Quotient, apply, identity, product, to_flint
from ..reals import operations
from ..reals.terms import Term


def spectral_radius(matrix: Matrix) -> Term:
    """For a non-negative matrix, this is its largest real eigenvalue."""
    return operations.real_roots(fmpq_poly(to_flint(matrix).charpoly()))[-1]


def minimal_polynomial(root: Term) -> fmpq_poly:
    return fmpq_poly(list(root.data[0]) if root.op == "rootof" else [-int(root.data), 1])


def limit(
    preperiod: Sequence[Quotient], period: Sequence[Quotient]
) -> tuple[Term, list[fmpq_poly]]:
    """The eigenvalue, and each coordinate of the limit as a polynomial in it.

    The columns of M^n share a limit exactly when some rows of M^n become all positive, and the
    block of M on those rows has M's spectral radius. The limit is that block's eigenvector.
    """
    matrix = product(period)
    core = _rows_that_fill(matrix)
    block = [[matrix[i][j] for j in core] for i in core]
    if not core or (eigenvalue := spectral_radius(block)) is not spectral_radius(matrix):
        raise Undecided("this periodic stream does not converge, so it has no value")
    # Dividing the characteristic polynomial by t - eigenvalue, at t = block, leaves an eigenvector.
    t, modulus = fmpq_poly([0, 1]), minimal_polynomial(eigenvalue)
    exact = [[int(c) for c in row] for row in block]
    coefficient, vector = fmpq_poly(), [fmpq_poly()] * len(core)
    for c in to_flint(block).charpoly().coeffs()[:0:-1]:
        coefficient = (coefficient * t + c) % modulus
        vector = apply(exact, vector)
        vector[0] += coefficient
    lead = product(preperiod) if preperiod else identity(len(matrix))
    *numerators, denominator = apply([[int(row[j]) for j in core] for row in lead], vector)
    if denominator == 0:
        raise Pole("the convergents of this periodic stream go to infinity")
    _, inverse, _ = denominator.xgcd(modulus)
    return eigenvalue, [p * inverse % modulus for p in numerators]


def _rows_that_fill(matrix: Matrix) -> list[int]:
    """The rows that are all positive in high powers; the n^2-th is high enough (Wielandt)."""
    n = len(matrix)
    support = [{j for j, c in enumerate(row) if c} for row in matrix]
    for _ in range(2 * n.bit_length()):
        support = [set().union(*[support[j] for j in row]) for row in support]
    return [i for i, row in enumerate(support) if len(row) == n]


def at(p: fmpq_poly, t: Term) -> Term:
    value = operations.ZERO
    for c in reversed(p.coeffs()):
        value = operations.add(
            operations.multiply(value, t), operations.number(mpq(int(c.p), int(c.q)))
        )
    return value


def readable(p: fmpq_poly, t: Term) -> Term:
    """p(t) in radicals if they are simple, else as a root of its minimal polynomial."""
    modulus = minimal_polynomial(t)
    n = modulus.degree()
    times_p = [(p.left_shift(k) % modulus).coeffs() for k in range(n)]
    minimal = fmpq_mat([row + [0] * (n - len(row)) for row in times_p]).minpoly()
    roots = operations.real_roots(minimal)
    index = operations.which(at(p, t), roots)
    return _radicals(minimal, index, len(roots)) or roots[index]


def _radicals(minimal: fmpq_poly, index: int, real_roots: int) -> Term | None:
    """For a shifted n-th root, or an element of a pure cubic field; else None."""
    n = minimal.degree()
    shift = -minimal[n - 1] / n
    centre, *c = (
        mpq(int(q.p), int(q.q)) for q in [shift, *minimal(fmpq_poly([shift, 1])).coeffs()]
    )
    number, add, subtract = operations.number, operations.add, operations.subtract

    def root(q: mpq) -> Term:
        return operations.real_root(number(q), number(n))

    if not any(c[1:-1]):
        return (subtract if index < real_roots - 1 else add)(number(centre), root(-c[0]))
    if n == 3 and (square := c[0] ** 2 / 4 + c[1] ** 3 / 27) >= 0:  # Cardano
        gap = operations.real_root(number(square), number(2))
        if gap.op == "num":
            plus, minus = root(gap.data - c[0] / 2), root(gap.data + c[0] / 2)
            return add(number(centre), subtract(plus, minus))
    return None
