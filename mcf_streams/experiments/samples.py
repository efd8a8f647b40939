"""What the experiments run on: typical vectors, and random coefficients."""

import random
from itertools import accumulate
from operator import add

from flint import fmpz_mat
from gmpy2 import mpq

from ..algorithms import JACOBI_PERRON, Algorithm, readable
from ..algorithms.catalogue.planar import TRIANGLE
from ..errors import BadValue, checked_int
from ..kernel.matrices import Quotient
from ..mcf import MCF
from .sizes import checked_dim, checked_length

# To get n tuples of a random point's expansion, we draw n times this many bits of the point. On
# average a tuple uses up at most 3.5 bits, or 3.7 under the triangle map.
_BITS_PER_TUPLE = 4
_SHORT_RUN_BITS = 500  # extra bits of a random point, as a short run may exceed that average


def typical_point(dim: int, length: int, seed: int | str, algorithm: Algorithm) -> MCF:
    """Return a uniformly random point of the unit cube, or of the triangle map's half of it.

    It is rational, and has enough bits for `length` tuples.
    """
    bits = _BITS_PER_TUPLE * length + _SHORT_RUN_BITS
    rng = random.Random(seed)
    numerators = [rng.getrandbits(bits) for _ in range(dim)]
    if algorithm is TRIANGLE:
        numerators.sort(reverse=True)
    return MCF(*[mpq(c, 1 << bits) for c in numerators]).using(algorithm)


def typical_tuples(dim: int, length: int, seed: int | str, algorithm: Algorithm) -> list[Quotient]:
    """Return the first `length` digits of a uniformly random vector.

    A user's algorithm may use more bits a tuple than ours do, and then gets a longer point.
    """
    for factor in 1, 4, 16:
        tuples = typical_point(dim, factor * length, seed, algorithm).take(length, progress=False)
        if len(tuples) == length:
            return tuples
    raise BadValue(f"{algorithm.name} ends on a random vector before {length} tuples")


def typical(
    dim: int, length: int, seed: int = 0, *, algorithm: str | Algorithm = "jacobi-perron"
) -> MCF:
    """Return the first `length` tuples of a uniformly random vector, as a truncated input.

    The vector has `dim` coordinates and is drawn from `seed`. The tuples are digits of `algorithm`.

    >>> len(typical(2, 100).take(100))
    100
    """
    length = checked_length("length", length, 1, dim := checked_dim(dim))
    algorithm = readable(algorithm, dim)
    tuples = typical_tuples(dim, length, checked_int("seed", seed, None), algorithm)
    return MCF.from_quotients(tuples, truncated=True, algorithm=algorithm, dim=dim)


def model_stream(
    dim: int, bound: int | None, length: int, seed: int, algorithm: Algorithm = JACOBI_PERRON
) -> MCF:
    """Return a random stream: the paper's model for this bound, or for None a typical vector.

    A typical vector is as precise as `length` tuples of Jacobi–Perron, however many digits of this
    algorithm that takes.
    """
    if bound is not None:
        return MCF.random(dim, bound, seed)
    digits = iter(typical_point(dim, length, seed, algorithm))
    return MCF.from_quotients(digits, truncated=True, algorithm=algorithm, dim=dim)


def random_array(
    rng: random.Random, dim: int, operands: int, largest: int, algorithm: Algorithm = JACOBI_PERRON
) -> list[list[int]] | list[list[list[int]]]:
    """Return a random node's coefficients in 0…largest, drawn until the forms are independent.

    For the triangle map the forms are then summed, so that the value has 1 ≥ x ≥ y.
    """
    n = dim + 1
    while True:
        rows = [[rng.randint(0, largest) for _ in range(n**operands)] for _ in range(n)]
        if fmpz_mat(rows).rank() == n:
            break
    if algorithm is TRIANGLE:
        y, x, one = accumulate(rows, lambda total, row: list(map(add, total, row)))
        rows = [x, y, one]
    return rows if operands == 1 else [[r[j : j + n] for j in range(0, n * n, n)] for r in rows]
