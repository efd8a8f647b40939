"""Many Jacobi–Perron steps at once: the matrix of a run of tuples, and the base case of `blocks`.

The base case expands one point, and rests on a lemma (docs/mathematics.md). Let some tuples lead
the vector u to `end`, by the inverse matrix E. If E w is positive and its entries rank as those of
`end` do, without ties, then the expansion of w begins with the same tuples.
"""

from collections.abc import Sequence
from operator import add, lt

from gmpy2 import mpz

from ..kernel import compiled, extension
from ..kernel.matrices import (
    Matrix,
    Quotient,
    Vector,
    apply,
    identity,
    multiply,
    transposed,
    unpack,
)
from ..kernel.rules import MAX_ERROR, Block
from ..kernel.states import corners_around
from .unrolled import convergent_loop, orbit_loop

# Up to this many tuples, it is quicker to multiply their matrices one by one, with each column
# packed into one integer, than to split the list in halves and recurse.
_PACKED_TUPLES = 400
# To estimate how many bits a product of quotient tuples' matrices needs, look at every seventh
# tuple. The stride is prime, so that it seldom hits the same place in each period of a periodic
# expansion.
_SAMPLE_STRIDE = 7
# `base_case` packs an entry of the vector and a row of the matrix into one integer of about this
# many bits. gmpy2 reuses the memory of integers up to 4,096 bits, and longer ones cost 50% more.
_PACKED_BITS = 3900
# `base_case` should be given integers of at least this many bits. In high dimensions, shorter ones
# would lose more time to extra matrix products than they save in arithmetic.
_LEAST_BASE_CASE_BITS = 600
# `guess` expands a vector that has been cut to its leading bits. It stops this many bits before the
# error from that cut is expected to change a quotient. Even so, about one call in a hundred gives
# quotients that cannot be proved.
_MARGIN_BITS = 14
_ONE = mpz(1)


def product(tuples: Sequence[Quotient]) -> Matrix:
    """Return the matrix B with v = B v', where the tuples lead from v to v'.

    Its columns are the last convergents, newest first. Only the first tuple may be negative.

    >>> [[int(c) for c in row] for row in product([(1,), (2,), (2,)])]
    [[7, 3], [5, 2]]
    """
    if len(tuples[-1]) == len(tuples[0]):
        is_for_c = extension.IN_USE and len(tuples) <= compiled.PRODUCT_TUPLES
        if is_for_c and (matrix := compiled.product(tuples)):
            return matrix
        if len(tuples) <= _PACKED_TUPLES:
            return packed_product(tuples)
    middle = len(tuples) // 2
    return multiply(product(tuples[:middle]), product(tuples[middle:]))


def packed_product(tuples: Sequence[Quotient]) -> Matrix:
    """Return the `product` of tuples of one length, with each convergent packed in one integer.

    That integer has a field of bits for each entry.

    A last field, on top, adds up the sizes of the others. So it shows whether they have fitted.
    """
    first, *rest = tuples
    if (n := len(first) + 1) == 1:
        return identity(1)
    # Estimate the bit length of the entries in the product of the tuples' matrices, from a sample
    # of the tuples. Each tuple multiplies the largest entry by at most 1 + the sum of its
    # quotients.
    width = _SAMPLE_STRIDE * sum(map(int.bit_length, map(sum, tuples[::_SAMPLE_STRIDE]))) + 64
    loop = convergent_loop(n - 1)
    while True:
        fields = [_ONE << (width * j) for j in range(n)]
        sizes = loop([_ONE << (width * n)] * n, [tuple(map(abs, first))])
        columns = loop(list(map(add, loop(fields, [first]), sizes)), rest)
        needed = max(columns).bit_length() - width * n + 2
        if needed <= width:
            return transposed(unpack(columns, width))
        width = needed


def base_case_bits(n: int) -> int:
    """Return the length of the entries on which `base_case` works best, for a vector of n."""
    # For a vector of n entries of b bits, `guess` packs each entry into one integer together with n
    # matrix coefficients of about 7b/8 bits. Return the b at which that integer has `_PACKED_BITS`
    # bits, but at least `_LEAST_BASE_CASE_BITS`.
    return max(8 * _PACKED_BITS // (8 + 7 * n), _LEAST_BASE_CASE_BITS)


def base_case(v: Vector, limit: int) -> Block:
    """Return a block of up to `limit` tuples that hold for every vector within `MAX_ERROR` of v."""
    block = guess(v, limit)
    wrong = prove(block, corners_around(block.end, block.inverse, MAX_ERROR))
    return _cut_back(block, wrong) if wrong else block


def guess(v: Vector, limit: int) -> Block:
    """Return a block of up to `limit` tuples of v, which are not yet proved for its neighbours.

    It uses up half the bits of v. The inverse matrix is packed into extra low bits of the entries,
    so that one loop updates both.

    The tuples are true for the packed vector. A step multiplies the largest entry of the inverse
    by at most 1 + b1, which is at most 2 b1. The product of the b1 is at most the first entry over
    the last divisor of a step with b1 > 1, so it is below 2^shrink. Hence `width` cannot overflow.
    """
    n, size = len(v), v[0].bit_length()
    if v[0] <= max(v[1:]) or min(v) <= 0:
        return Block([], identity(n), v)
    shrink = max((size - _MARGIN_BITS) // 2, 1)
    steps = min(3 * shrink // 4 + 1, limit)  # a typical step shrinks v by more than 4/3 bits
    width = shrink + steps + 2
    packed = [(c << (n * width)) + (_ONE << (i * width)) for i, c in enumerate(v)]
    tuples, end = orbit_loop(n - 1)(packed, _ONE << (n * width + size - shrink), steps)
    inverse = unpack(end, width)
    return Block(tuples, inverse, apply(inverse, v))


def prove(block: Block, cone: Matrix) -> int:
    """Return how many of the block's last tuples must go for the lemma to hold at every corner.

    `cone` has had the block's inverse applied.
    """
    kept, end, cut = len(block.tuples), block.end, 1
    while kept and not _rank_alike(end, cone):
        back = product(block.tuples[max(kept - cut, 0) : kept])
        kept, end, cone, cut = max(kept - cut, 0), apply(back, end), multiply(back, cone), 2 * cut
    return len(block.tuples) - kept


def _rank_alike(v: Vector, cone: Matrix) -> bool:
    """Return whether v and every corner are positive, and have the same ranking without ties."""
    below = [mpz(0)] * (len(cone[0]) + 1)
    for row in sorted([[c, *row] for c, row in zip(v, cone)]):
        if not all(map(lt, below, row)):
            return False
        below = row
    return True


def _cut_back(block: Block, count: int) -> Block:
    """Return the block without its last `count` tuples, with its matrix and its end to match."""
    back = product(block.tuples[-count:])
    return Block(block.tuples[:-count], multiply(back, block.inverse), apply(back, block.end))
