"""What the built-in algorithms share: their step and their matrix are known to agree."""

from .algorithm import Algorithm
from .reader import Reader
from .rule import StepRule
from .steps import MatrixOf, StepFunction, StepRunner


class BuiltIn(Algorithm):
    """An algorithm of the library, with its own classes for putting out and reading digits."""

    def __init__(
        self,
        name: str,
        step: StepFunction,
        matrix: MatrixOf,
        rule: type[StepRule],
        reader: type[Reader],
        dim: int | None = None,  # given if the algorithm is defined in that dimension only
    ) -> None:
        super().__init__(name, step, matrix)
        steps = StepRunner(name, step, matrix)
        self._rule, self._reader = rule(name, steps), reader(name, steps)
        self._rule.only_dimension = self._reader.only_dimension = dim
        BUILT_IN[name] = self

    def __reduce__(self) -> tuple[object, ...]:
        return _the_one_called, (self.name,)


BUILT_IN: dict[str, Algorithm] = {}  # by name; each is entered when its module is imported


def _the_one_called(name: str) -> Algorithm:
    """Return the built-in algorithm of that name, so that unpickling does not make a copy."""
    return BUILT_IN[name]


def unit_matrix(n: int) -> list[list[int]]:
    return [[int(i == j) for j in range(n)] for i in range(n)]
