"""Display, the notation parser, and hostile text for both parsers."""

import random
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from mcf_streams import MCF, MCFError, budget, trace

from ...oracles import repeating
from ..cases import outcome

E1 = [(1, 1), (1, 0), (2, 1), (1, 0), (2, 1), (1, 0)]


@pytest.mark.parametrize(
    ("x", "text"),
    [
        (MCF("-9/4"), "[-3; 1, 3]"),
        (MCF(7), "[7]"),
        (MCF("pi"), "[3; 7, 15, 1, 292, 1, 1, 1, 2, 1, ...]"),
        (MCF.periodic([], [1, 2]), "[(1, 2)*]"),
        (MCF.periodic([(1, 1)], [(1, 0), (2, 1)]), "[[1, (1, 2)*],\n [1, (0, 1)*]]"),
        (MCF.periodic([(3, -10), (2, 0)], [(2,)]), "[[  3, 2 | (2)*],\n [-10, 0 |]]"),
        (MCF.periodic([], [(12, 3), (1, 0)]), "[[(12, 1)*],\n [( 3, 0)*]]"),
        (MCF("1/2, 1"), "[[0 | 2],\n [1 |]]"),
        (MCF.from_quotients([1, 2], True), "[1; 2, ...]  # a truncated input runs out here"),
    ],
    ids=range(9),
)
def test_display_and_back(x, text):
    assert repr(x) == str(x) == text
    for shown in repr(x), x._repr_latex_():
        tuples, status = outcome(MCF.parse(shown))
        assert tuples == outcome(x)[0][: len(tuples)] and len(tuples) >= min(10, len(outcome(x)[0]))
        assert (status == "truncated") == ("..." in text)


def test_a_period_gets_its_bar_once_it_is_known():
    x = MCF("sqrt(7)")
    assert "overline" not in x._repr_latex_()
    x.period()
    assert x._repr_latex_() == r"$\displaystyle [2;\ \overline{1,\ 1,\ 1,\ 4}]$"


def test_display_never_raises():
    def failing():
        yield from E1
        raise OSError("<b>")

    two = MCF.from_quotients(repeating([1], [2])) * repeating([1], [2])
    for x, expected in [
        (two, "[...]  # the next tuple is undecided"),
        (1 / (two - two), "Pole"),
        (MCF.from_quotients(failing()), "OSError"),
        (MCF.approximate(1.0, 2.0), "truncated"),
        (MCF.from_quotients(repeating([], [(0, 0)])) + 1, "undecided"),
        (MCF(10**30_000 + 1), "[100000…000001 (30001 digits)]"),
    ]:
        for _ in range(30):
            assert expected in repr(x)
        assert x._repr_latex_().count("$") == 2
    with pytest.raises(ValueError, match="shortened"):
        MCF.parse(repr(x))


def test_trees_and_traces_escape_names():
    x = MCF("pi")
    y = x + 1
    picture = (y * y).tree(**{"<b>\n": x})
    assert picture.splitlines() == [
        "*",
        "├─ + [[1, 1], [0, 1]]  #1",
        "│  └─ <b>\\n = MCF('pi')",
        "└─ #1",
    ]
    table = trace(y * y * 10**500, 40)
    assert len(repr(table)) < 9000 and table._repr_html_().count("<tr>") == 31


@pytest.mark.parametrize(
    "text",
    [
        r"[[1,\overline{1,2}],[\overline{1,0}]]",
        r"$$\left[ [1, \overline{1, 2}],\; [1, \overline{0,1,0,1}] \right].$$",
        r"[(1,\overline{1,2}),(\overline{1,0})]",
        r"\begin{bmatrix} 1 & \overline{1, 2} \\ 1 & \overline{0, 1} \\ \end{bmatrix}",
        "[[1; (1, 2)*], [(1, 0)*]]",
    ],
)
def test_the_papers_notation(text):
    x = MCF.parse(text)
    assert (x.take(6), x.period()) == (E1, E1[1:3])


def test_dots_mean_truncated():
    expected = [(0, -1), (2, 1), (2, 0)], "truncated"
    for dots in r"\ldots ", "...", "…", r"\dots":
        assert outcome(MCF.parse(f"[[0,2,2,{dots}],[−1,1,0,{dots}]]")) == expected
    assert outcome(MCF.parse("[3; 7, 16]")) == ([(3,), (7,), (16,)], "whole")
    assert outcome(MCF.parse("3 1\n2 0\n2\n2")) == ([(3, 1), (2, 0), (2,), (2,)], "truncated")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1; 2, x]", "found 'x'"),
        ("[1; 2", "found the end"),
        ("[1, 2.5]", r"found '\.'"),
        ("[1 2]", "found '2'"),
        ("[1; 2, ..., 5]", "found '5'"),
        ("[]", "no quotient"),
        ("[1; 0]", "positive"),
        ("[(1, 2), (3, 4)]", "from_quotients"),
        ("[[1], [1, 2]]", "row 2 is longer"),
        ("[[1, 2, ...], [1, ...]]", "same length"),
        ("[[1, 2, ...], [1, 2]]", "row 2 ends"),
        ("", "empty"),
    ],
)
def test_bad_notation(text, message):
    with pytest.raises(ValueError, match=message):
        MCF.parse(text)


def test_formula_text_cannot_run_code(tmp_path):
    target = tmp_path / "touched"
    for text in (
        f"__import__('pathlib').Path({str(target)!r}).touch()",
        f"open({str(target)!r}, 'w')",
        "pi.real",
    ):
        with pytest.raises(ValueError, match="column"):
            MCF(text)
    assert not target.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_hostile_text_is_refused_under_a_memory_cap():
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
from mcf_streams import MCF, MCFError
for text in sys.argv[1:]:
    try:
        MCF(text).take(1)
    except MCFError as error:
        print(error)
"""
    refusals = {
        "9^9^9^9": "too large",
        "(" * 5000 + "1" + ")" * 5000: "nested too deeply",
        "-" * 5000 + "1": "nested too deeply",
        "1/0": "division by zero",
        "sqrt(-2)": "not real",
        "": "empty",
        "1e99999999999": "too large",
        "pi^9^9": "too large",
        "exp(exp(exp(10)))": "too large",
        "exp(-exp(100))": "too large",
        "gamma(10^9)": "too large",
        "zeta(-10^9)": "too large",
        "CRootOf(x^9^9, 0)": "too large",
        "1+" * 20_000 + "1": "too long",
    }
    command = [sys.executable, "-c", "import sys" + code, *refusals]
    lines = subprocess.check_output(command, text=True, encoding="utf-8").splitlines()
    assert len(lines) == len(refusals)
    for line, expected in zip(lines, refusals.values()):
        assert expected in line


FUNCTIONS = "sqrt cbrt log exp sin cos tan acos asin atan atanh acosh cosh gamma zeta erf abs re im"
FORMULA_PARTS = [
    *"0129+-*/^(())),eIx√.²é\0'",
    *["0.5", "1e3", "1e-40", "pi", "root(", "CRootOf(", "atan2("],
    *[f"{name}(" for name in FUNCTIONS.split()[:8]],
]
TEXT_PARTS = [
    *'012,,;[[]]()|&#"{}:n$−²٣ \n\n\n\t\r',
    *["-3", "12.0", "1E+15", "007", ")*", "...", "a1", "a2", "# mcf_streams version=1 "],
    *[r"\\", r"\overline{", r"\begin{array}{r}", r"\end{array}"],
]


@pytest.mark.parametrize(("parser", "parts"), [(MCF, FORMULA_PARTS), (MCF.parse, TEXT_PARTS)])
def test_arbitrary_text_gives_a_value_or_our_error(parser, parts):
    rng, values = random.Random(1), 0
    for _ in range(15_000):
        text = "".join(rng.choices(parts, k=rng.randint(1, 9)))
        try:
            with budget(300):
                values += len(parser(text).take(1))
        except MCFError:
            continue
    assert values > 200


def test_damaged_files_give_a_value_or_our_error():
    texts = [path.read_text() for path in sorted((Path(__file__).parents[2] / "samples").iterdir())]
    texts += [
        "n,a,p,q\n0,2,2,1\n1,1,3,1",
        "%1 = [[2, 3], [7, 5]]",
        "# preperiod 1\n1\n# period 1\n2",
    ]
    parts = [*TEXT_PARTS, "null", "true", "[]", "{}", "1e999", "NaN", "9" * 30, "-", ""]
    options = [{}, {}, {"dim": 1}, {"dim": 2}, {"skip": 1}, {"truncated": True}, {"index": True}]
    rng, values = random.Random(1), 0
    for _ in range(4000):
        pieces = re.split(r'("\w+"|\w+|\W)', rng.choice(texts))
        for _ in range(rng.randint(1, 2)):
            pieces[rng.randrange(len(pieces))] = rng.choice(parts)
        with suppress(MCFError):
            values += MCF.parse("".join(pieces), **rng.choice(options)).dim > 0
    assert values > 200


def test_long_runs_of_one_character():
    """A pattern that backtracks over such a run would take minutes, or for ever."""
    run = 200_000
    assert MCF.parse("".join(f"{a:>{run}}\n" for a in (3, 7, 15, 1))).take(3) == MCF("pi").take(3)
    for text in (
        "1" * run + "x",
        "1\n" + "1" * run + ".1.1",
        "brun, m = 1: [" + r"\begin{array}{r}" * run,
    ):
        with pytest.raises(MCFError):
            MCF.parse(text[: 2 * run])


def test_well_formed_formulas_give_a_value_or_our_error():
    def formula(depth):
        if not depth:
            return rng.choice(["0", "1", "-1", "2", "1/2", "pi", "e", "I", "sqrt(2)", "10^30"])
        if rng.random() < 0.5:
            return f"{rng.choice(FUNCTIONS.split())}({formula(depth - 1)})"
        return f"({formula(depth - 1)}) {rng.choice('+-*/^')} ({formula(rng.randrange(depth))})"

    rng, values = random.Random(1), 0
    for _ in range(1500):
        try:
            with budget(300):
                values += bool(MCF(formula(rng.randint(1, 3))).take(3))
        except MCFError:
            continue
    assert values > 700
