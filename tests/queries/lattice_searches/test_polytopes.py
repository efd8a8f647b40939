"""Integer points on the boundary of a polytope."""

from mcf_streams.queries.lattice_searches.polytopes import HalfSpace, slab_along


def test_a_slab_keeps_integer_points_on_the_boundary():
    triangle = [HalfSpace([-1, 0], 0), HalfSpace([0, -1], 0), HalfSpace([2, 3], 6)]
    assert slab_along(triangle, [1, 0])[0] == ([1, 0], 0, 3)
