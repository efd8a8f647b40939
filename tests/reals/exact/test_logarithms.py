"""Integer relations between logarithms."""

from flint import acb, arb

from mcf_streams.reals.exact import logarithms

from .verdicts import verdict


def test_a_proposed_relation_cannot_hide_a_multiple_of_pi():
    assert logarithms._proposal([acb(0, arb(0, 4))], 64) is None


def test_a_proposed_relation_fits_the_balls_and_involves_the_first():
    assert logarithms._proposal([acb(0.5)], 64) is None
    assert logarithms._proposal([acb(3), acb(2)], 64) in ([2, -3], [-2, 3])
    relation = logarithms._proposal([acb(1001), acb(1), acb(2)], 64)
    assert relation[0] and 1001 * relation[0] + relation[1] + 2 * relation[2] == 0


def test_a_ball_that_stays_wide_is_not_searched():
    assert logarithms._sharp(lambda: acb(arb(1, 2.0**-20)), 64) is None


def test_logarithms_that_are_nearly_related_are_not_related():
    assert verdict("log(3 + 2*sqrt(2)) - 2*log(1 + sqrt(2))") is True
    assert not verdict("log(3 + 2*sqrt(2) + 10^-200) - 2*log(1 + sqrt(2))")
