"""The `Algorithm` class. All that the engine asks of one follows from its step and its matrix."""

from functools import partial

from ..errors import BadType, BadValue, describe
from .reader import Reader
from .rule import AlgebraicRule, StepRule
from .steps import MatrixOf, StepFunction
from .trials import OwnAlgebraicReader, OwnReader
from .watching import Watched, WatchedInAField


class Algorithm:
    """A continued fraction algorithm of your own, with its `name`.

    `step(v)` takes a list and returns `(digit, next_vector)`. It may use +, -, integer multiples,
    comparisons, // and % on the entries. A digit is a tuple of integers, and must determine what
    the step does. `matrix(digit, n)` gives the non-negative n × n matrix M with v = M v′, and is
    needed only to read digits. With it, the step must never make an entry negative.

    >>> from mcf_streams import MCF
    >>> def farey(v):
    ...     x, y = v
    ...     return ((1,), [x - y, y]) if x >= y else ((0,), [x, y - x])
    >>> MCF("pi").using(Algorithm("farey", farey)).take(5)
    [(1,), (1,), (1,), (0,), (0,)]

    No coordinate of the value may be negative, unless the algorithm is `signed`. It then takes any
    vector, and has no `matrix`.

    >>> def nearest(v):
    ...     a = [(2 * c + v[-1]) // (2 * v[-1]) for c in v[:-1]]
    ...     return a, [v[-1], *[c - k * v[-1] for c, k in zip(v, a)]]
    >>> MCF("-e, pi").using(Algorithm("nearest", nearest, signed=True)).take(3)
    [(-3, 3), (7, 2), (-97, -6)]

    With `algebraic=True`, v is a basis (x1, …, xm, 1) of a number field, scaled anew at each step.
    Its entries then also have *, /, **, `abs`, and in Fractions `norm()`, `trace()` and
    `charpoly()`. The next vector must still be an integer combination of them.

    >>> def by_trace(v):
    ...     k = v[0] // 1 + (v[0].trace() < 0)
    ...     return (k,), [v[1], v[0] - k]
    >>> MCF("sqrt(3)").using(Algorithm("by trace", by_trace, algebraic=True)).period()
    [(1,), (2,)]
    """

    def __init__(
        self,
        name: str,
        step: StepFunction,
        matrix: MatrixOf | None = None,
        *,
        algebraic: bool = False,
        signed: bool = False,
    ) -> None:
        if not (isinstance(name, str) and name):
            raise BadType(f"the name of an algorithm must be text, not {describe(name)}")
        if not callable(step) or not (matrix is None or callable(matrix)):
            raise BadType("step and matrix must be functions: step(v) and matrix(digit, n)")
        if signed and matrix is not None:
            raise BadValue(
                "a signed algorithm has no matrix, since its digits cannot be read: leave out one "
                "of the two"
            )
        self.name, self.step, self.matrix = name, step, matrix
        steps = (WatchedInAField if algebraic else Watched)(name, step, matrix)
        self._rule = (AlgebraicRule if algebraic else StepRule)(name, steps)
        self._reader: Reader = (OwnAlgebraicReader if algebraic else OwnReader)(name, steps)
        if signed:
            self._rule.takes_any_vector = True

    def __repr__(self) -> str:
        return f"<Algorithm {self.name}>"

    def __reduce__(self) -> tuple[object, ...]:
        make = partial(
            Algorithm, algebraic=self._rule.is_algebraic, signed=self._rule.takes_any_vector
        )
        return make, (self.name, self.step, self.matrix)


def rule_of(algorithm: Algorithm) -> StepRule:
    """Return the object that finds this algorithm's digits from bounds on a vector."""
    return algorithm._rule


def reader_of(algorithm: Algorithm) -> Reader:
    """Return the object that checks this algorithm's digits as input, and gives their matrices."""
    return algorithm._reader
