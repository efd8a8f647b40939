"""The two innermost loops of Jacobi–Perron, written once and unrolled for each dimension.

With the vector in local variables they run about three times as fast as a loop over a list.
Only the dimension, an int, goes into the generated source. `output` and `read` in
`jacobi_perron` are their plain versions.
"""

from collections.abc import Callable, Iterable
from functools import cache
from operator import index
from typing import TypeAlias, cast

from gmpy2 import mpz

from ..kernel.matrices import Quotient, Vector

_Orbit: TypeAlias = Callable[[Vector, mpz, int], tuple[list[Quotient], Vector]]
_Convergents: TypeAlias = Callable[[Vector, Iterable[Quotient]], Vector]

_ORBIT = """
def loop(vector, floor, steps):
    {vector}, last = vector
    tuples = []
    for _ in range(steps):
        if (rest := v0 - last) < last:
            a0, v0 = 1, rest
        elif last > floor:
            a0, v0 = divmod(v0, last)
            a0 = index(a0)
        else:
            break
        {divisions}
        tuples.append(({quotient},))
        {vector}, last = last, {vector}
    return tuples, [{vector}, last]
"""

# A source template that divides entry i of a vector by the last entry, with remainder. It tries the
# common quotients 0 and 1 first, since a subtraction costs a third of a division.
_DIVISION = """
        if v{i} < last:
            a{i} = 0
        elif (rest := v{i} - last) < last:
            a{i}, v{i} = 1, rest
        else:
            a{i}, v{i} = divmod(v{i}, last)
            a{i} = index(a{i})
"""

_CONVERGENTS = """
def loop(vector, tuples):
    {vector}, last = vector
    for {quotient}, in tuples:
        {additions}
        {vector}, last = last, {vector}
    return [{vector}, last]
"""

_ADDITION = """
        if a{i} == 1:
            last += v{i}
        elif a{i}:
            last += v{i} * a{i}
"""


def _unroll(template: str, m: int) -> object:
    """Write out the template's loop for dimension m, compile it, and return the function."""

    def each(part: str, separator: str = "", start: int = 0) -> str:
        return separator.join(part.format(i=i) for i in range(start, m))

    source = template.format(
        vector=each("v{i}", ", "),
        quotient=each("a{i}", ", "),
        divisions=each(_DIVISION, start=1),
        additions=each(_ADDITION),
    )
    namespace: dict[str, object] = {"index": index}
    exec(compile(source, f"<mcf_streams loop, m = {m}>", "exec"), namespace)
    return namespace["loop"]


@cache
def orbit_loop(m: int) -> _Orbit:
    """Return `loop(vector, floor, steps)`, which makes Jacobi–Perron steps in dimension m.

    The loop returns the tuples and the last vector. It needs a non-negative vector whose first
    entry is its greatest, as it is after any step. It stops early at a first quotient above 1 whose
    divisor is down to `floor`.
    """
    return cast(_Orbit, _unroll(_ORBIT, m))


@cache
def convergent_loop(m: int) -> _Convergents:
    """Return `loop(vector, tuples)`, which runs the recurrence of convergents in dimension m.

    The loop takes and returns the last m + 1 convergents, newest first.
    """
    return cast(_Convergents, _unroll(_CONVERGENTS, m))
