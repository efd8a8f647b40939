"""Quick lattice reduction, for a short basis whose last column has gained new low bits.

All of this only proposes a change of basis. Rounding errors may cost time, but no answer.
"""

from collections.abc import Callable
from operator import mul
from typing import TypeAlias

from flint import arb, arb_mat, fmpz, fmpz_mat

from ...support.locks import at_precision

Rows: TypeAlias = list[list[fmpz]]
Report: TypeAlias = Callable[[int], None]  # is told how many new bits a step has taken in

# One call of FLINT's LLL takes in at most this many new bits, and its rows times its new bits are
# at most the second number. With more it leaves machine words behind, and each bit costs more.
_MOST_NEW_BITS, _MOST_ROWS_TIMES_BITS = 400, 12_000
# A basis of more rows than the first number is reduced in blocks of about the second. An exchange
# of two rows costs LLL the square of their number, and so a small block is far cheaper.
_MOST_ROWS_AT_ONCE, _BLOCK_ROWS = 64, 40
# A reduction by blocks takes in at most this many new bits, so that Ctrl-C waits about a second.
_MOST_NEW_BITS_BY_BLOCKS = 6_000
# The blocks are swept until no change of basis has entries of more bits than this. One LLL on the
# whole basis is then cheaper than further sweeps.
_EVEN_BITS = 8
_SPARE_BITS = 24  # rows are cut to this many bits more than a change of basis is expected to need
# LLL's δ: a loose one for each step, and a strict one to polish the result. In a large basis, the
# strictest would keep Ctrl-C waiting for seconds.
_QUICK_DELTA, _POLISH_DELTA, _LARGE_POLISH_DELTA = 0.75, 0.99, 0.9


def lifted(rows: Rows, new_bits: int, report: Report) -> fmpz_mat:
    """Return the change of basis that takes in the new bits, found in the manner of half-GCD.

    The rows are cut to the leading bits on which so small a change depends. Then one half of the
    new bits is taken in, and then the other. With no new bits, it polishes a nearly short basis.
    """
    n = len(rows)
    shortest = min([_bits(row[:-1]) for row in rows])
    cut = max(shortest - 2 * new_bits // n - n // 4 - _SPARE_BITS, 0)
    rows = [[c >> cut for c in row] for row in rows]
    if new_bits <= min(_MOST_NEW_BITS, _MOST_ROWS_TIMES_BITS // n):
        report(new_bits)
        polish = _POLISH_DELTA if n <= _MOST_ROWS_AT_ONCE else _LARGE_POLISH_DELTA
        return fmpz_mat(rows).lll(transform=True, delta=_QUICK_DELTA if new_bits else polish)[1]
    # Rows that are relations stay short in the last column. Too many would fill the first block.
    is_typical = sum([_bits(row[-1:]) < new_bits // 2 for row in rows]) <= _BLOCK_ROWS // 4
    if n > _MOST_ROWS_AT_ONCE and new_bits <= _MOST_NEW_BITS_BY_BLOCKS and is_typical:
        return _by_blocks(rows, new_bits, report)
    later = new_bits // 2
    first = lifted([[*row[:-1], row[-1] >> later] for row in rows], new_bits - later, report)
    return lifted((first * fmpz_mat(rows)).tolist(), later, report) * first


def _by_blocks(rows: Rows, new_bits: int, report: Report) -> fmpz_mat:
    """Return a reducing change of basis, by overlapping blocks as in Ryan and Heninger's flatter.

    The first block takes in all the new bits, which makes its rows long. Each sweep over the blocks
    then passes some of that length on to the later rows, until all are about even.
    """
    n, halves = len(rows), round(2 * len(rows) / _BLOCK_ROWS)
    ends = [n * i // halves for i in range(halves + 1)]
    blocks, top = list(zip(ends, ends[2:])), ends[2]
    change = [[fmpz(i == j) for j in range(n)] for i in range(n)]

    def apply(start: int, stop: int, move: fmpz_mat) -> None:
        for matrix in rows, change:
            matrix[start:stop] = (move * fmpz_mat(matrix[:stop])).tolist()

    apply(0, top, first := lifted(rows[:top], new_bits, report))
    uneven = _bits(first.entries())
    precision = new_bits + _precision(rows[:top], uneven)
    apply(top, n, at_precision(precision, _block_move, rows, top, None))
    for _ in range(n):  # far more sweeps than it takes
        sizes = []
        for start, stop in [*blocks[1:], blocks[0]]:
            precision = _precision(rows[:stop], uneven)
            move = at_precision(precision, _block_move, rows[:stop], start, precision)
            apply(start, stop, move)
            sizes += [_bits(row[start:]) for row in move.tolist()]
        if (uneven := max(sizes)) <= _EVEN_BITS:
            break
    return fmpz_mat(change)


def _precision(rows: Rows, uneven: int) -> int:
    """Return the precision for the Gram matrix of rows that a change of `uneven` bits has made.

    Let the rows be 2^s times as long as their distances from each other's spans. Then the least
    singular value may be 2^2s times less again, and the Gram matrix squares that ratio of 2^3s.
    """
    lengths = list(map(_bits, rows))
    return 6 * (uneven + max(lengths) - min(lengths) + _SPARE_BITS)


def _block_move(rows: Rows, start: int, precision: int | None) -> fmpz_mat:
    """Return short rows to replace those from `start` on, as combinations of all the rows.

    LLL runs on their parts orthogonal to the earlier rows, unless `precision` is None. Then the
    nearest multiples of the earlier rows are taken off.
    """
    n, block = len(rows) - start, fmpz_mat(rows[start:])
    earlier = fmpz_mat(start, block.ncols(), [c for row in rows[:start] for c in row])
    products = arb_mat(earlier * block.transpose())
    gram = arb_mat(earlier * earlier.transpose())
    shares = gram.solve(products, nonstop=True, algorithm="approx").transpose()
    move = fmpz_mat([[int(i == j) for j in range(n)] for i in range(n)])
    if precision:
        scale = arb(2) ** (precision - 2 * _bits(block.entries()))
        orthogonal = (arb_mat(block * block.transpose()) - shares * products) * scale
        if triangle := cholesky(_rounded(orthogonal)):
            least = min([row[-1].bit_length() for row in triangle])
            cut = max(2 * least - max(map(_bits, triangle)) - _SPARE_BITS, 0)
            square = [[c >> cut for c in row] + [0] * (n - len(row)) for row in triangle]
            move = fmpz_mat(square).lll(transform=True, delta=_QUICK_DELTA)[1]
    return fmpz_mat([a + b for a, b in zip(_rounded(-arb_mat(move) * shares), move.tolist())])


def cholesky(gram: Rows) -> Rows | None:
    """Return the rows of a lower triangular R, up to its diagonal, with R Rᵀ near a Gram matrix.

    Each entry of R is rounded down in turn, so entry (i, j) of R Rᵀ is off by at most twice R's
    diagonal entry j, for j ≤ i. Return None if a diagonal entry would not be positive.

    >>> cholesky([[fmpz(100), fmpz(35)], [fmpz(35), fmpz(60)]])
    [[10], [3, 7]]
    """
    triangle: Rows = []
    for i, products in enumerate(gram):
        row: list[fmpz] = []
        for product, above in zip(products, triangle):
            row.append((product - sum(map(mul, row, above))) // above[-1])
        if (square := products[i] - sum(map(mul, row, row))) <= 0:
            return None
        triangle.append([*row, square.isqrt()])
    return triangle


def _rounded(matrix: arb_mat) -> Rows:
    """Return the integers nearest to the midpoints of a matrix of balls."""
    pairs = [[c.mid().man_exp() if c.is_finite() else (0, 0) for c in r] for r in matrix.tolist()]
    return [[m << e if e >= 0 else (m >> -e - 1) + 1 >> 1 for m, e in row] for row in pairs]


def _bits(row: list[fmpz]) -> int:
    """Return the bit length of the greatest entry."""
    return int(max(map(abs, row)).bit_length())
