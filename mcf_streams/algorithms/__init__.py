"""What one step is: the paper's Jacobi–Perron, a user's own, and in `catalogue` the rest.

Start at `jacobi_perron.py`. An `Algorithm` has a `rule` for putting digits out, and a `reader`.
"""

from ..errors import BadType, BadValue, checked_int, describe
from .algorithm import Algorithm as Algorithm
from .algorithm import reader_of as reader_of
from .algorithm import rule_of as rule_of
from .built_in import BUILT_IN as BUILT_IN
from .catalogue import bernstein, planar, podsypanin, signed, subtractive  # noqa: F401
from .catalogue.lattice import LATTICE as LATTICE
from .catalogue.tamura_yasutomi import TAMURA_YASUTOMI as TAMURA_YASUTOMI
from .jacobi_perron import JACOBI_PERRON as JACOBI_PERRON

_SPELLINGS = str.maketrans("é–_ ", "e---")


def named(algorithm: object) -> Algorithm:
    """Look up a built-in algorithm by name. An `Algorithm` is returned as it is."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    if not isinstance(algorithm, str):
        raise BadType(
            f"expected the name of an algorithm or an Algorithm, not {describe(algorithm)}"
        )
    if found := BUILT_IN.get(algorithm) or BUILT_IN.get(algorithm.lower().translate(_SPELLINGS)):
        return found
    raise BadValue(f"unknown algorithm {describe(algorithm)}: there are {', '.join(BUILT_IN)}")


def readable(algorithm: object, dim: int | None = None) -> Algorithm:
    """Look up an algorithm by name, and check that its digits can be used as input.

    If `dim` is given, also check that the algorithm is defined in that dimension.
    """
    found = named(algorithm)
    if found.matrix is None:
        raise BadValue(
            f"digits of {found.name} cannot be read without its matrices: pass matrix= to Algorithm"
        )
    if dim is not None:
        rule_of(found).check_dimension(checked_int("dim", dim, 1))
    return found
