"""S-adic words: each digit's matrix counts the letters of a substitution."""

from collections.abc import Generator, Iterator
from functools import partial

from ..algorithms import Algorithm, reader_of, rule_of
from ..algorithms.catalogue.planar import REVERSE
from ..algorithms.catalogue.subtractive import Rankings
from ..errors import BadValue, checked_int, describe
from ..kernel.matrices import Quotient
from ..mcf import MCF, checked_mcf
from .sizes import checked_length

# A substitution on words. Item j is the word that replaces letter j, as pairs (letter, how many
# times it is repeated). Letters are counted from 0.
Substitution = list[list[tuple[int, int]]]


def s_adic_word(x: MCF, n: int, letter: int = 1) -> Generator[int, None, None]:
    """Yield the letters of σ0 σ1 … σ(n-1)(letter), for the substitutions of x's first n digits.

    Letters count from 1. Entry (i, j) of a digit's matrix counts the letter i in σ(j), so the
    word's counts are a column of `x.matrix(n)`. Within σ(j), the order is Labbé's or increasing.

    >>> from itertools import islice
    >>> word = s_adic_word(MCF.from_vector(1, "e", "pi").using("brun"), 100)
    >>> "".join(map(str, islice(word, 40)))
    '1232323123233231232332312323123232312323'
    """
    x = checked_mcf(x)
    checked_int("letter", letter, 1, x.dim + 1)
    digits = x.take(checked_length("n", n, 0, x.dim))
    if len(digits) < n:
        raise BadValue(f"the expansion ends after {len(digits)} digits, before {n}")
    widths = [rule_of(x.algorithm).width_at(digit, x.dim) for digit in digits] or [x.dim + 1]
    made = {key: _substitution(x.algorithm, *key) for key in dict.fromkeys(zip(digits, widths))}
    first = checked_int("letter", letter, 1, widths[-1]) - 1
    return _letters([made[key] for key in zip(digits, widths)], first)


def _substitution(algorithm: Algorithm, digit: Quotient, width: int) -> Substitution:
    """Return the substitution on `width` letters whose incidence matrix is the digit's matrix."""
    matrix = rule_of(algorithm).product([digit], width - 1, width)
    if min(map(min, matrix)) < 0:
        raise BadValue(
            f"the digit {describe(digit)} of {algorithm.name} has a negative matrix, so it is no "
            "substitution"
        )
    is_ranked = isinstance(reader_of(algorithm), Rankings)

    def place(j: int, i: int) -> int:
        """Return the sort key that orders letter i within the image of letter j."""
        if is_ranked and len(digit) > 1:
            return digit.index(i + 1) if i + 1 in digit else 0
        return (i - j) % width if is_ranked or algorithm is REVERSE else i

    orders = enumerate(sorted(range(width), key=partial(place, j)) for j in range(width))
    return [[(i, int(matrix[i][j])) for i in order if matrix[i][j]] for j, order in orders]


def _letters(substitutions: list[Substitution], letter: int) -> Generator[int, None, None]:
    """Yield the letters, from 1, of the image of `letter` under the composed substitutions.

    `letter` counts from 0, and the last substitution applies first. The walk is depth first, so it
    holds only the letters still to come at each level.
    """
    waiting: list[Iterator[int]] = [iter([letter])]
    while waiting:
        if (j := next(waiting[-1], None)) is None:
            waiting.pop()
        elif len(waiting) > len(substitutions):
            yield j + 1
        else:
            waiting.append(i for i, count in substitutions[-len(waiting)][j] for _ in range(count))
