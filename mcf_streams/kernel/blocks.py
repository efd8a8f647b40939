"""Many outputs at once: guess them from the leading bits of one point, then prove them.

Everything here rests on one lemma (docs/mathematics.md). Let some tuples lead the vector u to
`end`, by the inverse matrix E. If E w is positive and its entries rank as those of `end` do,
without ties, then the expansion of w begins with the same tuples. The estimates of precision
only choose what to try; `_fit` alone accepts.
"""

from itertools import pairwise
from typing import NamedTuple

from gmpy2 import f_mod_2exp, mpz

from .loops import orbit_loop
from .matrices import Matrix, Quotient, Vector, apply, bit_size, identity, multiply, product, unpack
from .moves import output

_PACKED_BITS = 3900  # gmpy2 reuses the memory of integers up to 4,096 bits; longer cost 50% more
_LEAST_LEAF_BITS = 600  # in high dimensions a smaller leaf loses more than that to matrix products
_LEAVES = 8  # up to this many in a row cost less than another level of recursion
_MARGIN_BITS = 8  # kept clear of the noise, so that about one guess in a hundred is cut back
_LEAST_BITS = 40  # a guess from fewer bits costs more than the single steps that it saves


class Block(NamedTuple):
    """The start of the true expansion of some vector u, with `inverse` u = `end`."""

    tuples: list[Quotient]
    inverse: Matrix
    end: Vector


def agreement(cone: Matrix) -> int:
    """An estimate of the leading bits that the corners share, as points of projective space."""
    sizes = [max(map(abs, corner)).bit_length() for corner in zip(*cone)]
    size = max(sizes)
    level = [[c << (size - s) for c, s in zip(row, sizes)] for row in cone]
    shared = size - bit_size([[c - row[0] for c in row] for row in level])
    if shared > _LEAST_BITS:  # close even as vectors, as the corners of a box are
        return int(shared)
    pairs = sorted([(abs(row[0]), row[0], sum(row)) for row in level])
    _, first, centre = pairs.pop()
    return int(2 * size - bit_size([[a * centre - b * first for _, a, b in pairs]]))


def guess(cone: Matrix) -> Block | None:
    """A block that probably holds for the whole cone, if the cone is narrow enough to have one."""
    if min(map(min, cone)) <= 0:
        return None
    bits = agreement(cone)
    if bits < 2 * _LEAST_BITS:
        return None
    point = [sum(row) for row in cone]
    shift = max(point).bit_length() - bits
    return _expand([c >> shift if shift > 0 else c << -shift for c in point], _LEAST_BITS)


def prove(block: Block, cone: Matrix) -> int:
    """How many of the block's last tuples must go for the rest to hold at every corner.

    `cone` has had the block's inverse applied.
    """
    return len(block.tuples) - len(_fit(block, cone)[0].tuples)


def _ranking(v: Vector | tuple[mpz, ...]) -> list[int] | None:
    """The positions of a positive vector's entries from least to greatest; None for a tie."""
    order = sorted(range(len(v)), key=v.__getitem__)
    previous = 0
    for i in order:
        if v[i] <= previous:
            return None
        previous = v[i]
    return order


def _fit(block: Block, cone: Matrix) -> tuple[Block, Matrix]:
    """Cut the block back until the lemma applies to each column of `cone`, its image."""
    cut = 1
    while block.tuples:
        ranking = _ranking(block.end)
        if ranking and all(_ranking(corner) == ranking for corner in zip(*cone)):
            break
        back = product(block.tuples[-cut:])
        block = Block(block.tuples[:-cut], multiply(back, block.inverse), apply(back, block.end))
        cone = multiply(back, cone)
        cut *= 2
    return block, cone


def _expand(v: Vector, leave: int) -> Block:
    """Expand v, whose last bit is noise, until about `leave` good bits remain, as half-GCD does.

    Each pass adds a tuple and so shrinks v; each recursive call has at most 3/4 of the bits.
    """
    size = max(v).bit_length()
    leaf = max(8 * _PACKED_BITS // (8 + 7 * len(v)), _LEAST_LEAF_BITS)  # see `width` in `_leaf`
    tuples: list[Quotient] = []
    inverse, noise = identity(len(v)), _MARGIN_BITS
    while (good := max(v).bit_length() - noise) >= leave and _least_gap(v).bit_length() > noise:
        if size <= _LEAVES * leaf:
            bits = min(good, leaf)
        else:
            bits = good if good <= 3 * size // 4 else size // 2
        shift = max(v).bit_length() - bits
        top = [c >> shift for c in v]
        if bits <= leaf:
            part = _leaf(top)
            image = apply(part.inverse, v)
        else:
            part = _expand(top, max(bits // 8, leaf // 2))
            low = apply(part.inverse, [f_mod_2exp(c, shift) for c in v])
            image = [(high << shift) + c for high, c in zip(part.end, low)]
        part, fitted = _fit(part, [[c] for c in image])
        if part.tuples:
            v = [c for (c,) in fitted]
        else:  # a huge quotient, which the leading bits cannot see
            part = _one_step(v)
            v = part.end
        inverse = multiply(part.inverse, inverse) if tuples else part.inverse
        tuples += part.tuples
        noise = bit_size(inverse) + _MARGIN_BITS
    return Block(tuples, inverse, v)


def _least_gap(v: Vector) -> mpz:
    return min([b - a for a, b in pairwise([0, *sorted(v)])])


def _one_step(v: Vector) -> Block:
    b = tuple([int(c // v[-1]) for c in v[:-1]])
    inverse = output(identity(len(v)), b)
    return Block([b], inverse, apply(inverse, v))


def _leaf(v: Vector) -> Block:
    """Use up half the bits of v, with the inverse matrix riding in the low bits of its entries.

    A step multiplies the largest entry of the inverse by at most 1 + b1, which is at most 2 b1.
    The product of the b1 is at most the first entry over the last divisor of a step with b1 > 1,
    so it is below 2^shrink. Hence `width` cannot overflow.
    """
    n, size = len(v), v[0].bit_length()
    if v[0] <= max(v[1:]):
        return Block([], identity(n), v)
    shrink = max(size // 2 - _MARGIN_BITS // 2, 1)
    steps = 3 * shrink // 4 + 1  # a typical step shrinks the vector by more than 4/3 bits
    width = shrink + steps + 2
    one = mpz(1)
    packed = [(c << (n * width)) + (one << (i * width)) for i, c in enumerate(v)]
    tuples, end = orbit_loop(n - 1)(packed, one << (n * width + size - shrink), steps)
    return Block(tuples, unpack(end, width), end)
