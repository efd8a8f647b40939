"""Formulas as people write them."""

import random

import pytest
import sympy

from mcf_streams import MCF, MCFError


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("Pi", "pi"),
        ("Sqrt[2] + Log[3] + BesselJ[0, 1]", "sqrt(2) + log(3) + besselj(0, 1)"),
        ("arctan(2) + ArcSinh[1]", "atan(2) + asinh(1)"),
        ("log2(3) + log10(1000)", "log(3)/log(2) + 3"),
        ("RootOf(x³ - 2x - 5, 0)", "CRootOf(x^3 - 2*x - 5, 0)"),
        ("CRootOf(x^2 - 2, -1)", "sqrt(2)"),
        ("CRootOf((x^2-2)^2, 1)", "-sqrt(2)"),
        ("5! - 2^3! + 3!²", "92"),
        ("-2² + 10⁻¹²", "-4 + 1e-12"),
        ("2√2", "sqrt(8)"),
        ("√2√3", "sqrt(6)"),
        ("-2pi/3", "-(2*pi)/3"),
        ("2pi^2 + 2²π", "2*pi*pi + 4*pi"),
        ("e^(π√163)", "exp(pi*sqrt(163))"),
        ("3(1 + √2)(1 - √2)", "-3"),
        ("1/2*3pi", "3*pi/2"),
        ("2e3 + 2e+1 + 2e", "2020 + 2*e"),
        ("CRootOf(x^3 - 2, 1) * CRootOf(x^3 - 2, 2)", "cbrt(4)"),
        ("im(CRootOf((x - 1) * (x^2 + 4)^2, 2))", "-2"),
    ],
)
def test_spellings(text, plain):
    assert MCF(text) == MCF(plain)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1/2pi", r"column 4.*'\(1/2\)\*pi' or '1/\(2\*pi\)'"),
        ("1 + 1/2√2", r"'\(1/2\)\*√2' or '1/\(2\*√2\)'"),
        ("e^2π", r"'\(e\^2\)\*π' or 'e\^\(2\*π\)'"),
        ("√2π", r"'\(√2\)\*π' or '√\(2\*π\)'"),
        ("5!!", "two ways"),
        ("2²^3", "two ways"),
        ("0.1(6)", r"write \*"),
        ("pi(100)", r"write \*"),
        ("Log[2, 8]", r"log\(x, base\)"),
        ("sqr(2)", "did you mean sqrt"),
        ("catalan", "did you mean Catalan"),
        ("airyai(1)", "unsupported function.*MCF.approximate"),
        ("Sqrt[2)", "expected ']'"),
        ("[1; 2, 2]", "MCF.parse"),
        ("CRootOf(x^2 + 1, 2)", "no such root"),
        ("CRootOf((x^2 + 1)*(x^2 + 2), 0)", "irreducible factor"),
        ("CRootOf(sin(x), 0)", "polynomial cannot hold sin"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message) as caught:
        MCF(text)
    assert isinstance(caught.value, MCFError)


def test_complex_roots_are_counted_as_sympy_counts_them():
    x, rng = sympy.Symbol("x"), random.Random(5)
    on_a_cut = [x**4 + 3 * x**2 + 1, x**6 + 2, x**4 + 1, x**4 - 2 * x**2 + 9, x**8 - x**4 + 1]
    chosen = [x**6 + sum(rng.randint(-4, 4) * x**k for k in range(1, 6)) + 5 for _ in range(6)]
    for f in on_a_cut + chosen:
        for k in range(sympy.degree(f)):
            root = f"CRootOf({f}, {k})"
            ours = complex(float(MCF(f"re({root})")), float(MCF(f"im({root})")))
            assert abs(ours - complex(sympy.CRootOf(f, k).eval_approx(5))) < 1e-3, root
