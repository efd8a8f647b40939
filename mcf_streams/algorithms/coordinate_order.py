"""Tells Jacobi–Perron digits that divide by the last remainder from those that divide by the first.

Papers use both orders. Digits of one are valid input in the other, where they have another value.
"""

from collections.abc import Sequence

from ..kernel.matrices import Quotient
from .algorithm import Algorithm
from .catalogue.bernstein import BERNSTEIN
from .jacobi_perron import JACOBI_PERRON

OTHER_ORDER: dict[Algorithm, Algorithm] = {JACOBI_PERRON: BERNSTEIN, BERNSTEIN: JACOBI_PERRON}


def first_inadmissible(tuples: Sequence[Quotient], algorithm: Algorithm) -> int | None:
    """Return the index of the first tuple that no expansion in this order could have there.

    These are Perron's conditions, up to the first interruption. After a step in our order, the
    first coordinate is at least each of the others, and at least the final 1. If two coordinates
    have the same floor, their remainders are in the same order, and the next step moves each one
    place on. So the comparison passes to the next tuple.

    >>> first_inadmissible([(1, 1), (2, 3), (3, 3)], JACOBI_PERRON)
    1
    >>> first_inadmissible([(1, 1), (2, 3), (3, 3)], BERNSTEIN) is None
    True
    """
    m = len(tuples[0])
    # The pairs (i, j) for which a tie in the last tuple makes coordinate i at least coordinate j.
    inherited: list[tuple[int, int]] = []
    always = [(0, j) for j in range(1, m + 1)]
    for index, a in enumerate(tuples[1:], 1):
        if len(a) != m:
            break
        floors = (*(a if algorithm is JACOBI_PERRON else a[::-1]), 1)
        pairs, inherited = always + inherited, []
        for i, j in pairs:
            if floors[i] < floors[j]:
                return index
            if floors[i] == floors[j] and j < m:
                inherited.append((i + 1, j + 1))
    return None
