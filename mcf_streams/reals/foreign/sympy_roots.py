"""Hands sympy our bounds on real roots, where it would take minutes to find its own.

A long period's eigenvalue has thousands of digits, and sympy narrows a root one bit at a time.
"""

from itertools import pairwise

import sympy
from sympy.polys import rootoftools
from sympy.polys.rootisolation import RealInterval

from ...support.locks import at_precision
from ..constants.terms import ball
from ..functions import operations

# With a root's interval accurate to this many bits, sympy prints 150 digits without refining it.
_ACCURACY = 512


def isolate_for_sympy(root: sympy.CRootOf) -> None:
    """Store an interval for each real root of this root's polynomial, in sympy's cache of them."""
    if root.poly in rootoftools._reals_cache:
        return
    coefficients = root.poly.rep.to_list()
    roots, bits = operations.real_roots_of([*map(int, reversed(coefficients))]), _ACCURACY
    while True:
        balls = at_precision(bits := 2 * bits, lambda: [ball(term).real for term in roots])
        ends = [[z.mid().fmpq() + side * z.rad().fmpq() for side in (-1, 1)] for z in balls]
        are_narrow = all(z.rel_accuracy_bits() > _ACCURACY for z in balls)
        if are_narrow and all(left[1] < right[0] for left, right in pairwise(ends)):
            break
    rootoftools._reals_cache[root.poly] = [
        RealInterval([sympy.QQ(int(q.p), int(q.q)) for q in pair], coefficients, sympy.ZZ)
        for pair in ends
    ]
