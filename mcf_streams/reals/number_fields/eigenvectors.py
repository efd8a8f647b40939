"""The value of a periodic stream, from the Perron eigenvector of its period's matrix.

A long period has a huge eigenvalue, while its eigenvector may be as small as √d. So each number
here is a polynomial in a generator of the eigenvalue's field: the smallest one that we find.
"""

from itertools import count

from flint import fmpq_mat, fmpq_poly, fmpz_mat
from gmpy2 import mpz

from ...errors import Pole, Undecided
from ...kernel.matrices import Matrix, apply, to_flint
from ...support.locks import at_precision
from ..constants.balls import to_mpq
from ..constants.terms import PROBE_BITS, Term, ball
from ..functions import operations
from .numbers import (
    Number,
    NumberField,
    T,
    field_of,
    height,
    in_subfield,
    minimal_polynomial,
    polynomial_of,
    scaled_to_one,
)
from .radicals import in_radicals

# An eigenvalue's minimal polynomial can have huge coefficients. If its degree is at most this, we
# look for a simpler polynomial that defines the same field. The search costs about degree^5.
_LARGEST_SEARCHED_DEGREE = 6


def limit(preperiod: Matrix, period: Matrix) -> tuple[Term, list[Number]]:
    """Return a periodic stream's value, as a generator and coordinates in the generator's field.

    The arguments are the matrices of the stream's preperiod and of its period M. The columns of M^n
    share a limit exactly when some rows of M^n become all positive, and the block of M on those
    rows has M's spectral radius. The limit is that block's eigenvector.

    If M has a negative entry, the caller must know that it has a Pisot number of full degree as an
    eigenvalue. The block is then all of M.
    """
    core = _rows_that_fill(period) if min(map(min, period)) >= 0 else range(len(period))
    block = [[period[i][j] for j in core] for i in core]
    if not core or (block != period and _spectral_radius(block) is not _spectral_radius(period)):
        raise Undecided("this periodic stream does not converge, so it has no value")
    generator, _, vector = _eigenpair(block)
    *numerators, denominator = apply([[int(row[j]) for j in core] for row in preperiod], vector)
    if denominator == 0:
        raise Pole("the convergents of this periodic stream go to infinity")
    return generator, scaled_to_one([*numerators, denominator])[:-1]


def largest_eigenvalue(matrix: Matrix) -> Term:
    """Return the real eigenvalue of greatest size, in the form that `readable` gives.

    Of two with the same size, return the positive one.
    """
    sign = 1
    if min(map(min, matrix)) < 0:
        roots = operations.real_roots(fmpq_poly(to_flint(matrix).charpoly()))
        sign = operations.sign(operations.add(roots[0], roots[-1])) or 1
    generator, eigenvalue, _ = _eigenpair([[sign * c for c in row] for row in matrix])
    return readable(sign * eigenvalue, generator)


def _rows_that_fill(matrix: Matrix) -> list[int]:
    """Return the indices of the rows that are all positive in high powers of a matrix.

    The matrix must be non-negative. If it has n rows, the n^2-th power is high enough (Wielandt).
    """
    n = len(matrix)
    support = [{j for j, c in enumerate(row) if c} for row in matrix]
    for _ in range(2 * n.bit_length()):
        support = [set().union(*[support[j] for j in row]) for row in support]
    return [i for i, row in enumerate(support) if len(row) == n]


def _spectral_radius(matrix: Matrix) -> Term:
    """Return the largest real eigenvalue, which is the spectral radius if no entry is negative."""
    return operations.real_roots(fmpq_poly(to_flint(matrix).charpoly()))[-1]


def _eigenpair(matrix: Matrix) -> tuple[Term, Number, list[Number]]:
    """Return a field's generator, the matrix's largest real eigenvalue, and an eigenvector for it.

    The eigenvalue and the entries of the vector are numbers of that field.
    """
    characteristic = fmpq_poly(to_flint(matrix).charpoly())
    if [multiplicity for _, multiplicity in operations.factors(characteristic)] == [1]:
        eigenvalue, *vector = _eigenpair_of_full_degree(to_flint(matrix), characteristic)
    else:
        eigenvalue, *vector = _eigenpair_of_lower_degree(matrix)
    roots = operations.real_roots(field_of(eigenvalue).modulus)
    return _where_largest(eigenvalue, roots), eigenvalue, vector


def _eigenpair_of_full_degree(matrix: fmpz_mat, characteristic: fmpq_poly) -> list[Number]:
    """Return an eigenvalue and then its eigenvector, for an irreducible `characteristic`.

    The eigenvector u that ends in 1 is then a basis of the field. Multiplication by t = f · u is
    the matrix that commutes with ours and has the form f as its last row. So linear algebra finds
    it, with no arithmetic on polynomials in an eigenvalue that may be huge.
    """
    n = matrix.nrows()
    last = [0] * (n - 1) + [1]
    powers_of_the_eigenvalue = _orbit(last, matrix)
    # Search for a primitive element of the number field. The k-th candidate is the dot product of
    # the eigenvector with (1, k, k², …, 0), and all but a few values of k succeed.
    for k in count():
        form = [k**i for i in range(n - 1)] + [0]
        times_t = powers_of_the_eigenvalue.solve(_orbit(form, matrix))
        minimal = times_t.charpoly()
        if minimal.gcd(minimal.derivative()).degree() == 0:
            break
    if height(minimal) >= height(characteristic):
        times_t, minimal = fmpq_mat(matrix), characteristic
    field, in_powers_of_t = NumberField(minimal), _orbit(last, times_t).inv()
    vector = [field.number(fmpq_poly(row)) for row in in_powers_of_t.tolist()]
    return [*apply([[int(matrix[n - 1, j]) for j in range(n)]], vector), *vector]


def _orbit(form: list[int], matrix: fmpz_mat | fmpq_mat) -> fmpq_mat:
    """Return the square matrix whose rows are f, f M, f M², … for the row f and the matrix M."""
    rows = [fmpz_mat([form])]
    while len(rows) < len(form):
        rows.append(rows[-1] * matrix)
    return fmpq_mat([row.entries() for row in rows])


def _eigenpair_of_lower_degree(matrix: Matrix) -> list[Number]:
    """Return the largest real eigenvalue of any matrix, and then an eigenvector for it."""
    root = _spectral_radius(matrix)  # a `rootof` or an integer
    minimal = root.data[0] if root.op == "rootof" else (-int(root.data), 1)
    field = NumberField(fmpq_poly(list(minimal)))
    eigenvalue = field.number(T)
    vector = _eigenvector(matrix, fmpq_poly(to_flint(matrix).minpoly()), eigenvalue)
    # If the degree is small, try to define the field by a polynomial with smaller coefficients. Use
    # the ratios of the eigenvector's entries, which generate the same field as the eigenvalue.
    if field.degree <= _LARGEST_SEARCHED_DEGREE:
        ratios = scaled_to_one([*vector, next(filter(None, reversed(vector)))])[:-1]
        others = in_subfield(ratios, [eigenvalue, *ratios])
        if height(field_of(others[0]).modulus) < height(field.modulus):
            return others
    return [eigenvalue, *vector]


def _eigenvector(matrix: Matrix, annihilator: fmpq_poly, t: Number) -> list[Number]:
    """Return an eigenvector for the eigenvalue t, given the minimal polynomial of the matrix.

    Divide that polynomial, `annihilator`, by x - t: at x = matrix, each column of the quotient is
    zero or an eigenvector.
    """
    entries = [[int(c) for c in row] for row in matrix]

    def column(j: int) -> list[Number]:
        """Return column j of annihilator / (x - t) at x = matrix, by Horner's rule."""
        coefficient, vector = t * 0, [t * 0] * len(matrix)
        for c in annihilator.coeffs()[:0:-1]:
            coefficient = coefficient * t + int(c)
            vector = apply(entries, vector)
            vector[j] += coefficient
        return vector

    return next(filter(any, map(column, range(len(matrix)))))


def _where_largest(p: Number, roots: list[Term]) -> Term:
    """Return the one of `roots` at which p, as a polynomial in the generator, is largest.

    Its values at the roots must all be different.
    """
    bits = PROBE_BITS
    while True:
        values = at_precision(bits, lambda: [ball(at(p, root)).real for root in roots])
        for root, value in zip(roots, values):
            if all(value > other for other in values if other is not value):
                return root
        bits *= 4


def at(p: Number, t: Term) -> Term:
    """Return the term for the value of p when the generator of its field is t.

    The result is not held to the limit on a formula's numbers, which a unit may exceed.
    """
    if not p:
        return operations.ZERO
    *lower, value = [operations.number(to_mpq(c)) for c in polynomial_of(p).coeffs()]
    for c in reversed(lower):
        value = operations.add(Term("mul", value, t), c)
    return value


def readable(p: Number, t: Term) -> Term:
    """Return the value of p at the generator t, in a form that is fit to show.

    That is in radicals if they are simple, and else as a root of its minimal polynomial.
    """
    minimal, whole = minimal_polynomial(p), field_of(p).modulus.numer()
    ramified = mpz(int(whole.resultant(whole.derivative())))
    if radicals := in_radicals(at(p, t), minimal, ramified):
        return radicals
    roots = operations.real_roots(minimal)
    return roots[operations.which(at(p, t), roots)]
