"""Many outputs at once, by a recursion on the leading bits that is like half-GCD.

We hold a vector v and a number `noise`: the true vector is within 2^noise of v in each entry, and
an entry 0 is exact. Whatever holds for every such vector is proved. Cutting v to its leading bits
only makes that set larger, so a tuple that holds for the shorter vector holds for v. Tuples come
from two places, a rule's `leaf` and its `agreed`. The sizes here only choose what to try.
"""

from contextlib import suppress
from typing import NamedTuple

from gmpy2 import f_mod_2exp, mpz

from ..errors import MCFError
from .matrices import Matrix, Quotient, Vector, apply, apply_long, bit_size, diagonal, multiply_all
from .rules import BLUR, Block, Rule
from .states import blurred

_FIRST_NOISE = (BLUR - 1).bit_length()
_LEAVES = 4  # up to this many in a row cost less than another level of recursion
_LEAST_BITS = 40  # a block from fewer bits costs more than the single steps that it saves
_EXACT_BITS = 256  # an exact point is padded to this length, which leaves room for a long run


class Run(NamedTuple):
    """Tuples, and the matrices that lead past them when they are applied in turn."""

    tuples: list[Quotient]
    factors: list[Matrix]


def proved_run(rule: Rule, cone: Matrix, limit: int) -> Run:
    """Up to `limit` tuples that hold for the whole cone. There are none if it is wide."""
    run = Run([], [])
    v = [row[0] for row in cone]
    size = _least_size(v, cone)
    if size == 0:  # a 0 that is not exact
        return run
    noise, leaf = _noise(cone, size), rule.leaf_bits(len(v))
    good = size - noise
    while good >= _LEAST_BITS and len(run.tuples) < limit:
        v = _shifted(v, noise)  # nobody needs the end of the run, so its noise can go
        bits = good // 2 if good > _LEAVES * leaf else min(good, leaf)
        block = _block(rule, v, _FIRST_NOISE, bits, limit - len(run.tuples))
        if not block.tuples:
            break
        run.tuples.extend(block.tuples)
        run.factors.append(block.inverse)
        v, noise = block.end, _FIRST_NOISE + _growth(block)
        good = _least_size(v, block.inverse) - noise
    return run


def _noise(cone: Matrix, size: int) -> int:
    """A noise around the first corner that covers a positive multiple of each point of the cone."""
    noise = bit_size([[c - row[0] for c in row] for row in cone])
    if noise == 0:
        return min(size - _EXACT_BITS, 0)
    pivot = max(cone, key=min)
    if size - noise >= 2 * _LEAST_BITS or min(pivot) <= 0:  # a box's corners are close as they are
        return noise
    # Scale each corner so that its entry in the pivot row is that of the first.
    others = [row for row in cone if row is not pivot]
    gaps = [
        (row[j] * pivot[0] - row[0] * scale).bit_length() - scale.bit_length() + 1
        for j, scale in enumerate(pivot[1:], 1)
        for row in others
    ]
    return int(max(gaps))


def _shifted(v: Vector, shift: int) -> Vector:
    """With a shift of at least the noise, the result is within 1 + 1 of the truth."""
    return [c >> shift for c in v] if shift >= 0 else [c << -shift for c in v]


def _growth(block: Block) -> int:
    """The bits by which a block's inverse can magnify the noise."""
    return bit_size(block.inverse) + (len(block.end) - 1).bit_length()


def _least_size(v: Vector, forms: Matrix) -> int:
    """The length of the shortest entry, apart from the exact zeros, whose forms are zero."""
    return int(min([c.bit_length() for c, row in zip(v, forms) if any(row)]))


def _block(rule: Rule, v: Vector, noise: int, bits: int, limit: int) -> Block:
    """A block for v, from that many leading bits of its shortest entry. They are clear of noise."""
    shift = min([c.bit_length() for c in v if c]) - bits
    is_short_already = shift <= noise == _FIRST_NOISE
    shift = 0 if is_short_already else max(shift, noise)
    top = _shifted(v, shift) if shift else v
    block = rule.leaf(top, limit) if bits <= rule.leaf_bits(len(v)) else _expand(rule, top, limit)
    if not block.tuples:  # a near tie, which the leading bits cannot see
        return _one_step(rule, v, noise)
    if shift == 0:
        return block
    low = apply_long(block.inverse, [f_mod_2exp(c, shift) for c in v])
    return block._replace(end=[(high << shift) + c for high, c in zip(block.end, low)])


def _expand(rule: Rule, v: Vector, limit: int) -> Block:
    """Use up most of the bits of v, which is within `BLUR` of the truth.

    Each pass adds a tuple and raises the noise; each recursive call has at most 3/4 of the bits.
    """
    noise, leaf = _FIRST_NOISE, rule.leaf_bits(len(v))
    size = good = min([c.bit_length() for c in v if c]) - noise
    run = Run([], [])
    while good > size // 8 and len(run.tuples) < limit:
        if size <= _LEAVES * leaf:
            bits = min(good, leaf)
        else:
            bits = good if good <= 3 * size // 4 else size // 2
        block = _block(rule, v, noise, bits, limit - len(run.tuples))
        if not block.tuples:
            break
        run.tuples.extend(block.tuples)
        run.factors.append(block.inverse)
        v, noise = block.end, noise + _growth(block)
        good = _least_size(v, block.inverse) - noise
    return Block(run.tuples, multiply_all(run.factors[::-1]) if run.factors else [], v)


def _one_step(rule: Rule, v: Vector, noise: int) -> Block:
    inverse = diagonal([mpz(c != 0) for c in v])
    b = None
    with suppress(MCFError):  # the node will meet the fault, after the tuples before it
        b = rule.agreed(blurred(v, inverse, mpz(1) << noise), False)
    if b is None:
        return Block([], inverse, v)
    inverse = rule.output(inverse, b)
    return Block([b], inverse, apply(inverse, v))
