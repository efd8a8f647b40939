"""Saving and loading, and files as people really save or type them."""

import json
import os
from pathlib import Path

import pytest

from mcf_streams import MCF, MCFError, Undecided

from ..oracles import repeating
from .cases import CASES, outcome

SAMPLES = Path(__file__).parents[1] / "samples"
HUGE = 10**30_000 + 7
TUPLES = [(-3, 1), (12, 0), (7, 7), (1234, 5)]
CLEAN = "-3,1\n12,0\n7,7\n1234,5\n"


@pytest.fixture
def load(tmp_path):
    def load(content, name="table.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return outcome(MCF.load(tmp_path / name, **options))

    return load


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("name", CASES)
def test_round_trip_and_version_1_samples(name, suffix, tmp_path):
    x, n = CASES[name]
    x.save(tmp_path / f"x.{suffix}", n)
    assert outcome(MCF.load(tmp_path / f"x.{suffix}")) == outcome(x)
    assert outcome(MCF.load(SAMPLES / f"v1_{name}.{suffix}")) == outcome(x)


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_what_is_saved(suffix, tmp_path):
    path = tmp_path / f"x.{suffix}"
    for x, n, expected in [
        (MCF.from_quotients([(-HUGE, 1), (HUGE, 0)]), 2, ([(-HUGE, 1), (HUGE, 0)], "whole")),
        (
            MCF.from_quotients([(1, 5), (2, 5), (3, 5)], algorithm="jacobi-perron"),
            3,
            ([(1, 5), (2, 5), (3, 5)], "whole"),
        ),
        (MCF("355/113"), 2, ([(3,), (7,)], "truncated")),
        (MCF("sqrt(7)"), 4, ([(2,), (1,), (1,), (1,)], "truncated")),
        (MCF.approximate("3.14159"), 99, ([(3,), (7,)], "truncated")),
        (MCF("1/2, 1"), 5, ([(0, 1), (2,)], "whole")),
    ]:
        x.save(path, n)
        assert outcome(MCF.load(path)) == expected


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "x.json"
    MCF("pi").save(path, 3)
    with pytest.raises(Undecided):
        (MCF.from_quotients(repeating([1], [2])) * repeating([1], [2])).save(path, 3)
    monkeypatch.setattr(os, "fsync", lambda _: os.close(-1))
    with pytest.raises(OSError, match=r"x\.json"):
        MCF("e").save(path, 3)
    assert json.loads(path.read_text())["quotients"] == [[3], [7], [15]]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.strip(),
        *[
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        ("Développement à la main\n" + CLEAN.replace("-", "–")).encode("cp1252"),
        ("連分数\n" + CLEAN).encode("shift_jis"),
        ("Разложение\n" + CLEAN).encode("cp1251"),
        *[CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,\n", " # note\n")],
        *[CLEAN.replace(",", gap) for gap in (";", "\t", " ", "   ", ", ", " | ")],
        "sep=;\n" + CLEAN.replace(",", ";"),
        "a1,a2\n" + CLEAN,
        "Table 1: cube roots, 2 of them\n\n# made in 2024\nfirst,second\n" + CLEAN + "...\n",
        CLEAN.replace("-", "−"),
        "-3.0,1.0\n12.0,0.0\n7.00,+7\n1234.0,5.000000000000000000e+00\n",
        "-3,0;1,0\n12,0;0\n7;7\n1 234;5\n",
        '"-3","1"\n"12","0"\n"7","7"\n"1,234.0","5"\n',
        "(-3, 1)\n(12, 0)\n(7, 7)\n(1234, 5)\n",
        "n,a1,a2\n0,-3,1\n1,12,0\n2,7,7\n3,1234,5\n",
        "#,a1,a2\n1,-3,1\n2,12,0\n3,7,7\n4,1234,5\n",
        ",0,1\n0,-3,1\n1,12,0\n2,7,7\n3,1234,5\n",
        "a1,a2,index\n-3,1,1\n12,0,2\n7,7,3\n1234,5,4\n",
        "a2,note,a1,weight\n1,first,-3,9\n0,,12,9\n7,x,7,9\n5,last one,1234,9\n",
        CLEAN.replace("3", "３"),
        ",-3,1\n,12,0\n,7,7\n,1234,5\n",
    ],
    ids=lambda content: repr(content)[:30],
)
def test_every_form_reads_as_the_clean_one(content, load):
    assert load(content) == (TUPLES, "truncated")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("text", ["–3\n7\n1234\n", "[–3; 7, 1234, …]", "-3\n7\n1\xa0234\n"])
def test_the_encoding_of_a_very_short_file(text, encoding, load):
    assert load(text.encode(encoding)) == ([(-3,), (7,), (1234,)], "truncated")


def test_b_files_and_runs_of_terms(load):
    terms = MCF("pi").take(10)
    lines = "".join(f"{i} {a}\n" for i, (a,) in enumerate(terms))
    assert load(lines, "pi.txt") == load("# A001203\n" + lines) == (terms, "truncated")
    assert load('Pi\n""\nterm\n3\n7\n') == (terms[:2], "truncated")
    assert load("1 3\n2 7\n", "b001203.txt") == (terms[:2], "truncated")
    assert load("[3, 7, 15, 1]", "pi.json") == load("3\n7\n15\n1\n") == (terms[:4], "truncated")
    assert load("3\n7\n15\n", truncated=False) == (terms[:3], "whole")


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        (
            "1\n1.2E+15\n",
            "line 2.*lost digits.*scientific=True",
            {"scientific": True},
            [(1,), (12 * 10**14,)],
        ),
        (
            "1,2\n3,\n4,\n",
            "line 2.*empty.*interruptions=True",
            {"interruptions": True},
            [(1, 2), (3,), (4,)],
        ),
        (
            "5 2\n3 1\n4",
            "line 3.*short.*interruptions=True",
            {"interruptions": True},
            [(5, 2), (3, 1), (4,)],
        ),
        (
            "1,5\n2,1\n3,1\n",
            "line 1.*index=True or index=False",
            {"index": True},
            [(5,), (1,), (1,)],
        ),
        ("1,5\n2,1\n3,1\n", "may be an index", {"index": False}, [(1, 5), (2, 1), (3, 1)]),
        ("3, 7, 15\n", "line 1.*dim=3 or dim=1", {"dim": 1}, [(3,), (7,), (15,)]),
        ("3, 7, 15\n", "one tuple", {"dim": 3}, [(3, 7, 15)]),
        ("2;1\n1.000;0\n", "line 2.*decimal=", {"decimal": ","}, [(2, 1), (1000, 0)]),
        ("3, 7, 15, ...\n", "dim=1", {"dim": 1}, [(3,), (7,), (15,)]),
        ("a1\n3\n20 776\n", "line 3.*more cells.*delimiter=", {"delimiter": ";"}, [(3,), (20776,)]),
        ("2;1\n1.000;0\n", "thousands", {"decimal": "."}, [(2, 1), (1, 0)]),
        ("3,x\n5,1\n2,1\n", "line 1.*damaged.*skip=1", {"skip": 1}, [(5, 1), (2, 1)]),
        (
            "–3\n5\n".encode("mac-roman"),
            "line 1.*damaged",
            {"encoding": "mac-roman"},
            [(-3,), (5,)],
        ),
    ],
)
def test_what_is_ambiguous_names_its_argument(content, message, options, expected, load):
    with pytest.raises(ValueError, match=message):
        load(content)
    assert load(content, **options) == (expected, "truncated")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5,2\n,1\n3,1\n", "line 2: a cell is empty"),
        ("5,2\n3,1.5\n", "line 2.*not an integer"),
        ("5\n#N/A\n3\n", "line 2.*not an integer"),
        ("NaN\n5\n3\n", "line 1.*damaged"),
        ("5\n#####\n3\n", "line 2.*not an integer"),
        ("5,2\n3,1\ntotal,3\n", "line 3"),
        ("5,2\n3,-1\n", "line 2.*negative"),
        ("5\n1,234\n7\n", "line 2.*never longer"),
        ("n,a\n0,3\n1,7\n3,1\n", "line 4.*index 3 follows 1"),
        ('5\n""\n3\n', "line 2: a cell is empty"),
        ("term\napprox 3\n7\n", "line 2.*damaged"),
        ("a1,a2\napprox 3,1\n7,2\n", "line 2.*not an integer"),
        ("a1,a2\n", "no row of integers"),
        ("a1,a2\n1,1\n1,234,5\n", "line 3.*more cells than the header"),
        ("3\n7\n...\n84\n", "line 3: the dots leave rows out"),
        ("term,note\n3,first\n7,next\n", "head the quotients a1"),
        ("[[1, 2], [3, 4]]", "tuples or coordinates"),
        (b"PK\3\4\0\0" + bytes(range(256)), "not text"),
        ('{"format": "mcf_streams", "version": 2}', "version is 2"),
        ('{"format": "mcf_streams", "vers', "not valid JSON"),
        ("# mcf_streams version=1 dim=1\na1\n3\n7\n1", "cut or edited"),
        (
            "# mcf_streams version=1 dim=1\n1\n2\n3\n# mcf_streams count=3 status=periodic "
            "preperiod=1 period=1",
            "period",
        ),
    ],
)
def test_what_is_wrong_is_refused(content, message, load):
    with pytest.raises(MCFError, match=f"table.csv: .*{message}"):
        load(content)


@pytest.mark.parametrize("name", ["x.json", "x.csv"])
def test_a_stated_dimension_is_checked_in_every_format(name, tmp_path):
    MCF("pi, e").save(tmp_path / name, 3)
    with pytest.raises(ValueError, match="dimension 2, not 3"):
        MCF.load(tmp_path / name, dim=3)
    with pytest.raises(ValueError, match="dimension 3, not 2"):
        MCF.parse("[[1, 1, ...], [1, 1, ...], [2, 1, ...]]", dim=2)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate((1 << 28) + 1)
    with pytest.raises(ValueError, match="256 MiB"):
        MCF.load(tmp_path / "big.csv")
