"""What consoles print, and lists whose last term PARI may have changed."""

import pytest

from mcf_streams import MCF, InputExhausted, MCFError

from ..cases import outcome

pytestmark = pytest.mark.filterwarnings("error")

PI = [(3,), (7,), (15,), (1,), (292,), (1,)], "truncated"
LOG_5 = "[1, 1, 1, 1, 1, 3, 1, 1, 1, 3, 4, 6, 94, 1, 3, 4, 41]\n"  # it goes on 4, 40, 1


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "x.txt").write_text(text, encoding="utf-8")
        return outcome(MCF.load(tmp_path / "x.txt", **options))

    return load


@pytest.mark.parametrize(
    "text",
    [
        "[1]   3   7  15   1 292   1",
        "> terms\n [1]   3   7  15\n [4]   1 292\n [6]   1\n> \n",
        "$terms\n[1] 3 7 15 1 292 1\n\n",
        "## [1] 3 7 15 1\n## [5] 292 1",
        'Big Integer (\'bigz\') object of length 6:\n[1] "3" "7" "15" "1" "292" "1"',
        "%4 = [3, 7, 15, 1, 292, 1]",
        "? contfrac(Pi,,6)\ntime = 1 ms.\n%12 = [3, 7, 15\n, 1, 292, 1]~\n? ",
        "(12:05) gp > v\n%1 = Vecsmall([3, 7, 15, 1, 292, 1])",
        "Out[7]= {3, 7, 15, 1, 292, 1}",
        "In[•]:= ContinuedFraction[Pi, 6]\nOut[•]= {3, 7, 15, 1, 292, 1}",
        "Out[ ]= {3, 7, 15, 1, 292, 1}",
        "In[7]:= ContinuedFraction[Pi, 6]\n\nOut[7]//InputForm=\n{3, 7, 15,\n1, 292, 1}\n\nIn[8]:=",
        "Out[7]= {3, 7,\n \n>    15, 1, 2\\\n \n>    92, 1}",
        "In [2]: terms\nOut[2]: array([  3,   7,  15,   1, 292,   1])",
        "(%i1) cf(x);\n(%o1)        [3, 7, 15, 1, 292, 1]",
        ">>> terms\n[3, 7, 15, 1, 292, 1]\n>>> ",
        "sage: continued_fraction(pi)\n[3; 7, 15, 1, 292, 1, ...]",
        "gap> terms;\n[ 3, 7, 15, 1, 29\\\n2, 1 ]",
        "? contfrac(Pi)\ncpu time = 1 ms, real time = 1 ms.\n%1 = [3, 7, 15, 1, 292, 1]",
        "i3 : f(pi)\n\no3 = {3, 7, 15,\n     ----------\n     1, 292, 1}\n\no3 : List\n\ni4 : ",
        "> ContinuedFraction(x);\n[ 3, 7, 15, 1, 292, 1 ]\nTime: 0.000",
        ">>> v = [1, 2]\n>>> f(v, [5])\n[3, 7, 15, 1, 292, 1]",
        "Welcome, 2024 edition [beta]\nterms = [3, 7, 15, 1, 292, 1]\nDone in 3 s",
        "```\n[3, 7, 15, 1, 292, 1]\n```",
        "%4 = [1, 2] is a comment\n3\n7\n15\n1\n292\n1",
        "%4 = [1, 2]\n3\n7\n15\n1\n292\n1",
        "## [1] 5 5\n3\n7\n15\n1\n292\n1",
    ],
)
def test_a_console(text, load):
    assert outcome(MCF.parse(text)) == load(text) == load(text.replace("\n", "\r\n")) == PI


def test_a_list_of_one_term_is_no_label_of_r():
    assert MCF.parse("[1] # one") == MCF.parse("[1] .") == 1


def test_a_period_after_a_prompt():
    assert MCF.parse("Out[1]= {2, {4}}") == MCF.parse("sage: x\n[2; (4)*]") == MCF("sqrt(5)")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1] 3 7 15\n[5] 292 1", "line 2: it starts at term 5, and 3 come"),
        ("[4] 1 292 1", "line 1: it starts at term 4"),
        ("[1] 3 7\n[1] 2 1", "one vector"),
        ("[1] 3 7 NA", "line 1.*not an integer"),
        ("[1] 3e+00 1e+16", "lost digits"),
        ("%1 = [3, 7]\n? y\n%2 = [2, 1]", "several results"),
        ("sage: x\n[3, 7],\n[15, 1]", "several results"),
        ("%1 = [3, 7] / 2", "found '/'"),
        ("%1 = [3, 7, 29\n2, 1]", "found '2'"),
        ("%1 = [3, 7,\n15, 1,\n292, 1", "found the end"),
        ("Out[1]= {3, 7, <<90>>, 1}", "found '<'"),
        ("Out[1]= {{3, 1}, {7, 2}}", "tuples or coordinates"),
    ],
)
def test_what_is_refused(text, message):
    with pytest.raises(MCFError, match=message):
        MCF.parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "3, 7, 15\n, 1, 292\n, 1",
        "3\n, 7, 15, 1, 292, 1\n",
        "3, 7\n, 15, 1\n, 292, 1",
        "3, 7, 15,\n1, 292\n, 1",
        "3, 7, 15, 1,\n292, 1",
        "3, 7, 15,\n1, 292,\n1,",
        "Terms\n3;7;15\n;1;292;1",
    ],
)
def test_terms_that_wrap(text, load):
    assert outcome(MCF.parse(text, dim=1)) == load(text, dim=1) == PI


def test_terms_that_wrap_are_no_index_and_lose_nothing():
    assert MCF.parse("1, 1\n, 2, 1\n, 3, 1", dim=1).take(4) == [(1,), (1,), (2,), (1,)]
    assert MCF.parse("1, 2" + "\n, 3, 4" * 600, dim=1)[1200:1202] == [(3,), (4,)]
    for text, message in ("3, 7,\n, 1", "empty"), ("3, 7\n, 29\n2, 1", "line 3.*number is split"):
        with pytest.raises(ValueError, match=message):
            MCF.parse(text, dim=1)
    with pytest.raises(ValueError, match=r"line 2.*dim=1"):
        MCF.parse("3, 7, 15\n, 1, 292")
    with pytest.raises(ValueError, match="a term may be missing"):
        MCF.parse(", 7, 15, 1\n, 292, 1", dim=1)


@pytest.mark.parametrize("text", [LOG_5, f"# log 5\n{LOG_5}", f"%3 = {LOG_5}", f"{LOG_5[:-1]}~"])
def test_a_last_term_that_pari_may_have_changed(text, load):
    assert load(text) == (MCF("log(5)").take(16), "truncated")
    tuples = [*load(text)[0], (41,)]
    assert load(text, truncated=True) == (tuples, "truncated")
    assert load(text, truncated=False) == (tuples, "whole")
    assert load(text.replace(", 41", ""), truncated=True)[0] == MCF("log(5)").take(16)


def test_lists_that_pari_has_not_changed(load):
    for text in "[3, 7, 1]", "{3, 7, 15}", "[3; 7, 15]", "[3, 7, 15, ...]", "[1] 3 7 15":
        assert load(text)[0][:2] == [(3,), (7,)]
    assert load("[1, [2]]")[0][:2] == load("[1, 2]", algorithm="cassaigne", dim=2)[0]
    assert MCF.parse("[3, 7, 16]") == MCF("355/113")


def test_a_dropped_term_is_explained_when_the_input_runs_out():
    x = MCF.parse(f"%3 = {LOG_5}")
    for y in x, 2 * x + 1, x * x:
        with pytest.raises(InputExhausted, match=r"41, is not used.*PARI.*truncated=True"):
            y.take(40)
    with pytest.raises(ValueError, match=r"3, is not used.*truncated=True"):
        MCF.parse("%1 = [3]")
    assert outcome(MCF.parse("%1 = [3]", truncated=True)) == ([(3,)], "truncated")


def test_a_minus_that_stands_apart():
    assert (
        MCF.parse("(%o1) [- 3, 1, 2]", truncated=False) == MCF.parse("[- 3, 1, 2]") == MCF("-7/3")
    )


def test_an_empty_cell_in_one_line_of_terms_is_refused():
    with pytest.raises(ValueError, match="a term may be missing: fill it in, or delete that cell"):
        MCF.parse("3, 7, 15,, 1, 292, 1", dim=1)
    assert outcome(MCF.parse("3, 7, 15, 1, 292, 1", dim=1)) == PI
