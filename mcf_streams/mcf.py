"""The `MCF` value: a thin, immutable front over a tree and its expansion.

The Jacobi–Perron algorithm writes m real numbers as a stream of integer tuples. One step takes
the floors (a1, …, am), and goes on with (1, x1 - a1, …) divided by the last remainder, xm - am.

>>> x = MCF("cbrt(2)", "cbrt(4)")
>>> x.take(5)
[(1, 1), (1, 0), (2, 1), (1, 0), (2, 1)]

A last remainder of exactly zero is dropped. After such an interruption the tuples are shorter,
and the stream ends exactly when the value is rational.

>>> MCF(3, "sqrt(2)").take(4)
[(3, 1), (2, 0), (2,), (2,)]
>>> list(x * MCF("cbrt(4)", "cbrt(2)"))
[(2, 2)]
"""

import os
import secrets
from collections.abc import Iterable, Iterator, Sequence

from .algorithms import Algorithm, readable
from .errors import BadIndex, BadType, BadValue, describe, whole
from .expression.arithmetic import arithmetic, component, stacked
from .expression.base import Expr
from .expression.coefficients import transform
from .expression.conversions import using_shared
from .expression.operands import ratios
from .expression.sources.approximate import Approximate
from .expression.sources.generalized import Pairs
from .expression.sources.iterables import quotients
from .expression.sources.periodic import Periodic
from .expression.sources.random_streams import Random
from .front.approximations import Approximations
from .front.coercion import Coercion
from .front.formulas import as_expression, expression_of
from .front.number import Number
from .front.periods import Periods
from .reals.foreign.convert import approximation
from .support.progress import progress_bar
from .text import files
from .text.listing import Listing, first_tuples
from .text.showing import display, trees


class MCF(Number, Approximations, Periods, Coercion):
    """m exact real numbers and their Jacobi–Perron expansion, computed lazily and proved.

    A value is an int, Fraction, Decimal, mpz, mpq, NumPy integer, real sympy expression or
    formula text.

    >>> from fractions import Fraction
    >>> MCF("1/2", Fraction(1, 3)).take(10)
    [(0, 0), (3, 1), (2, 0)]
    """

    __slots__ = ()
    __array_ufunc__ = None  # NumPy must leave `C @ x` to us, and not iterate x
    _op_priority = 100.0  # and so must sympy
    _iterable = False
    __sympy__ = False  # or sympy would round us to a float

    def __init__(self, /, *values: object, **operands: object) -> None:
        self._hold(expression_of(values, operands))

    # Sources

    @staticmethod
    def from_quotients(
        iterable: Iterable[object],
        truncated: bool = False,
        *,
        algorithm: str | Algorithm = "jacobi-perron",
        dim: int | None = None,
    ) -> "MCF":
        """The MCF with these tuples. Their end means a rational value, unless `truncated`.

        They are digits of `algorithm`. `dim` is needed only if the first does not show it.

        >>> MCF.from_quotients([3, 7, 16]).convergent(2)
        (Fraction(355, 113),)
        """
        return wrap(quotients(iterable, bool(truncated), readable(algorithm), dim))

    @staticmethod
    def periodic(
        preperiod: Sequence[object],
        period: Sequence[object],
        *,
        algorithm: str | Algorithm = "jacobi-perron",
        dim: int | None = None,
    ) -> "MCF":
        """The tuples of `preperiod`, then those of `period` for ever.

        >>> MCF.periodic([1], [2])
        [1; (2)*]
        """
        return wrap(Periodic(preperiod, period, readable(algorithm), dim))

    @staticmethod
    def generalized(b0: object, pairs: Iterable[object], truncated: bool = False) -> "MCF":
        """b0 + a1/(b1 + a2/(b2 + …)), from pairs (a, b) of positive integers or rationals.

        >>> from itertools import count
        >>> MCF.generalized(1, ((k * k, 2 * k + 1) for k in count(1)))  # 4/π
        [1; 3, 1, 1, 1, 15, 2, 72, 1, 9, ...]
        """
        start = as_expression(b0)
        if start.dim != 1:
            raise BadValue(f"b0 must be one number, not {start.dim}")
        return wrap(arithmetic("+", start.rationals or start, Pairs(pairs, bool(truncated))))

    @staticmethod
    def from_vector(*entries: object) -> "MCF":
        """Homogeneous coordinates: (v1, …, vn) is MCF(v1/vn, …).

        >>> MCF.from_vector(10, 23, 15).value()
        (2/3, 23/15)
        """
        return wrap(ratios(entries))

    @staticmethod
    def random(dim: int, bound: int, seed: int | None = None) -> "MCF":
        """The paper's model: a1 uniform in 1…bound, and the others uniform in 0…a1."""
        seed = secrets.randbits(64) if seed is None else whole("seed", seed, None)
        return wrap(Random(whole("dim", dim, 1), whole("bound", bound, 1), seed))

    @staticmethod
    def approximate(*values: object) -> "MCF":
        """Floats, mpf, mpfr or digit strings, each good to one unit in its last place.

        >>> MCF.approximate("3.14159")
        [3; 7, ...]  # a truncated input runs out here
        """
        return wrap(Approximate([approximation(value) for value in values]))

    @staticmethod
    def parse(text: str, **options: object) -> "MCF":
        r"""Reads the paper's notation, plain or LaTeX, and whatever `load` reads.

        >>> MCF.parse(r"[[1, \overline{1, 2}], [\overline{1, 0}]]").take(3)
        [(1, 1), (1, 0), (2, 1)]
        """
        return wrap(files.parse(text, files.checked_options(options)).source())

    @staticmethod
    def load(
        path: str | os.PathLike[str], *, encoding: str | None = None, **options: object
    ) -> "MCF":
        """Reads a saved file, a table with one tuple a row, or an OEIS b-file.

        A table is a truncated input unless it says otherwise. Where a file is ambiguous, the
        error names the option that settles it: truncated, index, dim, skip, delimiter, decimal,
        interruptions, scientific or algorithm.
        """
        with open(files.as_path(path), "rb") as file:
            return wrap(
                files.read(file, str(path), encoding, files.checked_options(options)).source()
            )

    def save(self, path: str | os.PathLike[str], n: int, *, progress: bool | None = None) -> None:
        """Writes the first n tuples to a .json or .csv file, with whether they end or repeat."""
        target = files.as_path(path)
        form = files.format_of(target, self.algorithm)
        with progress_bar(n := whole("n", n, 1), "tuple", progress) as bar:
            files.write(target, form, first_tuples(self._expansion, n, bar))

    # Maps

    def __rmatmul__(self, matrix: object) -> "MCF":
        return mobius(matrix, self)

    def component(self, i: int) -> "MCF":
        """Coordinate i, counted from 0, as an ordinary continued fraction."""
        if not 0 <= whole("the coordinate", i, None) < self.dim:
            raise BadIndex(
                f"there is no coordinate {describe(i)}: they run from 0 to {self.dim - 1}"
            )
        return wrap(component(self._expr, int(i)))

    # Display and copying

    def _preview(self) -> tuple[Listing, int, str]:
        cycle = self._find_cycle(1) if self._expansion.stated_cycle else self._cycle
        listing, note = display.preview(self._expansion, cycle)
        return listing, self.dim, note

    def __repr__(self) -> str:
        return display.as_text(*self._preview())

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {display.as_latex(*self._preview())}$"

    def tree(self, /, **names: "MCF") -> str:
        """A picture of the expression. Keywords give names to its parts.

        >>> x = MCF("pi")
        >>> (x * x).tree(x=x)
        *
        ├─ x = MCF('pi')
        └─ x
        """
        return trees.tree(self._expr, {expr_of(x): name for name, x in names.items()})

    def __reduce__(self) -> tuple[object, ...]:
        return wrap, (self._expr,)


def wrap(expr: Expr) -> MCF:
    return MCF._of(expr)


def _result(expr: Expr, *operands: object) -> MCF:
    """In the algorithm that the MCFs among the operands share."""
    given = [x._expr for x in operands if isinstance(x, MCF)]
    return wrap(using_shared(expr, given) if given else expr)


def checked_mcf(x: object) -> MCF:
    return x if isinstance(x, MCF) else wrap(expr_of(x))


def expr_of(x: object) -> Expr:
    """The tree of an MCF, or of a generator of tuples."""
    if isinstance(x, MCF):
        return x._expr
    if not isinstance(x, Iterator):
        raise BadType(
            f"expected an MCF or a generator of tuples, not {describe(x)}: "
            "call MCF(...) for values, or MCF.from_quotients(...) for a list of tuples"
        )
    return quotients(x, truncated=False)


def mobius(C: object, x: MCF | Iterable[object]) -> MCF:
    """Row i of C is a linear form on (x, 1), and the last row is the denominator.

    >>> mobius([[2, 0], [0, 1]], MCF("sqrt(2)")).take(5)
    [(2,), (1,), (4,), (1,), (4,)]
    """
    return _result(transform("mobius", C, expr_of(x)), x)


def bilinear(Cs: object, x: MCF | Iterable[object], y: MCF | Iterable[object]) -> MCF:
    """Cs[i][j][l] multiplies (x, 1)[j] * (y, 1)[l], and the last matrix is the denominator."""
    return _result(transform("bilinear", Cs, expr_of(x), expr_of(y)), x, y)


def stack(*parts: MCF | Iterable[object]) -> MCF:
    """The coordinates of several MCFs, joined into one."""
    if not parts:
        raise BadType("stack needs at least one MCF")
    joined = _result(stacked([expr_of(x) for x in parts]), *parts)
    return joined if len(parts) > 1 else +joined
