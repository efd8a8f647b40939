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
from collections.abc import Generator, Iterable, Sequence
from fractions import Fraction
from types import ModuleType
from typing import Any, NoReturn, overload

from .engine.expansion import expansion_of, require
from .errors import BadIndex, BadType, describe, whole
from .expression import tree
from .expression.coefficients import transform
from .expression.operands import constant, operand
from .expression.sources import Approximate, Periodic
from .expression.streams import Random, quotients
from .kernel.matrices import Quotient
from .limits import MAX_EXPONENT
from .queries import bounds, convergents
from .queries.indexing import tuples_at
from .queries.periods import Cycle, find_cycle
from .reals.convert import approximation
from .text import display, files
from .text.listing import first_tuples

MAX_STEPS = 2_000  # the default reach of a period search: a few milliseconds
_SLICE = 4_096  # tuples that an iterator copies at a time


def _values() -> ModuleType:
    """Imported on first use, because it loads sympy."""
    from .queries import closed_forms

    return closed_forms


class MCF:
    """m exact real numbers and their Jacobi–Perron expansion, computed lazily and proved.

    A value is an int, Fraction, Decimal, mpz, mpq, NumPy integer, real sympy expression or
    formula text.

    >>> MCF("1/2", Fraction(1, 3)).take(10)
    [(0, 0), (3, 1), (2, 0)]
    """

    __slots__ = ("__weakref__", "_cycle", "_expansion", "_expr")
    __array_ufunc__ = None  # NumPy must leave `C @ x` to us, and not iterate x
    _op_priority = 100.0  # and so must sympy
    _iterable = False
    __sympy__ = False  # or sympy would round us to a float

    def __init__(self, *values: Any) -> None:
        if not values:
            raise BadType("MCF needs at least one value, as in MCF('sqrt(2)')")
        if any(isinstance(value, MCF) for value in values):
            raise BadType("to join MCFs into one, call stack(x, y)")
        self._hold(constant(values))

    def _hold(self, expr: tree.Expr) -> None:
        self._expr, self._expansion = expr, expansion_of(expr)
        self._cycle: Cycle | None = None

    # Sources

    @staticmethod
    def from_quotients(iterable: Iterable[Any], truncated: bool = False) -> "MCF":
        """The MCF with these tuples. Their end means a rational value, unless `truncated`.

        >>> MCF.from_quotients([3, 7, 16]).convergent(2)
        (Fraction(355, 113),)
        """
        return wrap(quotients(iterable, bool(truncated)))

    @staticmethod
    def periodic(preperiod: Sequence[Any], period: Sequence[Any]) -> "MCF":
        """The tuples of `preperiod`, then those of `period` for ever.

        >>> MCF.periodic([1], [2])
        [1; (2)*]
        """
        return wrap(Periodic(preperiod, period))

    @staticmethod
    def random(dim: int, bound: int, seed: int | None = None) -> "MCF":
        """The paper's model: a1 uniform in 1…bound, and the others uniform in 0…a1."""
        seed = secrets.randbits(64) if seed is None else whole("seed", seed, None)
        return wrap(Random(whole("dim", dim, 1), whole("bound", bound, 1), seed))

    @staticmethod
    def approximate(*values: Any) -> "MCF":
        """Floats, mpf, mpfr or digit strings, each good to one unit in its last place.

        >>> MCF.approximate("3.14159")
        [3; 7, ...]  # a truncated input runs out here
        """
        return wrap(Approximate([approximation(value) for value in values]))

    @staticmethod
    def parse(text: str, **options: Any) -> "MCF":
        r"""Reads the paper's notation, plain or LaTeX, and whatever `load` reads.

        >>> MCF.parse(r"[[1, \overline{1, 2}], [\overline{1, 0}]]").take(3)
        [(1, 1), (1, 0), (2, 1)]
        """
        return wrap(files.parse(text, files.checked_options(options)).source())

    @staticmethod
    def load(path: str | os.PathLike[str], *, encoding: str | None = None, **options: Any) -> "MCF":
        """Reads a saved file, a table with one tuple a row, or an OEIS b-file.

        A table is a truncated input unless it says otherwise. Where a file is ambiguous, the
        error names the option that settles it: truncated, index, dim, skip, delimiter, decimal,
        interruptions or scientific.
        """
        with open(files.as_path(path), "rb") as file:
            return wrap(
                files.read(file, str(path), encoding, files.checked_options(options)).source()
            )

    def save(self, path: str | os.PathLike[str], n: int) -> None:
        """Writes the first n tuples to a .json or .csv file, with whether they end or repeat."""
        target = files.as_path(path)
        form = files.format_of(target)
        files.write(target, form, first_tuples(self._expansion, whole("n", n, 1)))

    # Tuples

    @property
    def dim(self) -> int:
        """m, the number of coordinates."""
        return self._expr.dim

    def __iter__(self) -> Generator[Quotient, None, None]:
        position = 0
        while ready := require(self._expansion, position + 1)[position : position + _SLICE]:
            position += len(ready)
            yield from ready

    def take(self, n: int) -> list[Quotient]:
        """The first n tuples; fewer only if the expansion has ended."""
        n = whole("n", n)
        return require(self._expansion, n)[:n]

    @overload
    def __getitem__(self, key: int) -> Quotient: ...
    @overload
    def __getitem__(self, key: slice) -> list[Quotient]: ...
    def __getitem__(self, key: int | slice) -> Quotient | list[Quotient]:
        return tuples_at(self._expansion, key)

    def __contains__(self, item: object) -> NoReturn:
        raise BadType("`in` could search for ever: look in x.take(n)")

    def convergent(self, n: int) -> tuple[Fraction, ...]:
        """The value of tuples 0 to n."""
        self[whole("an index", n, None)]
        return convergents.last_convergent(self.take(n + 1))

    def convergents(self) -> Generator[tuple[Fraction, ...], None, None]:
        yield from convergents.convergents(self, self.dim)

    # Periods

    def _find_cycle(self, max_steps: int) -> Cycle:
        max_steps = whole("max_steps", max_steps, 1)
        self._cycle = self._cycle or find_cycle(self._expansion, max_steps)
        return self._cycle

    def preperiod(self, max_steps: int = MAX_STEPS) -> list[Quotient]:
        """The tuples before the period; all of them, if the expansion ends."""
        return self._find_cycle(max_steps).preperiod.copy()

    def period(self, max_steps: int = MAX_STEPS) -> list[Quotient]:
        """The shortest period, proved; empty if the expansion ends. Raises `Undecided` if none
        shows within `max_steps` tuples.

        >>> MCF("cbrt(2), cbrt(4)").period()
        [(1, 0), (2, 1)]
        """
        return self._find_cycle(max_steps).period.copy()

    def period_matrix(self, max_steps: int = MAX_STEPS) -> Any:
        """The product of the period's matrices, as a sympy Matrix."""
        return _values().period_matrix(self.period(max_steps))

    def period_polynomial(self, max_steps: int = MAX_STEPS) -> Any:
        """The characteristic polynomial of `period_matrix`, as a sympy Poly."""
        return _values().period_polynomial(self.period(max_steps))

    def unit(self, max_steps: int = MAX_STEPS) -> Any:
        """The largest eigenvalue of `period_matrix`, a unit of its number field.

        >>> MCF("sqrt(2)").unit()
        1 + sqrt(2)
        """
        return _values().unit(self.period(max_steps))

    # The value

    def interval(self, digits: int) -> tuple[tuple[Fraction, Fraction], ...]:
        """Bounds (low, high) for each coordinate, at most 10^-digits apart."""
        return bounds.interval(self._expr, bounds.checked_digits(digits, 0))

    def n(self, digits: int = 15) -> tuple[Any, ...]:
        """The coordinates as sympy Floats of that many significant digits."""
        return tuple(_values().floats(self._expr, bounds.checked_digits(digits, 1)))

    def value(self) -> tuple[Any, ...]:
        """The coordinates as exact sympy expressions.

        >>> MCF.periodic([(1, 1)], [(1, 0), (2, 1)]).value()
        (2**(1/3), 2**(2/3))
        """
        return tuple(_values().value(self._expr))

    def __float__(self) -> float:
        return bounds.to_float(self._scalar("float"))

    def __floor__(self) -> int:
        """Without this and `__ceil__`, the math module would go through a float."""
        return (+wrap(self._scalar("floor")))[0][0]

    def __ceil__(self) -> int:
        return -(-wrap(self._scalar("ceil")))[0][0]

    def _scalar(self, operation: str) -> tree.Expr:
        if self.dim != 1:
            raise BadType(f"{operation} needs dimension 1, not {self.dim}: take a component(i)")
        return self._expr

    # Comparisons: each is proved, or raises Undecided

    def equals(self, other: Any) -> bool:
        """Whether the values are equal. Raises `Undecided` if that cannot be proved either way."""
        y = other._expr if isinstance(other, MCF) else operand(other, 1)
        if y is None:
            raise BadType(f"cannot compare an MCF with {describe(other)}")
        return bounds.are_equal(self._expr, y)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, MCF) or (not isinstance(other, str | list) and operand(other, 1)):
            return self.equals(other)
        return NotImplemented

    __hash__ = None  # type: ignore[assignment]  # equal values would need equal hashes

    def __bool__(self) -> bool:
        return not bounds.is_zero(self._expr)

    def _sign(self, other: Any) -> int:
        self._scalar("an order comparison")
        return bounds.sign((self - other)._scalar("an order comparison"), 0)

    def __lt__(self, other: Any) -> bool:
        return self._sign(other) < 0

    def __le__(self, other: Any) -> bool:
        return self._sign(other) <= 0

    def __gt__(self, other: Any) -> bool:
        return self._sign(other) > 0

    def __ge__(self, other: Any) -> bool:
        return self._sign(other) >= 0

    # Arithmetic, coordinate by coordinate

    def _arithmetic(self, symbol: str, other: Any, reflected: bool = False) -> "MCF":
        y = other._expr if isinstance(other, MCF) else operand(other, self.dim)
        if y is None:
            return NotImplemented  # type: ignore[no-any-return]
        return wrap(tree.arithmetic(symbol, *((y, self._expr) if reflected else (self._expr, y))))

    def __add__(self, other: Any) -> "MCF":
        return self._arithmetic("+", other)

    def __radd__(self, other: Any) -> "MCF":
        return self._arithmetic("+", other, reflected=True)

    def __sub__(self, other: Any) -> "MCF":
        return self._arithmetic("-", other)

    def __rsub__(self, other: Any) -> "MCF":
        return self._arithmetic("-", other, reflected=True)

    def __mul__(self, other: Any) -> "MCF":
        return self._arithmetic("*", other)

    def __rmul__(self, other: Any) -> "MCF":
        return self._arithmetic("*", other, reflected=True)

    def __truediv__(self, other: Any) -> "MCF":
        return self._arithmetic("/", other)

    def __rtruediv__(self, other: Any) -> "MCF":
        return self._arithmetic("/", other, reflected=True)

    def __neg__(self) -> "MCF":
        return self * -1

    def __pos__(self) -> "MCF":
        return self * 1

    def __pow__(self, k: int) -> "MCF":
        k = whole("the exponent", k, -MAX_EXPONENT, MAX_EXPONENT)
        return +self if k == 1 else wrap(tree.power(self._expr, k))

    def __rmatmul__(self, matrix: Any) -> "MCF":
        return mobius(matrix, self)

    def component(self, i: int) -> "MCF":
        """Coordinate i, counted from 0, as an ordinary continued fraction."""
        if not 0 <= whole("the coordinate", i, None) < self.dim:
            raise BadIndex(
                f"there is no coordinate {describe(i)}: they run from 0 to {self.dim - 1}"
            )
        return wrap(tree.component(self._expr, int(i)))

    # Display and copying

    def _preview(self) -> tuple[Any, int, str]:
        cycle = self._find_cycle(1) if isinstance(self._expr, Periodic) else self._cycle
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
        return display.tree(self._expr, {expr_of(x): name for name, x in names.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        return wrap, (self._expr,)


def wrap(expr: tree.Expr) -> MCF:
    x = object.__new__(MCF)
    x._hold(expr)
    return x


def checked_mcf(x: Any) -> MCF:
    return x if isinstance(x, MCF) else wrap(expr_of(x))


def expr_of(x: Any) -> tree.Expr:
    """The tree of an MCF, or of a generator of tuples."""
    if isinstance(x, MCF):
        return x._expr
    if not hasattr(x, "__next__"):
        raise BadType(
            f"expected an MCF or a generator of tuples, not {describe(x)}: "
            "call MCF(...) for values, or MCF.from_quotients(...) for a list of tuples"
        )
    return quotients(x, truncated=False)


def mobius(C: Any, x: MCF | Iterable[Any]) -> MCF:
    """Row i of C is a linear form on (x, 1), and the last row is the denominator.

    >>> mobius([[2, 0], [0, 1]], MCF("sqrt(2)")).take(5)
    [(2,), (1,), (4,), (1,), (4,)]
    """
    return wrap(transform("mobius", C, expr_of(x)))


def bilinear(Cs: Any, x: MCF | Iterable[Any], y: MCF | Iterable[Any]) -> MCF:
    """Cs[i][j][l] multiplies (x, 1)[j] * (y, 1)[l], and the last matrix is the denominator."""
    return wrap(transform("bilinear", Cs, expr_of(x), expr_of(y)))


def stack(*parts: MCF | Iterable[Any]) -> MCF:
    """The coordinates of several MCFs, joined into one."""
    if not parts:
        raise BadType("stack needs at least one MCF")
    joined = wrap(tree.stacked([expr_of(x) for x in parts]))
    return joined if len(parts) > 1 else +joined
