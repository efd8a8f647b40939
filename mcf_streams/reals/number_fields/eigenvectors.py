"""The value of a periodic stream, from the Perron eigenvector of its period's matrix.

A long period has a huge eigenvalue, while its eigenvector may be as small as √d. So each number
here is a polynomial in a generator of the eigenvalue's field: the smallest one that we find.
"""

from itertools import count

from flint import fmpq_mat, fmpq_poly
from gmpy2 import mpq, mpz

from ...errors import Pole, Undecided
from ...kernel.matrices import Matrix, apply, to_flint
from ...support.locks import precision
from ..constants.terms import PROBE_BITS, Term, ball
from ..functions import operations
from .radicals import in_radicals

_T = fmpq_poly([0, 1])
_LARGEST_SEARCHED_DEGREE = 6  # the search for a smaller generator grows as degree^5 or so


def limit(preperiod: Matrix, period: Matrix) -> tuple[Term, list[fmpq_poly]]:
    """A generator, and each coordinate of the limit as a polynomial in it.

    The columns of M^n share a limit exactly when some rows of M^n become all positive, and the
    block of M on those rows has M's spectral radius. The limit is that block's eigenvector.
    """
    core = _rows_that_fill(period)
    block = [[period[i][j] for j in core] for i in core]
    if not core or (block != period and _spectral_radius(block) is not _spectral_radius(period)):
        raise Undecided("this periodic stream does not converge, so it has no value")
    generator, _, vector = _eigenpair(block)
    *numerators, denominator = apply([[int(row[j]) for j in core] for row in preperiod], vector)
    if denominator == 0:
        raise Pole("the convergents of this periodic stream go to infinity")
    return generator, _divided(numerators, denominator, _minimal_polynomial(generator))


def largest_eigenvalue(matrix: Matrix) -> Term:
    """The real one of greatest size, positive in a tie, in the form that `readable` gives."""
    if min(map(min, matrix)) < 0:
        roots = operations.real_roots(fmpq_poly(to_flint(matrix).charpoly()))
        if operations.sign(operations.add(roots[0], roots[-1])) < 0:
            generator, eigenvalue, _ = _eigenpair([[-c for c in row] for row in matrix])
            return readable(-eigenvalue, generator)
    generator, eigenvalue, _ = _eigenpair(matrix)
    return readable(eigenvalue, generator)


def _rows_that_fill(matrix: Matrix) -> list[int]:
    """The rows that are all positive in high powers; the n^2-th is high enough (Wielandt)."""
    n = len(matrix)
    support = [{j for j, c in enumerate(row) if c} for row in matrix]
    for _ in range(2 * n.bit_length()):
        support = [set().union(*[support[j] for j in row]) for row in support]
    return [i for i, row in enumerate(support) if len(row) == n]


def _spectral_radius(matrix: Matrix) -> Term:
    """For a non-negative matrix, this is its largest real eigenvalue."""
    return operations.real_roots(fmpq_poly(to_flint(matrix).charpoly()))[-1]


def _minimal_polynomial(root: Term) -> fmpq_poly:
    return fmpq_poly(list(root.data[0]) if root.op == "rootof" else [-int(root.data), 1])


def _eigenpair(matrix: Matrix) -> tuple[Term, fmpq_poly, list[fmpq_poly]]:
    """A generator; and as polynomials in it, the spectral radius and an eigenvector for it."""
    annihilator = fmpq_poly(to_flint(matrix).charpoly())
    if [multiplicity for _, multiplicity in operations.factors(annihilator)] == [1]:
        modulus = annihilator
    else:
        annihilator = fmpq_poly(to_flint(matrix).minpoly())
        modulus = _minimal_polynomial(_spectral_radius(matrix))
    numbers = [_T % modulus, *_eigenvector(matrix, annihilator, modulus)]
    if modulus.degree() <= _LARGEST_SEARCHED_DEGREE:
        other_modulus, other_numbers = _over_the_ratios(numbers[1:], modulus)
        if _height(other_modulus) < _height(modulus):
            modulus, numbers = other_modulus, other_numbers
    eigenvalue, *vector = numbers
    return _where_largest(eigenvalue, operations.real_roots(modulus)), eigenvalue, vector


def _eigenvector(matrix: Matrix, annihilator: fmpq_poly, modulus: fmpq_poly) -> list[fmpq_poly]:
    """For the eigenvalue t, a root of `modulus`. Divide the matrix's minimal polynomial by x - t:
    at x = matrix, each column of the quotient is zero or an eigenvector."""
    entries = [[int(c) for c in row] for row in matrix]

    def column(j: int) -> list[fmpq_poly]:
        coefficient, vector = fmpq_poly(), [fmpq_poly()] * len(matrix)
        for c in annihilator.coeffs()[:0:-1]:
            coefficient = (coefficient * _T + c) % modulus
            vector = apply(entries, vector)
            vector[j] += coefficient
        return vector

    return next(v for v in map(column, range(len(matrix))) if any(c != 0 for c in v))


def _over_the_ratios(
    vector: list[fmpq_poly], modulus: fmpq_poly
) -> tuple[fmpq_poly, list[fmpq_poly]]:
    """The minimal polynomial of a new generator; and in that, the eigenvalue and eigenvector.

    The ratios of an eigenvector generate the field, so all but a few of the sums below do.
    """
    n = modulus.degree()
    ratios = _divided(vector, next(c for c in reversed(vector) if c != 0), modulus)
    for k in count():
        generator = sum(ratio * k**i for i, ratio in enumerate(ratios))
        powers = [fmpq_poly([1])]
        for _ in range(n):
            powers.append(powers[-1] * generator % modulus)
        if _columns(powers[:n], n).det():
            break
    top, *rewritten = _in_basis(powers[:n], [powers[n], _T % modulus, *ratios])
    return _T**n - top, rewritten


def _height(polynomial: fmpq_poly) -> int:
    return int(polynomial.numer().height_bits())


def _where_largest(p: fmpq_poly, roots: list[Term]) -> Term:
    """The root at which p is largest. Its values there are all different."""
    bits = PROBE_BITS
    while True:
        with precision(bits):
            values = [ball(at(p, root)).real for root in roots]
            for root, value in zip(roots, values):
                if all(value > other for other in values if other is not value):
                    return root
        bits *= 4


def _columns(numbers: list[fmpq_poly], n: int) -> fmpq_mat:
    return fmpq_mat([[p[i] for p in numbers] for i in range(n)])


def _in_basis(basis: list[fmpq_poly], numbers: list[fmpq_poly]) -> list[fmpq_poly]:
    """The coordinates of each number, as the coefficients of a polynomial."""
    solution = _columns(basis, len(basis)).solve(_columns(numbers, len(basis)))
    return [fmpq_poly(row) for row in solution.transpose().tolist()]


def _multiples(p: fmpq_poly, modulus: fmpq_poly) -> list[fmpq_poly]:
    """p, p t, p t², …: the columns of multiplication by p."""
    return [p.left_shift(k) % modulus for k in range(modulus.degree())]


def _divided(numbers: list[fmpq_poly], divisor: fmpq_poly, modulus: fmpq_poly) -> list[fmpq_poly]:
    return _in_basis(_multiples(divisor, modulus), numbers)


def at(p: fmpq_poly, t: Term) -> Term:
    """p(t). It may pass the limit on the size of a formula's numbers, as a unit does."""
    if p == 0:
        return operations.ZERO
    *lower, value = [operations.number(mpq(int(c.p), int(c.q))) for c in p.coeffs()]
    for c in reversed(lower):
        value = operations.add(Term("mul", value, t), c)
    return value


def readable(p: fmpq_poly, t: Term) -> Term:
    """p(t) in radicals if they are simple, else as a root of its minimal polynomial."""
    modulus = _minimal_polynomial(t)
    power = _columns(_multiples(p, modulus), modulus.degree()).charpoly()
    minimal = power // power.gcd(power.derivative())
    whole = modulus.numer()
    ramified = mpz(int(whole.resultant(whole.derivative())))
    if radicals := in_radicals(at(p, t), minimal, ramified):
        return radicals
    roots = operations.real_roots(minimal)
    return roots[operations.which(at(p, t), roots)]
