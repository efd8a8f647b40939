"""Each message that gives advice, and that advice followed."""

import inspect
from itertools import chain, count, repeat

import pytest
import sympy

from mcf_streams import MCF, MCFError, Undecided, budget, mobius_node, stack, trace


def root_two():
    return MCF.from_quotients(chain([1], repeat(2)))


def with_budget(bits, call):
    with budget(bits):
        return call()


ROOT_TWO, PLASTIC = MCF("sqrt(2)"), MCF.periodic([], [1, 2], algorithm="cassaigne").component(1)
NEAR = "sqrt(2) + LambertW(e) - 1 + 2^-700"

# The mistake, its message, and the call that the message suggests, which gives True.
ADVICE = [
    (
        lambda: root_two().period(),
        r"no generator can prove a period.*MCF\.periodic",
        lambda: MCF.periodic([1], [2]).period() == [(2,)],
    ),
    (
        lambda: with_budget(300, (root_two() + 1).period),
        r"no generator can prove a period.*MCF\.periodic",
        lambda: (MCF.periodic([1], [2]) + 1).period() == [(2,)],
    ),
    (
        lambda: MCF.from_quotients([1] * 2500).period(),
        "Raise max_steps",
        lambda: MCF.from_quotients([1] * 2500).period(3000) == [],
    ),
    (
        lambda: MCF("x^3-x-1"),
        r"unknown name 'x'.*x=….*CRootOf\(x\^3 - x - 1, 0\)",
        lambda: MCF("CRootOf(x^3 - x - 1, 0)") == PLASTIC and MCF("x^3-x-1", x=2) == 5,
    ),
    (
        lambda: MCF("CRootOf(x^3-x-1, 1)"),
        "has 1 real root, at the index 0$",
        lambda: MCF("CRootOf(x^3-x-1, 0)") == PLASTIC,
    ),
    (
        lambda: MCF("CRootOf((x^2-2)*(x^2+1), 2) + y", y=1).take(1),
        "not real",
        lambda: MCF("CRootOf((x^2-2)*(x^2+1), 1)") == ROOT_TWO,
    ),
    (
        lambda: MCF(sympy.CRootOf(sympy.Symbol("x") ** 4 - 2, 2)),
        "has 2 real roots, at the indices 0 to 1",
        lambda: MCF(sympy.CRootOf(sympy.Symbol("x") ** 4 - 2, 1)) ** 2 == ROOT_TWO,
    ),
    (
        lambda: MCF("CRootOf(x^2-a, 1)", a="pi"),
        "operand a .* must be one rational",
        lambda: MCF("CRootOf(a*x^2-1, k) * x", a="1/2", k=1, x=ROOT_TWO) == 2,
    ),
    (lambda: MCF("(-8)^(1/3)"), r"real_root\(a, n\)", lambda: MCF("real_root(-8, 3)") == -2),
    (lambda: MCF("sqrt(-2)"), "is not real$", lambda: MCF("im(sqrt(-2))") == ROOT_TWO),
    (lambda: MCF(0.5), "in quotes.*MCF.approximate", lambda: MCF.approximate(0.51).take(1)),
    (
        lambda: MCF.parse("[[9],[3,18]]"),
        r"Maple.*MCF\.periodic\(\[9\], \[3, 18\]\)",
        lambda: MCF.periodic([9], [3, 18]) == MCF("sqrt(87)"),
    ),
    (lambda: MCF.parse("[[],[1]]"), r"MCF\.periodic\(\[\], \[1\]\)", lambda: MCF.periodic([], [1])),
    (
        lambda: sympy.Poly("x^2 - 2")(ROOT_TWO),
        r"sympy Poly p.*MCF\(p.as_expr\(\), x=y\)",
        lambda: MCF(sympy.Poly("x^2 - 2").as_expr(), x=ROOT_TWO) == 0,
    ),
    (
        lambda: MCF("cbrt(5), cbrt(25)").period(),
        r'using\("bernstein"\)',
        lambda: MCF("cbrt(5), cbrt(25)").using("bernstein").period(),
    ),
    (
        lambda: MCF.generalized(1, [(1, 2), (1, 0)]).take(3),
        "b2 is 0, and must be positive$",
        lambda: MCF.generalized(1, [(1, 2), (1, 1)]).take(3),
    ),
    (
        lambda: MCF.generalized(0, ((-1, 2 * k - 1) for k in count(1)), worpitzky=2).take(3),
        "With worpitzky=3 ",
        lambda: MCF.generalized(0, ((-1, 2 * k - 1) for k in count(1)), worpitzky=3).take(3),
    ),
    (
        lambda: MCF.generalized(0, [(1, 3), (1, 0), (1, 3), (1, 3)], worpitzky=2).take(3),
        "With worpitzky=4 ",
        lambda: MCF.generalized(0, [(1, 3), (1, 0), (1, 3), (1, 3)], worpitzky=4).take(3),
    ),
    (lambda: ROOT_TWO.rationalize("x"), "^the tolerance: ", lambda: ROOT_TWO.rationalize("1/9")),
    (lambda: ROOT_TWO.in_terms_of("x"), "^t: ", lambda: ROOT_TWO.in_terms_of("sqrt(8)")),
    (lambda: MCF.generalized("x", []), "^b0: ", lambda: MCF.generalized("pi", [])),
    (lambda: MCF([1, 2]), r"MCF\(\*values\)", lambda: MCF(*[1, 2]).dim == 2),
    (lambda: MCF(ROOT_TWO, ROOT_TWO), "stack", lambda: stack(ROOT_TWO, ROOT_TWO).dim == 2),
    (lambda: MCF("[1; (2)*]"), "MCF.parse", lambda: MCF.parse("[1; (2)*]") == ROOT_TWO),
    (
        lambda: MCF.from_quotients([1, [2]]),
        r"MCF.periodic\(terms\[:-1\], terms\[-1\]\)",
        lambda: MCF.periodic([1], [2]) == ROOT_TWO,
    ),
    (lambda: root_two().value(), r"use n\(\) or interval", lambda: root_two().interval(9)),
    (lambda: float(MCF(1, 2)), "component", lambda: float(MCF(1, 2).component(1)) == 2),
    (
        lambda: with_budget(256, lambda: MCF(NEAR) > ROOT_TWO),
        r"budget\(1024\)",
        lambda: with_budget(1024, lambda: MCF(NEAR) > ROOT_TWO),
    ),
    (lambda: trace(ROOT_TWO**2, 1), r"use take\(\)", lambda: (ROOT_TWO**2).take(1) == [(2,)]),
]


@pytest.mark.parametrize(("mistake", "message", "remedy"), ADVICE, ids=[a[1] for a in ADVICE])
def test_the_advice_works(mistake, message, remedy):
    with pytest.raises(MCFError, match=message):
        mistake()
    assert remedy()


def test_rational_operands_are_coefficients():
    assert MCF("CRootOf(x^3-a*x-1, 0)", a=3) == MCF("2*cos(7*pi/9)")


def test_a_node_outlives_each_mistake():
    node, terms = mobius_node([[2, 0], [0, 1]]), count(1)
    assert inspect.isgenerator(node) and inspect.getgeneratorstate(node) == "GEN_CREATED"
    outputs, message = [], None
    while len(outputs) < 4:
        if isinstance(message, int):
            for mistake in None, (1, 2), "a":
                with pytest.raises(MCFError):
                    node.send(mistake)
            message = node.send(next(terms))
        else:
            with pytest.raises(ValueError, match="call next"):
                node.send((1,))
            message = next(node)
        outputs += [message] * isinstance(message, tuple)
    assert outputs == (2 * MCF.from_quotients(count(1))).take(4)
    node.close()
    assert list(node) == []


@pytest.mark.parametrize(
    "call",
    [
        lambda: with_budget(100, lambda: MCF("gamma(1/3)^(10^40 * (LambertW(e) - 1)) * 2").take(1)),
        lambda: with_budget(64, lambda: MCF("zeta(1 + 2^-3000) * sin(10^3000 * pi^2) * 3")),
        lambda: (MCF(-2) ** MCF("pi")).take(1),
        lambda: MCF(1, 2) ** MCF("pi, e, 2"),
        lambda: with_budget(100, lambda: ((root_two() - root_two()) ** MCF("pi")).take(1)),
    ],
)
def test_no_private_name_is_in_a_message(call):
    with pytest.raises((ValueError, Undecided)) as caught:
        call()
    assert not {"mul", "add", "inv", "pow", "Pow", "rootof"} & {
        *str(caught.value).replace("(", " ").replace(":", " ").replace(",", " ").split()
    }


@pytest.mark.parametrize(
    ("read", "text", "number"),
    [
        (MCF, "1,000*pi", "1,000"),
        (MCF, "1,000,000/7", "1,000,000"),
        (MCF, "2 + 2,500,050", "2,500,050"),
        (MCF, "log(4,096)", "4,096"),
        (MCF, "1, 2, 20,776", "20,776"),
        (MCF.parse, "[3; 1,001, 2]", "1,001"),
        (MCF.parse, "[3; 7, 15, 20,776]", "20,776"),
        (MCF.parse, "[3; 20,776]", "20,776"),
        (MCF.parse, "{3, 1,234,567, 15}", "1,234,567"),
        (lambda text: MCF.parse(text, dim=1, truncated=False), "3, 7, 20,776\n1, 5, 2", "20,776"),
    ],
)
def test_a_comma_that_may_group_thousands(read, text, number):
    with pytest.raises(ValueError, match=f"'{number}'.*leave its commas out, or put a space"):
        read(text)
    one, several = (read(text.replace(number, number.replace(",", gap))) for gap in ("", ",  "))
    assert one.dim < several.dim or one != several


def test_commas_that_group_nothing():
    assert MCF("1,100,0.125,0,0123, 001").dim == 6
    assert MCF.parse("[3; 7,15,1,292]") == MCF.parse("[3,7,15,1,292]") == MCF("103993/33102")
