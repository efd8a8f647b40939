"""A number, in a place where its quotients or another spelling were expected."""

import re

import pytest

from mcf_streams import MCF

DIGITS = "14159265358979323846" * 10


@pytest.mark.parametrize(
    "text",
    [
        f"3.{DIGITS}",
        f"-0.{DIGITS}\n",
        f"3,{DIGITS}",
        f"# pi\n3.{DIGITS}...",
        f"pi = 3.{DIGITS}",
        f"%1 = 3.{DIGITS}",
        f"Out[1]= 3.{DIGITS}`200.",
        "[1] 3.141593",
        f"3.{DIGITS}\\\n{DIGITS}",
        "3.14159 26535 89793\n23846 26433 83279",
        f"3.\n{DIGITS}\n{DIGITS}\n",
        "Pi to 20 places\n\n3.\n14159 26535\n89793 23846\n",
        f"2.{DIGITS}\n3.{DIGITS}\n",
        pytest.param(f"3.{DIGITS}\n" + f"{DIGITS}\n" * 600, id="long"),
    ],
    ids=lambda text: text[:16],
)
def test_a_decimal_is_pointed_to_approximate(text, tmp_path):
    (tmp_path / "x.txt").write_text(text)
    for call in lambda: MCF.parse(text), lambda: MCF.load(tmp_path / "x.txt"):
        with pytest.raises(ValueError, match=r"MCF\.approximate"):
            call()


def test_whole_numbers_with_points_are_quotients():
    assert MCF.parse("3.\n7.\n15.\n").take(2) == MCF.parse("3.0000\n7.0000").take(2) == [(3,), (7,)]


@pytest.mark.parametrize(
    ("text", "polynomial", "index"),
    [
        ("Root[#^3 - 3 # - 5 &, 1]", "x^3 - 3x - 5", 0),
        ("Root[1 - 3*#1 + #1^3 & , 2, 0]", "x^3 - 3x + 1", 1),
        ("1 + Root[-2 + 4 #1^2 + 2 (#1 + 1) #1 &, 2]", "6x^2 + 2x - 2", 1),
    ],
)
def test_mathematicas_root_is_translated_in_the_message(text, polynomial, index):
    for read in MCF, MCF.parse:
        with pytest.raises(ValueError, match="CRootOf") as caught:
            read(text)
        advice = re.search(r"CRootOf\(.*\)", str(caught.value))[0]
        assert MCF(advice) == MCF.real_roots(polynomial)[index]


@pytest.mark.parametrize(
    "text",
    [
        "Root[Function[x, x^3 - 2], 1]",
        "Root[{#^3 - 2 &, 1.26}]",
        "Root[x^3 - 2, 1]",
        "RootOf(_Z^3 - 2, index = 1)",
        "polrootsreal(x^3 - 2)[1]",
        "solve(x^3 - 2)",
    ],
)
def test_other_roots_are_pointed_to_crootof(text):
    with pytest.raises(ValueError, match=r"CRootOf\(x"):
        MCF(text)
