"""The `mcf` command."""

import argparse
import io
import os
import re
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import Any, NoReturn

from .. import __version__
from ..algorithms import BUILT_IN
from ..errors import MCFError, checked_int
from ..expression.operands import constant
from ..kernel import extension
from ..queries.lattice_searches.integer_relations import DEFAULT_HEIGHT
from ..queries.periods import MAX_STEPS
from ..support.limits import DEFAULT_BUDGET, budget
from . import operands, printing

_EXAMPLES = """examples:
  mcf expand "cbrt(2), cbrt(4)" -n 10
  mcf expand "(x+y)*z" x="cbrt(2),cbrt(4)" y="cbrt(3),cbrt(9)" z="cbrt(5),cbrt(25)" -n 8
  mcf expand "2*x" x="[1; (2)*]" --format latex
  mcf expand "x+1" x=@terms.csv
  mcf expand pi -n 50 | mcf expand "x/2" x=-
  mcf expand "sqrt(x) + log(x)" x="e, pi" --algorithm brun
  mcf period "cbrt(3), cbrt(9)"
  mcf approx "e, pi" --best --max-denominator 1000000
  mcf approx "e, pi" --forms
  mcf relations "pi, atan(1/5), atan(1/239)" --height 10^9
  mcf relations 2.70997594667669698935310887254 --degree 6
"""

_TUPLES, _APPROXIMATIONS = 20, 10  # how many of each are printed if -n is not given
_FORMATS = "text", "json", "csv", "latex"
# Pairs (flag, other flag or command) that we refuse together, as the first would have no effect.
_EXCLUSIVE = [
    *product(["-n", "--max-denominator"], ["--closest"]),
    *product(["--algorithm"], ["--best", "--forms", "--closest", "relations"]),
]

# Patterns and replacements that turn the Python arguments in an error's message into flags.
_AS_FLAGS = [
    (r"repeat the call inside `with mcf_streams\.budget\((\d+)\):`", r"pass --budget \1"),
    (r"limit_denominator (needs .*): take a component\(i\)", r"--closest \1: try --best"),
    (r'\busing\("([\w-]+)"\)', r"--algorithm \1"),
    (r"pass its digits to MCF\.approximate", "put it alone in a file, with a decimal point"),
    (r"\bmax_steps\b", "--max-steps"),
    (r'\balgorithm="([\w-]+)"', r"--input-algorithm \1"),
    (r"\balgorithm=", "an argument of MCF.load, in Python"),
    (r"\bindex=False", "--no-index"),
    (r"\b(index|interruptions|scientific|truncated)=True", r"--\1"),
    (r"\b(dim|skip|delimiter|decimal|encoding|digits)=", r"--\1 "),
]


class _CommandParser(argparse.ArgumentParser):
    """The argument parser of `mcf` and of each command, with examples and one-line errors."""

    def __init__(self, **options: Any) -> None:
        plain = argparse.RawDescriptionHelpFormatter
        super().__init__(epilog=_EXAMPLES, formatter_class=plain, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        """Print a usage error on one line, and exit with status 2."""
        self.exit(2, f"mcf: {message} (see {self.prog} --help)\n")


def _integer(text: str) -> int:
    """Return the value of an integer option, which may be a formula such as 1e6 or 2^20."""
    with suppress(ValueError):
        return int(text)
    with suppress(MCFError):
        match constant([text]).rationals:
            case (q,) if q.denominator == 1:
                return int(q)
    raise argparse.ArgumentTypeError(
        f"invalid integer {text.strip()!r}: write one such as 50 or 10^6"
    )


def _parser() -> argparse.ArgumentParser:
    """Return the parser of the command line, with every command and option."""
    parser = _CommandParser(prog="mcf", description="Proved multidimensional continued fractions.")
    parser.add_argument(
        "--version", action="version", version=f"mcf {__version__} {extension.in_words()}"
    )
    commands = parser.add_subparsers(dest="command", required=True)
    expand = commands.add_parser("expand", help="print the first tuples, one a line")
    period = commands.add_parser("period", help="print the preperiod and the period")
    approx = commands.add_parser("approx", help="print fractions close to the value")
    relations = commands.add_parser(
        "relations",
        help="print the integer relations, as a1 ... am a0",
        description="Each line is a proved relation a1*x1 + ... + am*xm + a0 = 0.\n"
        "A number with a decimal point is approximate.",
    )
    kinds = approx.add_mutually_exclusive_group()
    add = kinds.add_argument
    add("--best", action="store_true", help="best approximations, as p1 ... pm q; else convergents")
    add("--forms", action="store_true", help="best linear forms, as a1 ... am a0")
    for group, usage, words in [
        (expand, "-n N", f"how many tuples (default {_TUPLES})"),
        (period, "--max-steps N", f"how far to look (default {MAX_STEPS}, or more if quadratic)"),
        (kinds, "--closest Q", "the closest fraction with a denominator up to Q"),
        (approx, "-n N", f"how many (default {_APPROXIMATIONS}, or all up to the denominator)"),
        (approx, "--max-denominator Q", "stop at a greater one; with --forms, a greater height"),
        (relations, "--height H", f"miss no relation up to this size (default {DEFAULT_HEIGHT})"),
        (relations, "--degree D", "guess each coordinate's polynomial, of at most this degree"),
        (relations, "--digits N", "how many leading digits of each decimal are right"),
    ]:
        flag, metavar = usage.split()
        group.add_argument(flag, type=_integer, metavar=metavar, help=words)
    parser.set_defaults(digits=None)
    for add in expand.add_argument, period.add_argument:
        add("--format", choices=_FORMATS, default="text", help="of the output (default text)")
    switch = argparse.BooleanOptionalAction
    for command in expand, period, approx, relations:
        add = command.add_argument
        add("expression", metavar="EXPR", help="a formula; commas separate coordinates")
        value = "a formula, [the; notation], @FILE, or - for standard input"
        add("operands", metavar="NAME=VALUE", nargs="*", default=[], help=value)
        add("--algorithm", metavar="NAME", help=f"of the output: {', '.join(BUILT_IN)}")
        effort = "how close to an integer to look before giving up"
        add("--budget", type=_integer, default=DEFAULT_BUDGET, metavar="BITS", help=effort)
        add = command.add_argument_group("for inputs that leave something open").add_argument
        add("--truncated", action=switch, help="whether the expansion goes on past its last tuple")
        add("--index", action=switch, help="whether the first column is an index")
        add("--dim", type=_integer, help="the dimension; with 1, terms may run along the lines")
        add("--skip", type=_integer, metavar="LINES", help="lines to pass over at the top")
        add("--delimiter", type=lambda text: text.replace(r"\t", "\t"), help="between cells")
        add("--decimal", metavar="MARK", help="the decimal mark, . or ,")
        add("--input-algorithm", metavar="NAME", help="of a table, or else of [a; b, ...]")
        add("--encoding", help="of the file")
        add("--interruptions", action="store_true", help="short rows are shorter tuples")
        add("--scientific", action="store_true", help="take 1.2E+15 at face value")
    return parser


def _is_given(arguments: argparse.Namespace, word: str) -> bool:
    """Return whether the command line has this flag, or this command."""
    value = vars(arguments).get(word.lstrip("-").replace("-", "_"))
    return word == arguments.command or not (value is None or value is False)


def _arguments(argv: Sequence[str]) -> argparse.Namespace:
    """Parse the command line. A formula may begin with a minus, and operands may follow options."""
    # An argument that starts with "-" but does not match this pattern is a formula, such as
    # -sqrt(2). It gets a leading space below, so that argparse does not take it for an option.
    is_option = re.compile(r"--[a-z][-a-z]*(=.*)?|--|-h|-n=?([0-9].*)?|-[0-9]+").fullmatch
    parser = _parser()
    arguments, rest = parser.parse_known_args(
        [f" {a}" if a.startswith("-") and not is_option(a) else a for a in argv]
    )
    if unknown := [a for a in rest if a.startswith("-")]:
        parser.error(f"unknown option {unknown[0]}")
    arguments.operands = [*arguments.operands, *rest]
    for first, second in _EXCLUSIVE:
        if _is_given(arguments, first) and _is_given(arguments, second):
            parser.error(f"{first} has no effect on {second}: leave it out")
    return arguments


def _run(arguments: argparse.Namespace) -> None:
    """Carry out the command that the arguments name, and print its result."""

    def number(name: str, least: int) -> int | None:
        """Return the option with this flag, which must be at least `least`, or None if absent."""
        value = getattr(arguments, name.lstrip("-").replace("-", "_"))
        return None if value is None else checked_int(name, value, least)

    x = operands.expression(arguments)
    if arguments.algorithm:
        x = x.using(arguments.algorithm)
    if arguments.command == "expand":
        count = number("-n", 0)
        printing.expansion(x, _TUPLES if count is None else count, arguments.format)
    elif arguments.command == "period":
        printing.period(x, number("--max-steps", 1), arguments.format)
    elif arguments.command == "relations" and (degree := number("--degree", 1)):
        printing.polynomials(x, degree, number("--height", 1))
    elif arguments.command == "relations":
        printing.relations(x, number("--height", 1) or DEFAULT_HEIGHT)
    elif bound := number("--closest", 1):
        printing.closest(x, bound)
    else:
        count, bound = number("-n", 0), number("--max-denominator", 1)
        if count is None and bound is None:
            count = _APPROXIMATIONS
        kind = "forms" if arguments.forms else "best" if arguments.best else "convergents"
        printing.approximations(x, kind, count, bound)


def _with_flags(problem: object) -> str:
    """Return a message on one line, with our flags in place of the Python arguments it names."""
    message = " ".join(str(problem).split())
    for pattern, flag in _AS_FLAGS:
        message = re.sub(pattern, flag, message)
    return message


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `mcf` command on these arguments, and return its exit status."""
    output = sys.stdout
    if isinstance(output, io.TextIOWrapper) and output.errors in ("strict", "surrogateescape"):
        # Escape the characters that the output's encoding lacks, as standard error already does.
        output.reconfigure(errors="backslashreplace")
    arguments = _arguments(sys.argv[1:] if argv is None else argv)
    try:
        with budget(arguments.budget):
            _run(arguments)
    except BrokenPipeError:
        # The program reading our output has closed the pipe. Redirect the output to the null
        # device, so that Python's flush at exit does not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except (MCFError, OSError) as error:
        print(f"mcf: {_with_flags(error)}", file=sys.stderr)
        return 1
    return 0
