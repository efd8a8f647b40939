"""How text names the algorithm of its digits."""

from ..algorithms import BUILT_IN, Algorithm, named, readable
from ..errors import BadValue, describe

_OWN = "own:"  # so that a user's algorithm is never taken for a built-in one of the same name


def label_of(algorithm: Algorithm) -> str:
    is_built_in = BUILT_IN.get(algorithm.name) is algorithm
    return algorithm.name if is_built_in else _OWN + algorithm.name


def algorithm_of(label: str, given: str | Algorithm | None) -> Algorithm:
    """The algorithm that a text names. The one that its reader gives must agree."""
    name = label.removeprefix(_OWN)
    if given is None and name != label:
        raise BadValue(
            f"these are digits of a user's own algorithm, {describe(name)}: pass it as algorithm="
        )
    if given is not None and named(given).name != name:
        raise BadValue(f"these are digits of {describe(name)}, not of {named(given).name}")
    return readable(name if given is None else given)
