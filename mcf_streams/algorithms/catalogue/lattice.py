"""The lattice algorithm, which repeats on every basis of a real number field.

A step reduces the basis under a form that weighs a number's own value far above its conjugates.
That gives small numbers with large conjugates, and one of them divides the others.
docs/mathematics.md has the definition and the proof. Every constant of that definition shows in
the digits, which users keep, so none of them may be tuned.
"""

from functools import reduce

from flint import arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from ...kernel.matrices import Quotient
from ...reals.number_fields.embeddings import Embeddings, coefficient_rows, embeddings_of
from ...reals.number_fields.numbers import Number, NumberField, field_of, polynomial_of
from ...support.locks import at_precision
from ..built_in import BuiltIn
from ..rule import AlgebraicRule
from .lll import Reduction, TooWide, is_less, lovasz_constant
from .matrix_digits import MatrixReader, as_matrix

# LLL sees each of n algebraic numbers as the vector of its conjugates. The coordinate that holds
# the number's own value is first multiplied by this constant to the power n.
_WEIGHT_PER_ENTRY = 8
# Reducing a basis of n numbers starts at a precision of at least n times this many bits. The choice
# affects only speed: fewer bits mean more restarts, and more bits mean slower arithmetic.
_BITS_PER_ENTRY = 40


def lattice(v: list[Number]) -> tuple[Quotient, list[Number]]:
    """Return the matrix M with v = M v', flattened as a digit, and the reduced basis v'."""
    field, polynomials = field_of(v[0]), [*map(polynomial_of, v)]
    denominator = reduce(fmpz.lcm, [p.denom() for p in polynomials])
    given = [p.numer() * (denominator // p.denom()) for p in polynomials]
    following = _next_basis(field, [given[-1], *given[:-1]], denominator)
    before, after = (coefficient_rows(basis).transpose() for basis in (given, following))
    matrix, _ = after.solve(before).transpose().numer_denom()
    numbers = [Number(field, fmpq_poly(p, denominator)) for p in following]
    return tuple(map(int, matrix.entries())), numbers


def _next_basis(field: NumberField, basis: list[fmpz_poly], denominator: fmpz) -> list[fmpz_poly]:
    """LLL-reduce a basis until it holds a small number whose other conjugates are all large.

    That number, the divisor, is put last. Each try gives the real value more weight against the
    conjugates. `basis` and the result are numerators over `denominator`, which does not change.

    No comparison can tie, so enough precision settles each. An attempt that runs out of precision
    leaves the basis as far as it got, and the next goes on from there. Long coefficients lose many
    bits in Gram–Schmidt, but the many LLL moves can use a lower precision, as in Lehmer's GCD.
    """
    n = field.degree
    weight, bits = _WEIGHT_PER_ENTRY**n, _BITS_PER_ENTRY * n
    while bits * bits < 2 * max([p.height_bits() for p in basis]) * _BITS_PER_ENTRY * n:
        bits *= 2
    bits_of_moves = bits

    def reduced(embeddings: Embeddings, reduction: Reduction) -> list[fmpz_poly] | None:
        """LLL-reduce the basis at this `weight`; return it if one number can now be the divisor."""
        images = embeddings.images(basis)
        for i in range(n):
            images[i, 0] *= weight
        reduction.run(images, bits_of_moves)
        return _with_divisor_last(embeddings, basis, denominator)

    while True:
        reduction = Reduction(basis)
        try:
            if following := at_precision(bits, reduced, embeddings_of(field, bits), reduction):
                return following
            weight *= weight
        except TooWide:
            # If Gram–Schmidt was accurate and LLL made progress, retry at the same precisions.
            if reduction.accuracy < bits_of_moves // 2:
                bits *= 2
            elif reduction.exchanges < n:
                bits_of_moves *= 2


def _with_divisor_last(
    embeddings: Embeddings, basis: list[fmpz_poly], denominator: fmpz
) -> list[fmpz_poly] | None:
    """Return the basis made positive, with the next divisor last; None if no number qualifies.

    The divisor has the least norm of the numbers with x² < δ and all other conjugates |z|² > 1/δ.
    """
    images, delta = (embeddings.images(basis) / denominator).tolist(), lovasz_constant()

    def is_divisor(i: int) -> bool:
        if not is_less(images[i][0] * images[i][0], delta):
            return False
        return all(is_less(1 / delta, size) for size in embeddings.squared_sizes(images[i])[1:])

    def norm(i: int) -> fmpq:
        return abs(embeddings.field.modulus.resultant(fmpq_poly(basis[i])))

    if not (divisors := list(filter(is_divisor, range(len(basis))))):
        return None
    i = min(divisors, key=norm) if divisors[1:] else divisors[0]  # of equal norms, the first wins
    positive = [-p if is_less(z[0], arb(0)) else p for p, z in zip(basis, images)]
    return [*positive[:i], *positive[i + 1 :], positive[i]]


class _LatticeRule(AlgebraicRule):
    """The rule that puts out the digits of the lattice algorithm."""

    always_repeats = True


LATTICE = BuiltIn("lattice", lattice, as_matrix, _LatticeRule, MatrixReader)
