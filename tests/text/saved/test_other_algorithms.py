"""Digits of the other algorithms: displayed, saved, and read back."""

import pickle
from pathlib import Path

import pytest

from mcf_streams import MCF, Algorithm

from ...algorithms.plain import NAMES, cassaigne, own_matrix
from ..cases import CASES, outcome

SAMPLES = Path(__file__).parents[2] / "samples"
ROOT = "CRootOf(x^3 + 2*x^2 + x - 1, 0)"
VERSION_2 = {
    "ended": (MCF("10/15, 23/15").using("brun"), 99),
    "periodic": (MCF(f"{ROOT}, {ROOT}^2").using("triangle"), 3),
    "truncated": (MCF("1/pi, e/pi").using("arp").tail(1), 6),
}


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize(
    ("version", "name"), [*[(1, name) for name in CASES], *[(2, name) for name in VERSION_2]]
)
def test_files_are_written_as_the_samples_are(version, name, suffix, tmp_path):
    x, n = (CASES if version == 1 else VERSION_2)[name]
    sample = SAMPLES / f"v{version}_{name}.{suffix}"
    x.save(tmp_path / sample.name, n)
    assert (tmp_path / sample.name).read_bytes() == sample.read_bytes()
    back = MCF.load(sample)
    assert (back.algorithm, back.dim, back.take(n)) == (x.algorithm, x.dim, x.take(n))
    assert name == "truncated" or back == x


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("text", ["1/2, 1/7", "1/cbrt(2), 1/cbrt(4)", "1/e, 1/pi", "1/phi, 1/phi"])
def test_round_trips(name, text, tmp_path):
    x = MCF(text).using(name)
    for suffix in "json", "csv":
        x.save(tmp_path / f"x.{suffix}", 900)
        back = MCF.load(tmp_path / f"x.{suffix}")
        assert (back.algorithm, back.dim, back.take(900)) == (x.algorithm, 2, x.take(900))
        for shown in repr(back), back._repr_latex_():
            parsed = MCF.parse(shown)
            tuples, status = outcome(parsed)
            assert parsed.algorithm is x.algorithm and tuples == x.take(len(tuples))
            assert (status == "truncated") == ("..." in repr(back))


def test_display():
    assert repr(MCF("1/2, 1/2").using("brun")) == "brun, m = 2: [(1, 2, 3), (1, 2, 3), (1, 2)]"
    x = MCF.periodic([2], [1, 2, 2], algorithm="cassaigne")
    assert repr(x) == "cassaigne, m = 2: [(2, 1, 2)*]"
    assert repr(-x) == "cassaigne, m = 2: [...]  # the next tuple raises BadValue"
    assert (x + x).tree().splitlines()[0] == "+ in cassaigne"


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("name", ["brun", "Mine, 2nd try (é)"])
def test_a_users_own_must_be_given_again(name, suffix, tmp_path):
    own, path = Algorithm(name, cassaigne, own_matrix), tmp_path / f"x.{suffix}"
    x = MCF("1/2, 1/3").using(own)
    x.save(path, 99)
    assert MCF.load(path, algorithm=own) == x == MCF.parse(repr(x), algorithm=own)
    with pytest.raises(ValueError, match=r"user's own.*algorithm="):
        MCF.load(path)
    with pytest.raises(ValueError, match="not of selmer"):
        MCF.load(path, algorithm="selmer")


def test_a_plain_table_of_digits():
    x = MCF.parse("1 2 3\n2\n1\n3 1\n", algorithm="arp")
    assert outcome(x) == ([(1, 2, 3), (2,), (1,), (3, 1)], "truncated") and x.dim == 2
    assert MCF.parse("2\n1\n", algorithm="arp", dim=4).dim == 4
    for text, message in [("2\n1\n", "pass dim="), ("1 2 3\n1 1 3\n", "input tuple 1")]:
        with pytest.raises(ValueError, match=message):
            MCF.parse(text, algorithm="arp")
    with pytest.raises(ValueError, match="digits of 'jacobi-perron', not of brun"):
        MCF.load(SAMPLES / "v1_ended.csv", algorithm="brun")
    with pytest.raises(ValueError, match="version is 3"):
        MCF.parse('{"format": "mcf_streams", "version": 3}')


def test_digits_longer_than_the_header(tmp_path):
    def step(v):
        (k,), following = cassaigne(v)
        return (k, 0, 0, 0, 7)[: 1 + 4 * (k == 1)], following

    own = Algorithm("long", step, lambda digit, n: own_matrix(digit[:1], n))
    MCF("1/3, 2/7").using(own).save(tmp_path / "x.csv", 99)
    assert MCF.load(tmp_path / "x.csv", algorithm=own) == MCF("1/3, 2/7")


def test_a_plain_table_of_rankings_is_refused_unless_its_algorithm_is_given():
    digits = MCF("e, pi").using("brun").take(30)
    text = "".join(f"{a} {b} {c}\n" for a, b, c in digits)
    assert MCF.parse(text, algorithm="brun").dim == 2
    assert MCF.parse(text, algorithm="jacobi-perron").dim == 3
    assert MCF.parse("2 1\n" * 9).dim == 2
    with pytest.raises(ValueError, match="another algorithm's digits, name it"):
        MCF.parse(text)


@pytest.mark.parametrize("name", ["my_alg", "two\nlines", "50% {of} $x$ \\"])
def test_any_name_is_shown_on_one_line_and_read_back(name):
    own = Algorithm(name, cassaigne, own_matrix)
    x = MCF("1/2, 1/3").using(own)
    for shown in repr(x), x._repr_latex_():
        assert "\n" not in shown and MCF.parse(shown, algorithm=own) == x
    assert len(x.tree().splitlines()) == len(x.using("brun").tree().splitlines())


def test_the_index_of_a_table_of_digits_is_no_digit():
    x = MCF("17/5").using("hirzebruch-jung")
    for header, options in ("n,a\n", {}), ("", {"index": True}):
        text = header + "0,4\n1,2\n2,3"
        assert MCF.parse(text, algorithm=x.algorithm, truncated=False, **options) == x


def test_the_advice_for_a_live_generator_keeps_the_value():
    x = MCF.from_quotients(iter(MCF("e, pi").using("bernstein")), algorithm="bernstein")
    with pytest.raises(TypeError, match="live generator") as caught:
        pickle.dumps(x)
    advised = eval(str(caught.value).split("tuples: ")[1], {"MCF": MCF, "x": x, "n": 50})
    assert advised.n(9) == MCF("e, pi").n(9)
