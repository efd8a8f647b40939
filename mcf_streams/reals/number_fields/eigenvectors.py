"""The value of a periodic stream, from the Perron eigenvector of its period's matrix.

A long period has a huge eigenvalue, while its eigenvector may be as small as √d. So each number
here is a polynomial in a generator of the eigenvalue's field: the smallest one that we find.
"""

from collections.abc import Sequence
from itertools import count
from operator import mul

from flint import fmpq_mat, fmpq_poly, fmpz_mat
from gmpy2 import mpz

from ...errors import Pole, Undecided
from ...kernel.matrices import Matrix, apply, to_flint
from ..constants.balls import to_mpq
from ..constants.terms import Term, ball, sole
from ..functions import operations
from .numbers import (
    Number,
    NumberField,
    field_of,
    height,
    minimal_polynomial,
    polynomial_of,
    scaled_to_one,
)
from .radicals import in_radicals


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
    action, basis = fmpq_mat(to_flint(matrix)), None
    characteristic = fmpq_poly(to_flint(matrix).charpoly())
    if [multiplicity for _, multiplicity in operations.factors(characteristic)] != [1]:
        basis, action = _irreducible_part(matrix)
        characteristic = action.charpoly()
    field, rows = _eigenvector(action, characteristic)
    # The eigenvector v ends in 1, so the last entry of `action` times v is the eigenvalue.
    eigenvalue = field.number(sum(map(mul, action.tolist()[-1], map(fmpq_poly, rows.tolist()))))
    rows = rows if basis is None else basis * rows
    vector = [field.number(fmpq_poly(row)) for row in rows.tolist()]
    return _where_largest(eigenvalue, operations.real_roots(field.modulus)), eigenvalue, vector


def _eigenvector(matrix: fmpq_mat, characteristic: fmpq_poly) -> tuple[NumberField, fmpq_mat]:
    """Return a field ℚ(t), and an eigenvector with each entry as a row of coefficients in t.

    The matrix's `characteristic` polynomial must be irreducible. The eigenvector u that ends in 1
    is then a basis of the field. Multiplication by t = f · u is the matrix that commutes with ours
    and has the form f as its last row. So linear algebra finds it, with no arithmetic on
    polynomials in an eigenvalue that may be huge.
    """
    n = matrix.nrows()
    last = [0] * (n - 1) + [1]
    powers_of_the_eigenvalue = _orbit(last, matrix)
    # For all but a few k, the eigenvector's product with (1, k, k², …, 0) generates the field.
    for k in count():
        form = [k**i for i in range(n - 1)] + [0]
        times_t = powers_of_the_eigenvalue.solve(_orbit(form, matrix))
        minimal = times_t.charpoly()
        if minimal.gcd(minimal.derivative()).degree() == 0:
            break
    if height(minimal) >= height(characteristic):
        times_t, minimal = matrix, characteristic
    return NumberField(minimal), _orbit(last, times_t).inv()


def _orbit(form: list[int], matrix: fmpz_mat | fmpq_mat) -> fmpq_mat:
    """Return the square matrix whose rows are f, f M, f M², … for the row f and the matrix M."""
    rows = [fmpq_mat([form])]
    while len(rows) < len(form):
        rows.append(rows[-1] * matrix)
    return fmpq_mat([row.entries() for row in rows])


def _irreducible_part(matrix: Matrix) -> tuple[fmpq_mat, fmpq_mat]:
    """Return the least rational subspace that holds an eigenvector for the largest real eigenvalue.

    The result is a basis, as columns, and the matrix's action in that basis. Let p be the minimal
    polynomial of the eigenvalue, and p q that of the matrix M. Then p(M) takes each column of q(M)
    to zero, so the orbit of a nonzero one spans such a subspace.
    """
    whole, root = to_flint(matrix), _spectral_radius(matrix)
    p = fmpq_poly(list(root.data[0]) if root.op == "rootof" else [-int(root.data), 1])
    image = whole * 0
    for c in reversed((fmpq_poly(whole.minpoly()) // p).numer().coeffs()):
        image = image * whole + c * whole**0
    column = next(filter(any, image.transpose().tolist()))
    echelon, rank = _orbit(column, whole.transpose()).rref()
    rows = fmpq_mat(echelon.tolist()[:rank])
    basis = rows.transpose()
    return basis, (rows * basis).solve(rows * whole * basis)


def _where_largest(p: Number, roots: list[Term]) -> Term:
    """Return the one of `roots` at which p, as a polynomial in the generator, is largest.

    Its values at the roots must all be different.
    """

    def unbeaten(left: Sequence[Term]) -> list[Term]:
        values = [ball(at(p, root)).real for root in left]
        return [root for root, v in zip(left, values) if not any(other > v for other in values)]

    return sole(roots, unbeaten)


def at(p: Number, t: Term) -> Term:
    """Return the term for the value of p when the generator of its field is t.

    We skip the size limit on a formula's numbers, which a long period's eigenvalue may exceed.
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
