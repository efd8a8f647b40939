"""The shape of a bounded polytope, by exact linear programming."""

from collections.abc import Sequence
from math import lcm
from typing import NamedTuple

from flint import fmpq, fmpq_mat


class HalfSpace(NamedTuple):
    """The points y with form · y ≤ bound."""

    form: list[int]
    bound: int


class Slab(NamedTuple):
    """The points y with low ≤ form · y ≤ high."""

    form: list[int]
    low: int
    high: int


def farthest(polytope: Sequence[HalfSpace], direction: Sequence[fmpq | int]) -> fmpq_mat | None:
    """Return a point at which the direction's form is greatest, as a column; None if there is none.

    This is the dual simplex method, which Bland's rule keeps from cycling. It starts at a corner of
    a cube that holds every vertex, by Cramer's rule.

    >>> triangle = [HalfSpace([-1, 0], 0), HalfSpace([0, -1], 0), HalfSpace([2, 3], 5)]
    >>> farthest(triangle, [1, 1]).entries()
    [5/2, 0]
    """
    n = len(direction)
    far = (n * max([abs(c) for form, bound in polytope for c in (*form, bound)]) + 1) ** n
    signs = [1 if c >= 0 else -1 for c in direction]
    cube = [HalfSpace([s * (i == j) for j in range(n)], far) for i, s in enumerate(signs)]
    sides = [*cube, *polytope]
    forms, tight = fmpq_mat([side.form for side in sides]), list(range(n))
    while True:
        inverse = fmpq_mat([sides[i].form for i in tight]).inv()
        point = inverse * fmpq_mat([[sides[i].bound] for i in tight])
        values = (forms * point).entries()
        broken = next((i for i, side in enumerate(sides) if values[i] > side.bound), None)
        if broken is None:
            return point
        weights, shares = (fmpq_mat([list(direction), sides[broken].form]) * inverse).tolist()
        ratios = [(weights[j] / shares[j], tight[j], j) for j in range(n) if shares[j] > 0]
        if not ratios:
            return None
        tight[min(ratios)[2]] = broken


def slab_along(polytope: Sequence[HalfSpace], form: list[int]) -> tuple[Slab, fmpq_mat] | None:
    """Return the thinnest slab along this form that holds the polytope's integer points.

    With it comes a segment of the polytope that spans its whole width. None means that it is empty.
    """
    top = farthest(polytope, form)
    bottom = None if top is None else farthest(polytope, [-c for c in form])
    if top is None or bottom is None:
        return None
    low, high = ((fmpq_mat([form]) * point)[0, 0] for point in (bottom, top))
    return Slab(form, int(low.ceil()), int(high.floor())), top - bottom


def enclosing_slabs(polytope: Sequence[HalfSpace]) -> list[Slab] | None:
    """Return one slab for each dimension, which together hold the integer points of the polytope,
    and not much more. None means that it has no integer point.

    Each form is zero on the segments that span the earlier slabs. So however thin and slanted the
    polytope is, it fills a part of their intersection that depends on the dimension alone.
    """
    n = len(polytope[0].form)
    forms, slabs = [fmpq_mat([[int(i == j) for j in range(n)]]) for i in range(n)], []
    while forms:
        first, *forms = forms
        scale = lcm(*[int(c.q) for c in first.entries()])
        found = slab_along(polytope, [int(c * scale) for c in first.entries()])
        if found is None or found[0].low > found[0].high:
            return None
        slab, segment = found
        if width := (first * segment)[0, 0]:
            forms = [form - first * ((form * segment)[0, 0] / width) for form in forms]
        slabs.append(slab)
    return slabs
