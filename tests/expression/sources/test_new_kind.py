"""A kind of source that the package has never heard of, against the interface alone."""

import pickle
from fractions import Fraction

import gmpy2
import sympy
from flint import arb

from mcf_streams import MCF, functions, trace
from mcf_streams.expression.base import Expr
from mcf_streams.mcf import wrap

from ...oracles import of_reals


class Agm(Expr):
    """The arithmetic-geometric mean of 1 and n. The exact test takes it for an unknown."""

    label = "agm"

    def __init__(self, n):
        super().__init__(1)
        self.n = n

    def bound(self, operands, evaluation):
        return [arb(self.n).agm()]

    def caption(self):
        return f"agm(1, {self.n})"


class Metallic(Expr):
    """The positive root of t² = n t + 1, which also says what it is exactly."""

    label = "metallic"

    def __init__(self, n):
        super().__init__(1)
        self.n = n

    def ball(self):
        return (self.n + arb(self.n**2 + 4).sqrt()) / 2

    def bound(self, operands, evaluation):
        return [self.ball()]

    def exact(self, field, operands):
        lower = {1: field.number(-self.n), 0: field.number(-1)}
        return [field.root(("metallic", self.n), 2, lower, self.ball), field.number(1)]

    def closed_form(self, operands):
        return MCF(f"({self.n} + sqrt({self.n}^2 + 4)) / 2")._expr.terms


def test_a_source_that_can_only_be_bounded():
    g = wrap(Agm(2))
    x = functions.sqrt(g) + MCF("pi, e") / g

    def values():
        mean = gmpy2.agm(1, 2)
        return [gmpy2.sqrt(mean) + c / mean for c in (gmpy2.const_pi(), gmpy2.exp(1))]

    assert x.take(500) == of_reals(values, 500) == pickle.loads(pickle.dumps(x)).take(500)
    assert trace(2 * g, 9).quotients == of_reals(lambda: [2 * gmpy2.agm(1, 2)], 9)
    ((low, high),) = g.interval(6)
    assert low <= Fraction("1.456791031046906869186432383265082") <= high and f"{g:.4f}" == "1.4568"
    assert 1 < g < 2 and (g + 1) * (g - 1) == g * g - 1 and g != g + "10^-99"
    assert repr(g).startswith("[1; 2, 5, ") and "└─ agm(1, 2)" in (2 * g).tree()
    assert g.using("brun").take(3) == [(2, 1), (1, 2), (1, 2)]


def test_a_source_that_is_known_exactly():
    t = wrap(Metallic(2))
    assert list(t * t - 2 * t) == [(1,)] and t == MCF("1 + sqrt(2)")
    assert t.period() == [(2,)] and (t - 1).value() == (sympy.sqrt(2),)
