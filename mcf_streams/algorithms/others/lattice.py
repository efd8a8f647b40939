"""The lattice algorithm, which repeats on every basis of a real number field.

A step reduces the basis under a form that weighs a number's own value far above its conjugates.
That gives small numbers with large conjugates, and one of them divides the others.
docs/mathematics.md has the definition and the proof. Every constant of that definition shows in
the digits, which users keep, so none of them may be tuned.
"""

from flint import arb, fmpq_poly

from ...kernel.matrices import Quotient
from ...reals.number_fields.embeddings import Embeddings, coefficient_rows, embeddings_of
from ...reals.number_fields.numbers import Number, NumberField, field_of, height, polynomial_of
from ...support.locks import precision
from ..built_in import BuiltIn
from ..rule import AlgebraicRule
from .lll import Reduction, TooWide, is_less, lovasz_constant
from .matrix_digits import MatrixReader, as_matrix

_WEIGHT_PER_ENTRY = 8  # a step on n entries starts with the weight 8ⁿ
# A step starts at this precision for each entry. Any value gives the same digits. With less, the
# balls must be computed afresh more often, and with more each operation is slower.
_BITS_PER_ENTRY = 40


def lattice(v: list[Number]) -> tuple[Quotient, list[Number]]:
    """Return the digit of the basis v, and the next basis, which ends in its divisor."""
    field, given = field_of(v[0]), [*map(polynomial_of, v)]
    following = _next_basis(field, [given[-1], *given[:-1]])
    transposed = [coefficient_rows(basis).transpose() for basis in (following, given)]
    matrix, _ = transposed[0].solve(transposed[1]).transpose().numer_denom()
    return tuple(map(int, matrix.entries())), [Number(field, p) for p in following]


def _next_basis(field: NumberField, basis: list[fmpq_poly]) -> list[fmpq_poly]:
    """Reduce the basis under ever greater weights until it holds a divisor, and put that last.

    No comparison can tie, so enough precision settles each. An attempt that runs out of precision
    leaves the basis as far as it got, and the next goes on from there.
    """
    n = field.degree
    weight, bits = _WEIGHT_PER_ENTRY**n, _BITS_PER_ENTRY * n
    while bits < 2 * max(map(height, basis)):  # long coefficients cancel in the images
        bits *= 2
    while True:
        embeddings, reduction = embeddings_of(field, bits), Reduction(basis)
        try:
            with precision(bits):
                images = embeddings.images(basis)
                for i in range(n):
                    images[i, 0] *= weight
                reduction.run(images)
                if following := _with_divisor_last(field, basis, embeddings):
                    return following
            weight *= weight
        except TooWide:
            if reduction.exchanges < n:  # fresh balls of this precision would not pay
                bits *= 2


def _with_divisor_last(
    field: NumberField, basis: list[fmpq_poly], embeddings: Embeddings
) -> list[fmpq_poly] | None:
    """Return the basis made positive, with its divisor of least norm last; None if it has none."""
    images, delta = embeddings.images(basis).tolist(), lovasz_constant()
    norms = [abs(field.modulus.resultant(p)) for p in basis]
    for i in sorted(range(len(basis)), key=norms.__getitem__):  # of equal norms, the first
        own, *others = embeddings.squared_sizes(images[i])
        if is_less(own, delta) and all(is_less(1 / delta, size) for size in others):
            positive = [-p if is_less(z[0], arb(0)) else p for p, z in zip(basis, images)]
            return [*positive[:i], *positive[i + 1 :], positive[i]]
    return None


class _LatticeRule(AlgebraicRule):
    """The rule that puts out the digits of the lattice algorithm."""

    always_repeats = True


LATTICE = BuiltIn("lattice", lattice, as_matrix, _LatticeRule, MatrixReader)
