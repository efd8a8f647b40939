"""Formulas over named operands."""

import pytest
import sympy

from mcf_streams import MCF, MCFError, functions

x, y = sympy.symbols("x y")
A, B = MCF("cbrt(2), pi"), MCF("e")


def test_text_and_sympy_mean_the_same():
    expected = MCF("sqrt(cbrt(2)) + exp(e)/3 + cbrt(2)^e - pi, sqrt(pi) + exp(e)/3 + pi^e - pi")
    for formula in "√x + exp(y)/3 + x^y - pi", sympy.sqrt(x) + sympy.exp(y) / 3 + x**y - sympy.pi:
        assert MCF(formula, x=A, y=B).take(40) == expected.take(40)
        assert MCF(formula, x=iter(A), y="e").take(40) == expected.take(40)


def test_operands_and_constants_join_as_coordinates():
    assert list(MCF("x, 2*y", y + 1, 7, x=(1, 2), y=3)) == [(1, 2, 6, 4, 7)]
    assert list(MCF("(x, 1) * (2, 3) + x!", x=3)) == [(12, 9)]
    assert list(MCF("2", x=A)) == [(2,)]


def test_a_tree_shows_the_constants_of_a_formula():
    for formula in "x * log(2)", x * sympy.log(2):
        assert MCF(formula, x=B).tree(x=B) == "*\n├─ x = MCF('e')\n└─ MCF(log(2))"


def test_an_operand_shadows_a_built_in_name():
    assert list(MCF("2e + pi + gamma²", e=1, pi=2, gamma=3)) == [(13,)]
    assert list(MCF("self + values + 2e3", self=1, values=2, e3=5)) == [(2003,)]


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: MCF("alpha + 1", alpah=1), ValueError, "unknown name 'alpha'.*mean alpah"),
        (lambda: MCF(x + y, x=1), ValueError, "y is a free symbol"),
        (lambda: MCF(sympy.airyai(x), x=1), ValueError, "airyai.*MCF.approximate"),
        (lambda: MCF(sympy.Function("sin")(x), x=1), ValueError, "unsupported function"),
        (lambda: MCF(x * 0.5, x=1), TypeError, "Float"),
        (lambda: MCF("x", x=0.5), TypeError, "operand x.*float"),
        (lambda: MCF("x * I", x=1), ValueError, "I is not real"),
        (lambda: MCF(x + sympy.I, x=1), ValueError, "I is not real"),
        (lambda: MCF("sin(x, x)", x=1), ValueError, "column 1: sin does not take 2"),
        (lambda: MCF("1, (x, 2)", x=1), ValueError, "tuple inside a tuple"),
        (lambda: MCF(2, truncated=True), TypeError, "truncated"),
    ],
)
def test_bad_input(call, kind, message):
    with pytest.raises(kind, match=message) as caught:
        call()
    assert isinstance(caught.value, MCFError)


def test_a_result_keeps_the_algorithm_that_its_operands_share():
    a, b = A.using("brun"), MCF("e, phi").using("brun")
    expected = MCF("sqrt(cbrt(2)) + e, sqrt(pi) + phi").using("brun").take(30)
    assert MCF("sqrt(x) + y", x=a, y=b, unused=A).take(30) == expected
    assert (functions.sqrt(a) + b).take(30) == (a ** "1/2" + b).take(30) == expected
    assert MCF("x + y", x=a, y=A).algorithm.name == "jacobi-perron"
    assert int(MCF("10*pi").using("brun")) == MCF("10*pi").using("brun") // 1 == 31
