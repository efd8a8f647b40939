"""The mcf command."""

import io
import os
import platform
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from mcf_streams import MCF, __version__
from mcf_streams.cli import main
from mcf_streams.kernel.extension import HAS_TRANSFORMS, IN_USE

from ..text.cases import outcome

VECTORS = "AVX2" if platform.machine() in ("x86_64", "AMD64") else "NEON"
PRODUCTS = f", long products by {f'{VECTORS} transforms' if IN_USE and HAS_TRANSFORMS else 'GMP'}"
ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "mcf_streams"]


def words_of(line):
    """Splits a line as a shell would, but keeps the backslashes that paths have on Windows."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    return list(lexer)


@pytest.fixture
def mcf(capsys, monkeypatch):
    def mcf(line, piped=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped.encode())))
        try:
            status = main(words_of(line))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return mcf


@pytest.mark.parametrize(
    ("line", "output"),
    [
        ('expand "cbrt(2), cbrt(4)" -n 3', "1 1\n1 0\n2 1\n"),
        (
            'expand "(x+y)*z" x="cbrt(2),cbrt(4)" y="cbrt(3),cbrt(9)" -n2 z="cbrt(5),cbrt(25)"',
            "4 10\n1 0\n",
        ),
        ("expand -9/4", "-3\n1\n3\n"),
        ("expand -2", "-2\n"),
        ("expand -n 2 -sqrt(2)", "-2\n1\n"),
        ("expand -x^2 x=-sqrt(2)", "-2\n"),
        ("expand 'x + (1, 2), 5' x=1,1", "2 3 5\n"),
        ("expand y x='[1; (2)*]' y=x*x", "2\n"),
        ("expand pi -n 0", ""),
        ("expand 22/7 -n 1e6", "3\n7\n"),
        ("expand 22/7 -n10^6 --budget 2^12", "3\n7\n"),
        ("approx pi --closest 2^20", "3126535/995207\n"),
        ("expand 10^5000", "1" + "0" * 5000 + "\n"),
        ("period sqrt(3)", "# preperiod 1\n1\n# period 2\n1\n2\n"),
        ("period sqrt(3) --format latex", "[1;\\ \\overline{1,\\ 2}]\n"),
        (
            "--version",
            f"mcf {__version__} ({'compiled' if IN_USE else 'pure Python'} loops){PRODUCTS}\n",
        ),
        ("expand 'x' x='brun, m = 1: [(1, 2), (1, 2)]' --algorithm jacobi-perron", "0\n2\n"),
        ("approx pi -n 3", "3/1\n22/7\n333/106\n"),
        ("approx 1/2,1/3", "0/1 0/1\n1/3 1/3\n1/2 1/3\n"),
        ("approx pi --max-denominator 113", "3/1\n22/7\n333/106\n355/113\n"),
        ("approx pi,sqrt(3) --best --max-denominator 20", "3 2 1\n22 12 7\n47 26 15\n"),
        ("approx 2/7,3/5 --forms", "1 1 -1\n2 -1 0\n0 5 -3\n"),
        ("approx pi --forms -n 2", "1 -3\n7 -22\n"),
        ("approx pi --forms --max-denominator 106", "1 -3\n7 -22\n106 -333\n"),
        ("relations pi,atan(1/5),atan(1/239)", "1 -16 4 0\n"),
        ("relations x^2,x,1/10^9 x='[1; (2)*]' --height 1e9", "1 0 0 -2\n0 0 1000000000 -1\n"),
        ("expand x x='%4 = [1, 1, 17, 2]' --no-truncated", "1\n1\n17\n2\n"),
        ("approx 3.43 --closest 51", "175/51\n"),
    ],
    ids=lambda text: text[:25],
)
def test_output(line, output, mcf):
    assert mcf(line) == (0, output, "")


@pytest.mark.parametrize("form", ["json", "csv", "latex"])
@pytest.mark.parametrize("value", ["1/2,1/3", "3,sqrt(2)", "pi,e"])
def test_every_format_reads_back(value, form, mcf):
    tuples, status = outcome(MCF.parse(mcf(f"expand {value} -n 7 --format {form}")[1]), 30)
    assert (tuples, status) == (
        (MCF(value).take(7), "truncated") if "pi" in value else outcome(MCF(value), 30)
    )


@pytest.mark.parametrize("value", ["sqrt(7)", "phi", "3,sqrt(2)", "1/2,1/3", "2,3"])
def test_a_period_reads_back(value, mcf):
    assert MCF.parse(mcf(f"period {value}")[1]) == MCF(value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("expand 1/0", "division by zero"),
        ("expand x x=[[2]]", "purely periodic"),
        ("expand x+1", "unknown name 'x'"),
        ("expand sqrt(x) x=-2", "sqrt, in coordinate 0"),
        ("expand 1 + 2", "NAME=VALUE"),
        ("expand x x=@missing.csv", "missing.csv"),
        (f"expand x x={shlex.quote(__file__)}", "put @ before it"),
        ("expand pi -n -1", "at least 0"),
        ("expand pi -n many", "invalid int"),
        ("expand pi --fromat csv", "unknown option"),
        ("expand LambertW(e) --budget 200", "pass --budget 800"),
        ("expand pi --algorithm brown", "there are jacobi-perron"),
        ("approx pi,e --closest 9", "dimension 1"),
        ("approx pi --closest 0", "at least 1"),
        ("approx pi --best --forms", "not allowed with"),
        ("relations pi --height 0", "--height must be at least 1"),
        ("relations pi --height 10^1001", "at most 10^1000"),
        ("relations LambertW(e)", "x1 - 1 = 0 holds to"),
        ("period pi", "--max-steps"),
        ("", "required"),
    ],
)
def test_an_error_is_one_line(line, message, mcf):
    status, output, errors = mcf(line)
    assert status and not output and message in errors and errors.count("\n") == 1


def test_tuples_before_an_error_are_printed(mcf, tmp_path):
    path = tmp_path / "terms.csv"
    path.write_text("0,3\n1,7\n2,15\n3,1\n4,292\n")
    assert "--index or --no-index" in mcf(f"expand x x=@{path}")[2]
    status, output, errors = mcf(f"expand x+1 x=@{path} --index --format json")
    assert status == 1 and "ran out" in errors
    assert outcome(MCF.parse(output)) == ([(4,), (7,), (15,), (1,)], "truncated")


def test_a_closed_pipe_ends_it_quietly():
    command = [*COMMAND, "expand", "cbrt(2)", "-n", "1000000000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"1"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_name_that_no_file_can_have_is_not_taken_for_a_closed_pipe(mcf):
    """Windows reports both as EINVAL."""
    status, _, error = mcf("expand x x=@what?.csv")
    assert status == 1 and "what?.csv" in error


@pytest.mark.skipif(sys.platform == "win32", reason="the examples are for a POSIX shell")
def test_every_example_in_the_help_and_the_docs(mcf, tmp_path):
    (tmp_path / "terms.csv").write_text("\n".join(str(a) for (a,) in MCF("pi").take(50)))
    texts = [
        mcf("--help")[1],
        *[p.read_text("utf-8") for p in [ROOT / "README.md", *ROOT.glob("docs/*.md")]],
    ]
    lines = {line.strip() for text in texts for line in text.splitlines()}
    examples = [
        line
        for line in lines
        if line.startswith(("mcf expand ", "mcf period ", "mcf approx ", "mcf relations "))
    ]
    assert len(examples) >= 6
    script = f'set -e; mcf() {{ {shlex.join(COMMAND)} "$@"; }}\n' + "\n".join(examples)
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(["sh", "-c", script], cwd=tmp_path, env=environment, capture_output=True)
    complaints = [line for line in done.stderr.splitlines() if not line.startswith(b"mcf: note: ")]
    assert (done.returncode, complaints) == (0, [])


PAGE = (ROOT / "docs/command-line.md").read_text("utf-8")
EXAMPLES = re.findall(r"^\$ mcf (.*)\n((?:[^$`\n].*\n)+)", PAGE, re.M)


@pytest.mark.parametrize(("line", "shown"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_page_shows_what_each_example_prints(line, shown, mcf):
    output = ""
    for command in line.split(" | mcf "):
        _, output, errors = mcf(command, output)
    assert re.fullmatch(re.escape(shown).replace("…", ".*"), output + errors)


def test_the_page_has_every_option_and_each_example_is_run(mcf):
    assert len(EXAMPLES) == PAGE.count("$ mcf") > 0
    helps = [mcf(f"{command} --help")[1] for command in ("expand", "period", "approx", "relations")]
    flags = re.compile(r"(?<![\w-])--[a-z][-a-z]+").findall
    assert {*flags(" ".join(helps))} - {"--help"} == {*flags(PAGE.partition("## Options")[2])}


def test_the_command_prints_what_the_readme_shows(mcf):
    readme = (ROOT / "README.md").read_text("utf-8")
    lines = mcf(re.search(r"^\$ mcf (expand .*) -n 2$", PAGE, re.M)[1] + " -n 8")[1].splitlines()
    printed = str([tuple(map(int, line.split())) for line in lines])
    assert printed.startswith("[(4, 10), ") and printed in readme
    assert mcf(re.search(r"\.venv/bin/mcf (.*)", readme)[1]) == (0, "1 1\n" + "1 0\n2 1\n" * 2, "")


def test_digits_of_another_algorithm_read_back(mcf, tmp_path):
    x = MCF("sqrt(2), sqrt(2)").using("arp")
    for form in "text", "json", "csv", "latex":
        back = MCF.parse(mcf(f"period sqrt(2),sqrt(2) --algorithm arp --format {form}")[1])
        assert back.algorithm is x.algorithm and back == x
    (tmp_path / "t").write_text(mcf("expand e,pi --algorithm brun -n 200")[1])
    line = f"expand x x=@{tmp_path / 't'} --input-algorithm brun --algorithm jacobi-perron -n 9"
    assert mcf(line) == mcf("expand e,pi -n 9")


@pytest.mark.parametrize(
    ("value", "algorithm"),
    [("e,pi", "cassaigne"), ("e,pi", "brun"), ("pi", "arp"), ("pi", "hirzebruch-jung")],
)
def test_a_plain_table_of_other_digits_reads_back(value, algorithm, mcf):
    status, table, errors = mcf(f"expand {value} -n 100 --algorithm {algorithm}")
    assert (status, errors) == (0, "") and table.startswith(f"# mcf_streams algorithm={algorithm}")
    assert mcf("approx x x=- --best -n 2", table) == mcf(f"approx {value} --best -n 2")
    assert "not of selmer" in mcf("expand x x=- --input-algorithm selmer", table)[2]


def test_a_pipe_keeps_the_algorithm(mcf):
    table = mcf("expand pi --algorithm hirzebruch-jung")[1]
    assert mcf("approx x x=- --closest 1000", table) == (0, "355/113\n", "")


def test_a_period_as_release_5_printed_it_reads_back(mcf):
    text = "# preperiod 1\n2\n# period 2\n2\n4\n"
    text += "# mcf_streams version=2 algorithm=hirzebruch-jung dim=1"
    assert mcf("expand x^2 x=- --algorithm jacobi-perron", text) == (0, "2\n", "")


def test_truncated_is_obeyed_by_a_list(mcf):
    status, output, _ = mcf('expand x+0 x="[3,7,15,1,292]" --truncated --format json')
    assert status == 1 and '"status": "truncated"' in output
    assert '"ended"' in mcf('expand x x="[3; 7, ...]" --no-truncated --format json')[1]
    assert mcf("expand x x=[[2,3],[7,5],[16,13]] --dim 2 -n 2")[1] == "2 3\n7 5\n"


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("expand pi", "--truncated"),
        ("expand pi", "--dim 2"),
        ("expand pi", "--input-algorithm brun"),
        ("expand [3,7]", "--no-index"),
        ("expand [3,7]", "--skip 0"),
        ("expand [3,7]", "--encoding ascii"),
        ("expand [3,7]", "--interruptions"),
        ("approx pi --closest 9", "-n 0"),
        ("approx pi --closest 9", "--max-denominator 3"),
        ("approx pi --best", "--algorithm brun"),
        ("relations pi,2*pi", "--digits 9"),
        ("relations pi,2*pi", "--algorithm brun"),
    ],
)
def test_no_option_is_ignored(line, flag, mcf):
    status, output, error = mcf(f"{line} {flag}")
    assert status and not output and "leave it out" in error
    assert flag.split()[0].replace("no-", "") in error and mcf(line)[0] == 0


PLACES = "14159265358979323846264338327950288419716939937510"


def in_lines(width, end=lambda count: ""):
    return "".join(f"{PLACES[i : i + width]}{end(i + width)}\n" for i in range(0, 50, width))


@pytest.mark.parametrize(
    "text",
    [
        f"3.{PLACES}",
        f"# to 50 places\r\npi = 3.{PLACES}...\r\n",
        f"0.3{PLACES}e1",
        f"Pi to 50 places\n\n3.\n{in_lines(20)}",
        f"3.{in_lines(5)}".replace("\n", " ", 4),
        "3." + in_lines(30, lambda count: "\\" * (count < 50)),
    ],
)
def test_a_file_of_one_decimal_is_approximate(text, mcf):
    status, output, error = mcf("expand x x=- -n 99", text)
    assert status == 1 and "approximate" in error
    assert [(int(a),) for a in output.split()] == outcome(MCF.approximate(f"3.{PLACES}"))[0]


@pytest.mark.parametrize("mark", [" %d", "  : %d", " (%d)", "\t%5d"])
@pytest.mark.parametrize("width", [10, 25, 50])
def test_counters_are_not_more_digits(mark, width, mcf):
    status, output, error = mcf("expand x x=-", "3." + in_lines(width, mark.__mod__))
    assert (status, output) == (1, "") and "counters" in error


def test_a_damaged_table_is_no_decimal(mcf):
    for text in "3.5\n7\n1\n", "e = 2.71828\npi = 3.14159\n", "2.71828\n3.14159\n":
        assert mcf("expand x x=-", text)[:2] == (1, "")


def test_no_relation_is_said_beside_an_empty_output(mcf):
    status, output, note = mcf("relations e,pi --height 10^30")
    assert (status, output) == (0, "") and "no relation up to the height 10**30" in note


CUBIC = "2.70997594667669698935310887254"  # 1 + ∛5


@pytest.mark.parametrize(
    ("line", "piped"),
    [
        (f"x^3,x^2,x x={CUBIC}", ""),
        (f"{CUBIC}^3,{CUBIC}^2,{CUBIC}", ""),
        (f"x^3,x^2,x x={CUBIC[:-5]}99999", ""),
        ("x^3,x^2,x x=-", CUBIC),
    ],
)
def test_a_decimal_gives_a_candidate_and_no_false_proof(line, piped, mcf):
    status, output, error = mcf(f"relations {line}", piped)
    assert (status, output) == (1, "") and "found 1 -3 3 -6, but no proof" in error


def test_digits_says_how_many_are_right(mcf):
    line = f"relations x^3,x^2,x x={CUBIC[:-5]}99999"
    assert "are right with --digits" in mcf(line)[2]
    assert re.search("found 1 -3 3 -6.*cannot prove", mcf(f"{line} --digits 24")[2])


def test_a_decimal_is_exact_in_the_other_commands_and_a_fraction_in_all(mcf):
    assert mcf("expand 0.25") == (0, "0\n4\n", "")
    assert mcf("relations 1/4") == mcf("relations 25e-2") == (0, "4 -1\n", "")


def test_a_polynomial_is_guessed_from_digits(mcf):
    status, output, note = mcf(
        f"relations -{CUBIC},x x=- --degree 5", "1.4142135623730950488016887"
    )
    assert (status, output) == (0, "1 3 3 6\n1 0 -2\n") and "guess" in note
    for line in f"3.{PLACES} --degree 5", f"{CUBIC} --degree 2", f"{CUBIC} --degree 3 --height 1":
        status, output, error = mcf(f"relations {line}")
        assert (status, output) == (1, "") and "no polynomial" in error


def test_the_height_that_a_short_input_reaches_can_be_passed(mcf, tmp_path):
    (tmp_path / "t").write_text(mcf("expand e,pi -n 100")[1])
    status, _, error = mcf(f"relations x x=@{tmp_path / 't'} --height 10^100")
    reached = re.search(r"up to the height (\S+)\. ", error)[1]
    assert status == 1 and mcf(f"relations x x=@{tmp_path / 't'} --height {reached}")[0] == 0


def test_the_period_of_a_quadratic_irrational_needs_no_option(mcf):
    assert "# period 2174\n" in mcf("period sqrt(1000099)")[1]


def test_the_version_says_when_the_compiled_loops_are_off():
    environment = {**os.environ, "MCF_STREAMS_PURE": "1"}
    assert b"pure Python" in subprocess.check_output([*COMMAND, "--version"], env=environment)


def test_the_input_algorithm_is_that_of_the_files_or_else_of_the_brackets(mcf, tmp_path):
    flags = "--input-algorithm hirzebruch-jung --algorithm jacobi-perron"
    assert mcf(f'expand "5*x" x="[4; 2, 3]" {flags}') == (0, "17\n", "")
    (tmp_path / "t").write_text("[4; 2, 3]")
    line = f'expand "5*x + 7*y" x=@{tmp_path / "t"} y="[4; 2, 3]" {flags}'
    assert mcf(line) == (0, "48\n", "")


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ('"cbrt(5), cbrt(25)"', "with --algorithm lattice"),
        ('"cbrt(5)"', "take the vector (t, t²)"),
        ('"sqrt(1000099)" --algorithm hirzebruch-jung', "further. The value is a quadratic"),
        ('"cbrt(5)" --algorithm tamura-yasutomi', "digits with --algorithm jacobi-perron"),
    ],
)
def test_what_to_try_when_no_period_shows(mcf, line, advice):
    assert advice in mcf(f"period {line}")[2]


def test_a_number_that_is_no_integer_is_refused(mcf):
    for text in "1.5", "pi", "x", "1,2":
        status, _, error = mcf(f"expand pi -n {text}")
        assert status == 2 and f"-n: invalid integer '{text}'" in error


def test_the_advice_on_bernsteins_order_names_the_flag(mcf):
    line = "expand x^3 x='[[1, 2, (3)*], [1, (3)*]]' --algorithm jacobi-perron"
    assert "--input-algorithm bernstein" in mcf(line)[2]
    assert mcf(f"{line} --input-algorithm bernstein") == (0, "2 4\n", "")


@pytest.mark.parametrize("encoding", ["cp437", "ascii"])
def test_help_in_a_legacy_code_page(encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    output = subprocess.check_output([*COMMAND, "expand", "--help"], env=environment, cwd=ROOT)
    assert b"--input-algorithm" in output
