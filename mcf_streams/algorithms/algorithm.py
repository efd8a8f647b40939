"""What a user defines. All that the engine asks of an algorithm follows from its two functions."""

from ..errors import BadType, describe
from .reader import OwnReader, Reader
from .rule import StepRule
from .steps import MatrixOf, Step, Watched


class Algorithm:
    """A continued fraction algorithm of your own.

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
    """

    def __init__(self, name: str, step: Step, matrix: MatrixOf | None = None) -> None:
        if not (isinstance(name, str) and name):
            raise BadType(f"the name of an algorithm must be text, not {describe(name)}")
        if not callable(step) or not (matrix is None or callable(matrix)):
            raise BadType("step and matrix must be functions: step(v) and matrix(digit, n)")
        self.name, self.step, self.matrix = name, step, matrix
        steps = Watched(name, step, matrix)
        self._rule = StepRule(name, steps)
        self._reader: Reader = OwnReader(name, steps)

    def __repr__(self) -> str:
        return f"<Algorithm {self.name}>"

    def __reduce__(self) -> tuple[object, ...]:
        return Algorithm, (self.name, self.step, self.matrix)


def rule_of(algorithm: Algorithm) -> StepRule:
    """How its digits are put out."""
    return algorithm._rule


def reader_of(algorithm: Algorithm) -> Reader:
    """How its digits are read."""
    return algorithm._reader
