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

from __future__ import annotations

import contextlib
import math
import operator
import os
import secrets
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal, NoReturn, TypeAlias, overload

from .algorithms import JACOBI_PERRON, Algorithm, named, readable
from .engine.expansion import TupleSource, continuation, expansion_of, require
from .errors import BadIndex, BadType, BadValue, checked_int, concerning, describe
from .expression import algebraic
from .expression.arithmetic import arithmetic, component, function, power, stacked
from .expression.base import Expr, Rationals
from .expression.coefficients import transform
from .expression.conversions import using, using_shared
from .expression.formulas import as_expression, expression_of, homogeneous
from .expression.operands import operand, real_roots
from .expression.sources.approximate import approximate, flattened
from .expression.sources.balls import Balls
from .expression.sources.generalized import value_of_pairs
from .expression.sources.intervals import Intervals
from .expression.sources.item_reader import source_of
from .expression.sources.iterables import quotients
from .expression.sources.periodic import Periodic
from .expression.sources.random_streams import Random
from .kernel.matrices import Matrix, Quotient
from .queries import (
    bounds,
    complete_quotients,
    convergents,
    indexing,
    integer_parts,
    nearest,
    periods,
    simple_fractions,
)
from .queries.lattice_searches import integer_relations
from .queries.lattice_searches.best_approximations import best_approximations, within_the_limit
from .queries.lattice_searches.best_forms import best_forms
from .queries.lattice_searches.guessed_polynomials import guess_minpoly
from .reals.constants.balls import GUARD_BITS
from .reals.foreign.floats import as_printed
from .reals.foreign.recognition import looks_like_a_number
from .support.limits import MAX_CONSTANT_BITS, MAX_DIGITS
from .support.progress import progress_bar
from .text import files
from .text.listing import Listing
from .text.saved.prefix import Prefix
from .text.showing import decimals, display, trees

if TYPE_CHECKING:
    import sympy
    from numpy.typing import NDArray

_Build: TypeAlias = Callable[[Expr | Rationals, Expr | Rationals], Expr]
_Operator: TypeAlias = Callable[["MCF", object], "MCF"]


def _operators(build: _Build) -> tuple[_Operator, _Operator]:
    """Return the method for an operator, such as `__add__`, and its reflection, `__radd__`."""
    return (lambda x, y: x._binary(build, y)), (lambda x, y: x._binary(build, y, reflected=True))


def _comparison(holds: Callable[[int, int], bool]) -> Callable[[MCF, object], bool]:
    """Return the method for a comparison, such as `__lt__`, by the proved sign of x - y."""

    def method(x: MCF, y: object) -> bool:
        x._scalar("an order comparison")
        return holds(bounds.sign((x - y)._scalar("an order comparison"), 0), 0)

    return method


class MCF:
    """m exact real numbers and their Jacobi–Perron expansion, computed lazily and proved.

    A value is an int, Fraction, Decimal, mpz, mpq, NumPy integer, real sympy expression or
    formula text. Keywords name the operands of a formula.

    >>> from fractions import Fraction
    >>> MCF("1/2", Fraction(1, 3)).take(10)
    [(0, 0), (3, 1), (2, 0)]
    >>> MCF("2*t + 1", t=MCF("sqrt(2)"))
    [3; 1, 4, 1, 4, 1, 4, 1, 4, 1, ...]
    """

    __slots__ = ("__weakref__", "_cycle", "_expr", "_source")

    def __init__(self, /, *values: object, **operands: object) -> None:
        named_operands = {name: _unwrapped(x) for name, x in operands.items()}
        self._hold(expression_of([*map(_unwrapped, values)], named_operands))

    def _hold(self, expr: Expr) -> None:
        """Initialize this MCF as the value of the expression, with no tuples computed."""
        self._expr = expr
        self._source: TupleSource | None = None
        self._cycle: periods.Cycle | None = None

    @property
    def _expansion(self) -> TupleSource:
        """The store of this MCF's tuples, made on first use since most MCFs are only operands."""
        if self._source is None:
            made = expansion_of(self._expr)
            self._source = self._source or made  # another thread may have made one meanwhile
        return self._source

    def _scalar(self, operation: str) -> Expr:
        """Return the expression. Unless its dimension is 1, raise an error naming `operation`."""
        if self.dim != 1:
            raise BadType(f"{operation} needs dimension 1, not {self.dim}: take a component(i)")
        return self._expr

    # Sources

    @staticmethod
    def from_quotients(
        iterable: Iterable[object],
        truncated: bool = False,
        *,
        algorithm: str | Algorithm | None = None,
        dim: int | None = None,
    ) -> MCF:
        """The MCF with the tuples of an iterable. Their end means a rational, unless `truncated`.

        They are digits of `algorithm`, by default Jacobi–Perron's. Unless it is named, digits that
        fit only Bernstein's order of coordinates are refused. `dim` is needed only if the first
        tuple does not show it.

        >>> MCF.from_quotients([3, 7, 16]).convergent(2)
        (Fraction(355, 113),)
        """
        return wrap(quotients(iterable, bool(truncated), _named(algorithm), dim))

    @staticmethod
    def periodic(
        preperiod: Sequence[object],
        period: Sequence[object],
        *,
        algorithm: str | Algorithm | None = None,
        dim: int | None = None,
    ) -> MCF:
        """The tuples of `preperiod`, then those of `period` for ever.

        They are digits of `algorithm`. `dim` is needed only if the first tuple does not show it.

        >>> MCF.periodic([1], [2])
        [1; (2)*]
        """
        return wrap(Periodic(preperiod, period, _named(algorithm), dim))

    @staticmethod
    def generalized(
        b0: object,
        pairs: Iterable[object],
        truncated: bool = False,
        *,
        worpitzky: int | None = None,
    ) -> MCF:
        """b0 + a1/(b1 + a2/(b2 + …)), from pairs (a, b) of positive integers or rationals.

        The end of the pairs is the end of the fraction, unless `truncated`. With `worpitzky=k` they
        may have either sign: you promise that |aj| ≤ |b(j-1) bj| / 4 for all j ≥ k, where k ≥ 2.

        >>> from itertools import count
        >>> MCF.generalized(1, ((k * k, 2 * k + 1) for k in count(1)))  # 4/π
        [1; 3, 1, 1, 1, 15, 2, 72, 1, 9, ...]
        >>> MCF.generalized(0, ((-1, 2 * k - 1) for k in count(1)), worpitzky=3)  # -tan 1
        [-2; 2, 3, 1, 5, 1, 7, 1, 9, 1, ...]
        """
        start = _argument("b0", b0)
        if start.dim != 1:
            raise BadValue(f"b0 must be one number, not {start.dim}")
        k = None if worpitzky is None else checked_int("worpitzky", worpitzky, 2)
        rest = value_of_pairs(pairs, bool(truncated), k)
        return wrap(arithmetic("+", start.rationals or start, rest))

    @staticmethod
    def from_balls(function: Callable[[], object]) -> MCF:
        """The value that a function bounds. It returns an `arb` of python-flint, or several.

        We call it again and again, at ever higher working precision. It must compute afresh from
        exact numbers, and its balls must hold the value.

        >>> from flint import arb
        >>> MCF.from_balls(lambda: 1 / arb(2).sqrt().agm())
        [0; 1, 5, 21, 3, 4, 14, 1, 1, 1, ...]
        """
        return wrap(Balls(function))

    @staticmethod
    def from_intervals(iterable: Iterable[object]) -> MCF:
        """For m = 1: the value that lies in every (low, high) of an iterable of exact rationals.

        If they end, it is a truncated input.

        >>> def sums():  # of 1/n!, with a bound on the rest
        ...     total, term, n = 0, Fraction(1), 0
        ...     while True:
        ...         total, term, n = total + term, term / (n + 1), n + 1
        ...         yield total, total + 2 * term
        >>> MCF.from_intervals(sums())
        [2; 1, 2, 1, 1, 4, 1, 1, 6, 1, ...]
        """
        return wrap(source_of(Intervals, iterable))

    @staticmethod
    def from_vector(*entries: object) -> MCF:
        """Homogeneous coordinates: the entries (v1, …, vn) give MCF(v1/vn, …).

        An entry is an exact number, formula text, or an MCF of dimension 1.

        >>> MCF.from_vector(10, 23, 15).value()
        (2/3, 23/15)
        >>> (t,) = MCF.real_roots("x^3 - 2")
        >>> MCF.from_vector(t**2, 2, t) == MCF("cbrt(2), cbrt(4)")
        True
        """
        return result_of(homogeneous([*map(_unwrapped, entries)]), *entries)

    @staticmethod
    def real_roots(polynomial: object) -> list[MCF]:
        """The distinct real roots of a polynomial, the least first, each with m = 1.

        It is text in one variable, or a polynomial of sympy, python-flint, Sage or PARI, with
        rational coefficients. For a root t, `t ** (1, 2)` is the vector (t, t²).

        >>> [f"{t:.3f}" for t in MCF.real_roots("x^3 - 2x")]
        ['-1.414', '0.000', '1.414']
        """
        return list(map(wrap, real_roots(polynomial)))

    @staticmethod
    def random(dim: int, bound: int, seed: int | None = None) -> MCF:
        """The paper's model: a1 uniform in 1…bound, and the others uniform in 0…a1.

        The tuples have `dim` entries. The same `seed` gives the same stream.

        >>> MCF.random(2, 9, seed=1).take(3)
        [(2, 1), (8, 6), (2, 1)]
        """
        seed = secrets.randbits(64) if seed is None else checked_int("seed", seed, None)
        return wrap(Random(checked_int("dim", dim, 1), checked_int("bound", bound, 1), seed))

    @staticmethod
    def approximate(*values: object, digits: int | None = None) -> MCF:
        """Floats of any library, balls or digit strings, or one list or array of them.

        `digits` says how many leading significant digits of each are right, to one unit in the last
        of them. By default a binary float loses the last fifth of its bits, and at most 64, and
        text is good to one unit in its last place. An exact number among the values stays exact.

        >>> MCF.approximate("3.14159")
        [3; 7, ...]  # a truncated input runs out here
        """
        right = None if digits is None else checked_int("digits", digits, 1, MAX_CONSTANT_BITS // 3)
        return wrap(approximate([*map(_unwrapped, flattened(values))], right))

    @staticmethod
    def parse(text: str, **options: object) -> MCF:
        r"""Reads text in the paper's notation, plain or LaTeX, or as `load` and its options do.

        >>> MCF.parse(r"[[1, \overline{1, 2}], [\overline{1, 0}]]").take(3)
        [(1, 1), (1, 0), (2, 1)]
        """
        return wrap(files.parse(text, files.checked_options(options)).source())

    @staticmethod
    def load(
        path: str | os.PathLike[str], *, encoding: str | None = None, **options: object
    ) -> MCF:
        """Reads a saved file, a table with one tuple a row, or an OEIS b-file.

        A table is a truncated input unless it says otherwise. Where a file is ambiguous, the
        error names the one of the options that settles it: encoding, truncated, index, dim, skip,
        delimiter, decimal, interruptions, scientific or algorithm.

        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = (path := pathlib.Path(folder, "pi.txt")).write_text("3\\n7\\n15\\n1\\n")
        ...     MCF.load(path)
        [3; 7, 15, 1, ...]  # a truncated input runs out here
        """
        with open(files.as_path(path), "rb") as file:
            listing = files.read(file, str(path), encoding, files.checked_options(options))
            return wrap(listing.source())

    # Tuples

    @property
    def dim(self) -> int:
        """m, the number of coordinates.

        >>> MCF("e, pi").dim
        2
        """
        return self._expr.dim

    @property
    def algorithm(self) -> Algorithm:
        """The algorithm whose digits the tuples are.

        >>> MCF("e, pi").algorithm.name
        'jacobi-perron'
        """
        return self._expr.algorithm

    def using(self, algorithm: str | Algorithm) -> MCF:
        """The same value, whose tuples are the digits of that algorithm: an `Algorithm`, or one of
        jacobi-perron, bernstein, podsypanin, brun, selmer, poincare, arp, reverse, cassaigne,
        triangle, nearest, hirzebruch-jung, tamura-yasutomi and lattice. The last repeats on every
        basis of a real number field.

        >>> MCF("e, pi").using("brun").take(3)
        [(3, 1, 2), (2, 3, 1), (2, 3, 1)]
        """
        return wrap(using(self._expr, named(algorithm)), type(self))

    def take(self, n: int, *, progress: bool | None = None) -> list[Quotient]:
        """The first n tuples; fewer only if the expansion has ended.

        A long run shows a bar on a terminal or in a notebook. `progress` forces it on or off.

        >>> MCF("pi").take(3), MCF("22/7").take(3)
        ([(3,), (7,), (15,)], [(3,), (7,)])
        """
        n = checked_int("n", n)
        with progress_bar(n, "tuple", progress) as bar:
            return require(self._expansion, n, bar)[:n]

    def arrays(self, n: int) -> Generator[NDArray[Any], None, None]:
        """The first n tuples as the rows of NumPy arrays, for a run that is too long to keep.

        The MCF does not keep them, unless they are those of your own generator. An array is of
        int64, or of `object` if a quotient does not fit. Shorter tuples start a new one.

        >>> max(int(rows.max()) for rows in MCF("pi").arrays(1000))
        20776
        """
        from .queries.arrays import arrays  # imported late, because it loads NumPy

        return arrays(Prefix(self._expansion, checked_int("n", n), None, has_summary=False))

    def __iter__(self) -> Generator[Quotient, None, None]:
        return indexing.iterated(self._expansion)

    @overload
    def __getitem__(self, key: int) -> Quotient: ...
    @overload
    def __getitem__(self, key: slice) -> list[Quotient]: ...
    def __getitem__(self, key: int | slice) -> Quotient | list[Quotient]:
        return indexing.tuples_at(self._expansion, key)

    def __contains__(self, item: object) -> NoReturn:
        raise BadType("`in` could search for ever: look in x.take(n)")

    def save(self, path: str | os.PathLike[str], n: int, *, progress: bool | None = None) -> None:
        """Writes the first n tuples to a .json or .csv path, with whether they end or repeat.

        The tuples are written as they come. The MCF does not keep them, unless they are those of
        your own generator. `progress` forces a progress bar on or off.

        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     MCF("sqrt(2)").save(f"{folder}/root.json", 5)
        ...     MCF.load(f"{folder}/root.json")
        [1; (2)*]
        """
        target = files.as_path(path)
        form = files.format_of(target, self.algorithm)
        with progress_bar(n := checked_int("n", n, 1), "tuple", progress) as bar:
            files.write(target, form, Prefix(self._expansion, n, bar, self._cycle))

    def tail(self, n: int) -> MCF:
        """The complete quotient after n tuples.

        >>> MCF("pi").tail(3)
        [1; 292, 1, 1, 1, 2, 1, 3, 1, 14, ...]
        """
        source, n = self._expansion, checked_int("n", n)
        tail = result_of(complete_quotients.tail(source, n), self)
        tail._source = continuation(source, n, tail._expr)
        return tail

    def matrix(self, n: int) -> sympy.Matrix:
        """The matrix of the first n tuples, so that `x.matrix(n) @ x.tail(n)` equals x.

        >>> MCF("pi").matrix(4).tolist()
        [[355, 333], [113, 106]]
        """
        matrix = complete_quotients.matrix(self._expansion, checked_int("n", n))
        return _in_sympy().as_matrix(matrix)

    # Periods

    def _find_cycle(self, max_steps: int | None, progress: bool | None = None) -> periods.Cycle:
        """Return the preperiod and period, from a search of up to `max_steps` on first use."""
        if max_steps is not None:
            max_steps = checked_int("max_steps", max_steps, 1)
        if self._cycle is None:
            with progress_bar(max_steps or periods.MAX_STEPS, "tuple", progress) as bar:
                self._cycle = periods.find_cycle(self._expansion, max_steps, bar)
        return self._cycle

    def _period_matrix(self, max_steps: int | None) -> Matrix:
        """Return the matrix of one period, searching up to `max_steps` for the period."""
        return periods.period_matrix(self._expr, self._find_cycle(max_steps).period)

    def preperiod(
        self, max_steps: int | None = None, *, progress: bool | None = None
    ) -> list[Quotient]:
        """The tuples before the period; all of them, if the expansion ends.

        The search covers up to `max_steps` tuples. `progress` forces a progress bar on or off.

        >>> MCF("cbrt(2), cbrt(4)").preperiod()
        [(1, 1)]
        """
        return self._find_cycle(max_steps, progress).preperiod.copy()

    def period(
        self, max_steps: int | None = None, *, progress: bool | None = None
    ) -> list[Quotient]:
        """The shortest period, proved; empty if the expansion ends.

        Raises `Undecided` if none shows within `max_steps` tuples: by default 10,000,000 for a
        quadratic irrational, up to 100,000 under lattice or tamura-yasutomi, and otherwise 2,000.
        `progress` is as for `take`. Under lattice, every basis of a real number field has a period.

        >>> MCF("cbrt(2), cbrt(4)").period()
        [(1, 0), (2, 1)]
        """
        return self._find_cycle(max_steps, progress).period.copy()

    def period_matrix(self, max_steps: int | None = None) -> sympy.Matrix:
        """The product of the period's matrices, as a sympy Matrix. `max_steps` is as for `period`.

        >>> MCF("sqrt(3)").period_matrix().tolist()
        [[3, 1], [2, 1]]
        """
        return _in_sympy().as_matrix(self._period_matrix(max_steps))

    def period_polynomial(self, max_steps: int | None = None) -> sympy.Poly:
        """The characteristic polynomial of `period_matrix(max_steps)`, as a sympy Poly.

        >>> MCF("sqrt(3)").period_polynomial().as_expr()
        x**2 - 4*x + 1
        """
        return _in_sympy().period_polynomial(self._period_matrix(max_steps))

    def unit(self, max_steps: int | None = None) -> sympy.Expr:
        """The eigenvalue of `period_matrix(max_steps)` of greatest size, a unit of its field.

        >>> MCF("sqrt(2)").unit()
        1 + sqrt(2)
        """
        return _in_sympy().unit(self._period_matrix(max_steps))

    # Back to numbers

    def convergent(self, n: int) -> tuple[Fraction, ...]:
        """The value of tuples 0 to n.

        >>> MCF("e, pi").convergent(1)
        (Fraction(19, 7), Fraction(22, 7))
        """
        self[checked_int("an index", n, None)]  # raises if there is no tuple n
        return convergents.last_convergent(self.take(n + 1), self.dim, self.algorithm)

    def convergents(self) -> Generator[tuple[Fraction, ...], None, None]:
        """A generator of `convergent(0)`, `convergent(1)` and so on.

        >>> list(MCF("22/7").convergents())
        [(Fraction(3, 1),), (Fraction(22, 7),)]
        """
        yield from convergents.convergents(self, self.dim, self.algorithm)

    def integer_convergents(self) -> Generator[tuple[int, ...], None, None]:
        """A generator of the convergents as integers (p1, …, pm, q), not reduced, with q ≥ 0.

        >>> list(MCF("3/4, 1/2").integer_convergents())
        [(0, 0, 1), (1, 1, 2), (3, 2, 4)]
        """
        yield from convergents.integer_convergents(self, self.dim, self.algorithm)

    def limit_denominator(
        self, max_denominator: int = 1_000_000, *, side: Literal["below", "above"] | None = None
    ) -> Fraction:
        """For m = 1: the closest fraction up to `max_denominator`. Ties go as for `Fraction`.

        >>> MCF("pi").limit_denominator(100)
        Fraction(311, 99)

        With `side="below"` it is the closest that is at most the value, and with `side="above"` the
        closest that is at least the value.

        >>> MCF("pi").limit_denominator(100, side="above")
        Fraction(22, 7)
        """
        x = self._scalar("limit_denominator")
        return nearest.fraction(x, checked_int("max_denominator", max_denominator, 1), side)

    def closest_fractions(self) -> Generator[Fraction, None, None]:
        """For m = 1: every p/q that is closer than any fraction with a smaller denominator.

        >>> from itertools import islice
        >>> [str(c) for c in islice(MCF("pi").closest_fractions(), 6)]
        ['3', '13/4', '16/5', '19/6', '22/7', '179/57']
        """
        return simple_fractions.closest_fractions(self._scalar("closest_fractions"))

    def rationalize(self, tolerance: object) -> Fraction | tuple[Fraction, ...]:
        """The fractions pᵢ/q with the least q that brings every coordinate within the tolerance.

        The ends are included, and a float tolerance means the decimal that Python prints for it.
        For m = 1 it is one Fraction: of several integers the nearest, and in a tie the lower. For m
        up to 16 it is a tuple, in which each pᵢ is round(q·xᵢ).

        >>> MCF("pi").rationalize("1/1000")
        Fraction(201, 64)
        >>> MCF("e, pi").rationalize(0.001)
        (Fraction(87, 32), Fraction(201, 64))
        """
        if isinstance(tolerance, float):
            tolerance = as_printed(tolerance)
        found = simple_fractions.rationalize(self._expr, _argument("the tolerance", tolerance))
        return found[0] if self.dim == 1 else tuple(found)

    def best_approximations(self) -> Generator[tuple[int, ...], None, None]:
        """Every (p1, …, pm, q) at which max |q·xi − pi| is less than for any smaller q.

        It ends exactly when the value is rational. Each pi is round(q·xi).

        >>> list(MCF("2/7, 3/5").best_approximations())
        [(0, 1, 1), (1, 2, 3), (3, 6, 10), (10, 21, 35)]
        """
        return best_approximations(within_the_limit(self._expr, "best_approximations"))

    def best_forms(self) -> Generator[tuple[int, ...], None, None]:
        """Every (a1, …, am, a0) at which |a1·x1 + … + am·xm + a0| is less than at any lower height.

        The height is the greatest of |a1|, …, |am|. It ends exactly at a relation.

        >>> list(MCF("2/7, 3/5").best_forms())
        [(1, 1, -1), (2, -1, 0), (0, 5, -3)]
        """
        return best_forms(within_the_limit(self._expr, "best_forms"))

    def relations(
        self, height: int = integer_relations.DEFAULT_HEIGHT, *, progress: bool | None = None
    ) -> list[tuple[int, ...]]:
        """Short, independent (a1, …, am, a0) with a1·x1 + … + am·xm + a0 = 0, each proved.

        Every relation with entries up to `height` in size is an integer combination of them, so []
        proves that there is none. If forms seem to be 0 but are not proved to be, it raises
        `Undecided` or `InputExhausted`, with them as `.candidates`. `progress` is as for `take`.

        >>> MCF("pi, atan(1/5), atan(1/239)").relations()
        [(1, -16, 4, 0)]
        >>> MCF("e, pi, EulerGamma").relations(10**30)
        []
        """
        return integer_relations.relations(self._expr, height, progress)

    def interval(self, digits: int) -> tuple[tuple[Fraction, Fraction], ...]:
        """Bounds (low, high) for each coordinate, as Fractions at most 10^-digits apart.

        >>> ((low, high),) = MCF("sqrt(2)").interval(30)
        >>> low**2 < 2 < high**2
        True
        """
        return bounds.interval(self._expr, bounds.checked_digits(digits, 0))

    def n(self, digits: int = 15) -> tuple[sympy.Float, ...]:
        """The coordinates as sympy Floats of that many significant digits.

        A coordinate is 0 only if that is proved. If it cannot be told from 0, this raises, and
        `interval` gives bounds.

        >>> MCF("e, pi").n(5)
        (2.7183, 3.1416)
        """
        return tuple(_in_sympy().floats(self._expr, bounds.checked_digits(digits, 1)))

    def value(self) -> tuple[sympy.Expr, ...]:
        """The coordinates as exact sympy expressions.

        >>> MCF.periodic([(1, 1)], [(1, 0), (2, 1)]).value()
        (2**(1/3), 2**(2/3))
        """
        return tuple(_in_sympy().value(self._expr))

    def minpoly(self) -> tuple[sympy.Poly, ...]:
        """The minimal polynomial of each coordinate, as a sympy Poly in x: primitive, in integers,
        with a positive leading coefficient.

        >>> [p.as_expr() for p in MCF("cos(2*pi/7), 1/3").minpoly()]
        [8*x**3 + 4*x**2 - 4*x - 1, 3*x - 1]
        """
        return tuple(_in_sympy().minpoly(self._expr))

    def guess_minpoly(
        self, degree: int, height: int | None = None
    ) -> tuple[sympy.Poly | None, ...]:
        """For each coordinate, as `minpoly` gives them: the irreducible polynomial of at most that
        degree which seems to vanish there, far beyond chance; or None.

        `height` bounds the coefficients. By default it is what the digits allow, or 10⁶ if they
        have no end.

        >>> MCF.approximate(19**0.5 - 4).guess_minpoly(4)[0].as_expr()
        x**2 + 8*x - 3
        """
        return tuple(_in_sympy().polynomials(guess_minpoly(self._expr, degree, height)))

    def in_terms_of(self, t: object) -> tuple[sympy.Poly, ...]:
        """Each coordinate as a sympy Poly in the algebraic number t, over the rationals and of
        lower degree than t. Raises ValueError if one is not in the field ℚ(t).

        >>> MCF("sqrt(2)").in_terms_of(MCF("sqrt(2) + sqrt(3)"))[0].as_expr()
        t**3/2 - 9*t/2
        """
        return tuple(_in_sympy().in_terms_of(self._expr, _argument("t", t)))

    def norm(self) -> tuple[Fraction, ...]:
        """The norm of each coordinate, in the number field that all the coordinates generate.

        >>> MCF("sqrt(2), sqrt(3)").norm()
        (Fraction(4, 1), Fraction(9, 1))
        """
        return algebraic.norm(self._expr)

    def conjugates(self) -> list[MCF]:
        """The value under each real embedding of the number field that its coordinates generate.

        The value itself is among them. They are in increasing lexicographic order, and keep its
        algorithm.

        >>> [y.value() for y in MCF("sqrt(2), 1 + sqrt(2)").conjugates()]
        [(-sqrt(2), 1 - sqrt(2)), (sqrt(2), 1 + sqrt(2))]
        """
        images = algebraic.conjugates(self._expr)
        return [wrap(using(image, self.algorithm), type(self)) for image in images]

    def __format__(self, spec: str) -> str:
        """For m = 1, the types e, f, g and % give proved digits, rounded half to even.

        >>> f"{MCF('exp(pi*sqrt(163))'):,.14f}"
        '262,537,412,640,768,743.99999999999925'
        """
        return decimals.formatted(self._scalar("a format of digits"), spec) if spec else str(self)

    def __float__(self) -> float:
        return bounds.to_float(self._scalar("float"))

    # Integer parts. Without these methods, Python would go through a float.

    def __floor__(self) -> int:
        return integer_parts.floor(self._scalar("floor"))

    def __ceil__(self) -> int:
        return -integer_parts.floor(self._scalar("ceil"), factor=-1)

    def __trunc__(self) -> int:
        return integer_parts.truncated(self._scalar("int"))

    __int__ = __trunc__

    @overload
    def __round__(self, ndigits: None = None) -> int: ...
    @overload
    def __round__(self, ndigits: int) -> Fraction: ...
    def __round__(self, ndigits: int | None = None) -> int | Fraction:
        """As for a Fraction: a tie goes to the even neighbour."""
        x = self._scalar("round")
        if ndigits is None:
            return int(nearest.to_places(x, 0))
        places = checked_int("the number of digits", ndigits, -MAX_DIGITS, MAX_DIGITS)
        return convergents.as_fraction(nearest.to_places(x, places))

    # Comparisons: each is proved, or raises Undecided

    def equals(self, other: object) -> bool:
        """Whether the value is that of `other`, which may be formula text. Raises `Undecided` if
        that cannot be proved either way.

        >>> MCF.periodic([1], [2]).equals("sqrt(2)")
        True
        """
        y = other._expr if isinstance(other, MCF) else operand(other, 1)
        if y is None:
            raise BadType(f"cannot compare an MCF with {describe(other)}")
        return bounds.are_equal(self._expr, y)

    def __eq__(self, other: object) -> bool:
        """Compare exactly. A number of an unsupported type raises, rather than compare unequal."""
        if isinstance(other, str | list):
            return NotImplemented
        # sympy compares with an infinity when a Poly is called on an MCF.
        if isinstance(other, float) and math.isinf(other):
            raise BadType(
                "an MCF is finite, and is not compared with an infinity. To evaluate a sympy Poly "
                "p in x at an MCF y, call MCF(p.as_expr(), x=y)"
            )
        if isinstance(other, MCF) or looks_like_a_number(other) or operand(other, 1):
            return self.equals(other)
        return NotImplemented

    # An MCF is not hashable. Equal values would need equal hashes, but equality can be undecidable.
    __hash__ = None  # type: ignore[assignment]

    def __bool__(self) -> bool:
        return not bounds.is_zero(self._expr)

    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    # Arithmetic, coordinate by coordinate

    def component(self, i: int) -> MCF:
        """Coordinate i, counted from 0, as an ordinary continued fraction.

        >>> MCF("e, pi").component(1)
        [3; 7, 15, 1, 292, 1, 1, 1, 2, 1, ...]
        """
        if not 0 <= checked_int("the coordinate", i, None) < self.dim:
            raise BadIndex(
                f"there is no coordinate {describe(i)}: they run from 0 to {self.dim - 1}"
            )
        return wrap(component(self._expr, int(i)))

    def _binary(self, build: _Build, other: object, reflected: bool = False) -> MCF:
        """Return the MCF of build(self, other), or of build(other, self) if `reflected`.

        Return `NotImplemented` if the type of `other` is not supported.
        """
        y = other._expr if isinstance(other, MCF) else operand(other, self.dim)
        if y is None:
            return NotImplemented  # type: ignore[no-any-return]
        result = build(y, self._expr) if reflected else build(self._expr, y)
        # Loops of arithmetic mostly use Jacobi–Perron, and need not pay to choose an algorithm.
        if self._expr.algorithm is result.algorithm is JACOBI_PERRON:
            return wrap(result, type(self))
        return result_of(result, self, other)

    __add__, __radd__ = _operators(partial(arithmetic, "+"))
    __sub__, __rsub__ = _operators(partial(arithmetic, "-"))
    __mul__, __rmul__ = _operators(partial(arithmetic, "*"))
    __truediv__, __rtruediv__ = _operators(partial(arithmetic, "/"))
    __mod__, __rmod__ = _operators(partial(function, "Mod"))

    def __rmatmul__(self, matrix: object) -> MCF:
        return mobius(matrix, self)

    def __neg__(self) -> MCF:
        return self * -1

    def __pos__(self) -> MCF:
        return self * 1

    def __abs__(self) -> MCF:
        return result_of(function("Abs", self._expr), self)

    def __pow__(self, k: object) -> MCF:
        with contextlib.suppress(TypeError):  # treat NumPy's integers and the like as ints
            k = operator.index(k)  # type: ignore[arg-type]
        try:
            return self._binary(power, k)
        except BadType as error:
            raise BadType(f"bad exponent: {error}") from None

    def __rpow__(self, other: object) -> MCF:
        return self._binary(power, other, reflected=True)

    def _floored(self) -> MCF | int:
        """Return the floor: an int in dimension 1, and otherwise an MCF of the m floors."""
        if self.dim == 1:
            return integer_parts.floor(self._expr)
        return result_of(function("floor", self._expr), self)

    def __floordiv__(self, other: object) -> MCF | int:
        ratio = self.__truediv__(other)
        return ratio if ratio is NotImplemented else ratio._floored()

    def __rfloordiv__(self, other: object) -> MCF | int:
        ratio = self.__rtruediv__(other)
        return ratio if ratio is NotImplemented else ratio._floored()

    def __divmod__(self, other: object) -> tuple[MCF | int, MCF]:
        quotient = self.__floordiv__(other)
        return NotImplemented if quotient is NotImplemented else (quotient, self % other)

    def __rdivmod__(self, other: object) -> tuple[MCF | int, MCF]:
        quotient = self.__rfloordiv__(other)
        return NotImplemented if quotient is NotImplemented else (quotient, self.__rmod__(other))

    # What other libraries ask of an operand that they do not know

    # This makes NumPy leave `array @ mcf` to our operator, rather than iterate over the MCF.
    __array_ufunc__ = None
    # A high priority makes sympy leave arithmetic between its objects and an MCF to our operators.
    _op_priority = 100.0
    _iterable = False
    __sympy__ = False  # without this, sympy would convert an MCF through a float

    def _mpmath_(self, bits: int, rounding: str) -> object:
        """Return the value as an `mpmath.mpf` of `bits` bits, within one unit in the last place."""
        from mpmath import libmp, mp

        mantissa, exponent = bounds.significant(self._scalar("mpf"), 0, bits + GUARD_BITS)
        return mp.make_mpf(libmp.from_man_exp(mantissa, exponent, bits, rounding))

    def __pari__(self) -> NoReturn:
        """Refuse conversion to PARI, which would iterate over an MCF for ever.

        Once refused, PARI leaves a mixed operation to the MCF's own operators.
        """
        raise BadType("an MCF is no PARI object: pass x.take(n), or x.convergent(n)")

    _pari_ = __pari__  # cypari looks for `_pari_`, and Sage's cypari2 for `__pari__`

    # Display and copying

    def _preview(self) -> tuple[Listing, int, str]:
        """Return what a display shows: the first tuples, the dimension, and a note on them."""
        cycle = self._find_cycle(1) if self._expansion.stated_cycle else self._cycle
        listing, note = display.preview(self._expansion, cycle)
        return listing, self.dim, note

    def __repr__(self) -> str:
        return display.as_text(*self._preview())

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex()}$"

    def _latex(self, printer: object = None) -> str:
        """Return the first tuples as LaTeX. `sympy.latex` calls this."""
        return display.as_latex(*self._preview())

    def tree(self, /, **names: MCF) -> str:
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


def wrap(expr: Expr, kind: type[MCF] = MCF) -> MCF:
    """Return an MCF, of the class `kind`, whose value is the expression."""
    result = object.__new__(kind)
    result._hold(expr)
    return result


def result_of(expr: Expr, *operands: object) -> MCF:
    """Return the MCF for the result `expr` of an operation on these operands.

    The result takes the class of the first MCF operand, and the algorithm that all of them share.
    """
    given = [x for x in operands if isinstance(x, MCF)]
    if not given:
        return wrap(expr)
    return wrap(using_shared(expr, [x._expr for x in given]), type(given[0]))


def _in_sympy() -> ModuleType:
    """Return the module `queries.closed_forms`, imported on first use because it loads sympy."""
    from .queries import closed_forms

    return closed_forms


def _named(algorithm: str | Algorithm | None) -> Algorithm | None:
    """Return the algorithm of a source's digits, if the user has named one."""
    return None if algorithm is None else readable(algorithm)


def _unwrapped(value: object) -> object:
    """Return the value with each MCF replaced by its expression, also inside a tuple."""
    if isinstance(value, tuple) and any(isinstance(part, MCF) for part in value):
        return tuple(map(_unwrapped, value))
    return value._expr if isinstance(value, MCF) else value


def any_expression(value: object) -> Expr:
    """Return the expression of an MCF, a generator of tuples, an exact number or formula, or a
    tuple of these."""
    return as_expression(_unwrapped(value))


def _argument(name: str, value: object) -> Expr:
    """Return the expression of a method's argument. If it is refused, the error names it."""
    with concerning(name):
        return any_expression(value)


def checked_mcf(x: object) -> MCF:
    """Return an MCF as it is and a generator of tuples as an MCF. Raise for anything else."""
    return x if isinstance(x, MCF) else wrap(expr_of(x))


def expr_of(x: object) -> Expr:
    """Return the expression of an MCF or of a generator of tuples. Raise for anything else."""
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
    return result_of(transform("mobius", C, expr_of(x)), x)


def bilinear(Cs: object, x: MCF | Iterable[object], y: MCF | Iterable[object]) -> MCF:
    """Cs[i][j][l] multiplies (x, 1)[j] * (y, 1)[l], and the last matrix is the denominator.

    >>> x_times_y = [[[1, 0], [0, 0]], [[0, 0], [0, 1]]]
    >>> bilinear(x_times_y, MCF("sqrt(2)"), MCF("sqrt(3)")).take(4)
    [(2,), (2,), (4,), (2,)]
    """
    return result_of(transform("bilinear", Cs, expr_of(x), expr_of(y)), x, y)


def stack(*parts: MCF | Iterable[object]) -> MCF:
    """The coordinates of several MCFs, the parts, joined into one.

    >>> stack(MCF("e"), MCF("pi")).take(2)
    [(2, 3), (7, 5)]
    """
    if not parts:
        raise BadType("stack needs at least one MCF")
    joined = result_of(stacked([expr_of(x) for x in parts]), *parts)
    return joined if len(parts) > 1 else +joined
