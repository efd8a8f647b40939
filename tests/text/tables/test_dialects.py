"""The notation of textbooks, sympy, Mathematica and the OEIS, and what they leave open."""

import pytest
import sympy

from mcf_streams import MCF, MCFError

from ..cases import outcome

pytestmark = pytest.mark.filterwarnings("error")

PI = [(3,), (7,), (15,), (1,), (292,)]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[4;(1,3,1,8)]", "sqrt(23)"),
        ("[1, [1, 2]]", "sqrt(3)"),
        (str(sympy.continued_fraction(-sympy.sqrt(7))), "-sqrt(7)"),
        ("{5, {1, 1, 3, 5, 3, 1, 1, 10}}", "sqrt(31)"),
        ("[[1, (1, 2)], [(1, 0)]]", "cbrt(2), cbrt(4)"),
    ],
)
def test_periods(text, value, tmp_path):
    (tmp_path / "x.txt").write_text(text)
    assert MCF.parse(text) == MCF.load(tmp_path / "x.txt") == MCF(value)


def test_a_list_in_braces_is_one_in_brackets(tmp_path):
    (tmp_path / "x.txt").write_text("{3, 7, 15}\n")
    assert outcome(MCF.parse("{3, 7, 15}")) == (PI[:3], "whole")
    assert outcome(MCF.load(tmp_path / "x.txt")) == (PI[:3], "truncated")


@pytest.mark.parametrize(
    "text",
    [
        "%S A001203 3,7,\n%T A001203 15,1,\n%U A001203 292",
        "Search: id:a001203\n%I M2646\n%S 3,7,15,\r\n%T 1,292\n%N Pi = [3; 7, ...].\n%O 0,1\n",
        "%S A001203 1,1\n%V A001203 3,7,15,1,292",
        "%S a comment\n3\n7\n15\n1\n292",
        "#####\n# A001203\n#####\n0 3\n1 7\n#####\n2 15\n3 1\n4 292\n#####\n",
    ],
)
def test_the_oeis(text):
    assert outcome(MCF.parse(text)) == (PI, "truncated")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{1, 2}, {3, 4}}", "tuples or coordinates"),
        ("[(1, 2)]", "tuples or coordinates"),
        ("[1, [2], 3]", "found '3'"),
        ("[1, []]", "expected an integer"),
        ("[1; (2, 3]", "found ']'"),
        ("%S 3,7,\n%U 292", "in that order, not '%S, %U'"),
        ("%S 3,7\n%S 2,1", "one OEIS entry"),
        ("%S 3,,15", "term 1"),
        ("#####\n7\n15", "line 1.*damaged"),
        ("5 2\n3\n#####\n4\n2", "line 3.*not an integer"),
    ],
)
def test_what_is_refused(text, message):
    with pytest.raises(MCFError, match=message):
        MCF.parse(text)


def test_a_lone_inner_list_may_be_sympys_period():
    with pytest.raises(ValueError, match=r"MCF\.periodic.*leave out one pair.*dim=1"):
        MCF.parse(str(sympy.continued_fraction(1 + sympy.sqrt(2))))
    assert MCF.periodic([], [2]) == MCF("1 + sqrt(2)") and MCF.parse("[2]") == 2
    assert MCF.parse("[[2, 3]]", dim=2).take(1) == [(2, 3)]
    assert MCF.parse("[[0, 2]]") == MCF.parse("[0; 2]")  # no period begins with 0


@pytest.mark.parametrize("header", ["b,a", "B_n,A_n", "y,x"])
@pytest.mark.parametrize("length", [2, 1000])
def test_letters_out_of_order_are_refused(header, length):
    with pytest.raises(ValueError, match=r"order.*head them a2,a1"):
        MCF.parse(header + "\n5,2" * length)
    assert MCF.parse("a,b\n5,2").take(1) == MCF.parse("a2,a1\n2,5").take(1) == [(5, 2)]
