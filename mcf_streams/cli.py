"""The `mcf` command."""

import argparse
import os
import re
import signal
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from . import __version__
from .engine.expansion import expansion_of, require
from .errors import BadValue, MCFError, describe, digits, whole
from .front.periods import MAX_STEPS
from .limits import DEFAULT_BUDGET, budget
from .mcf import MCF, expr_of, wrap
from .progress import progress_bar
from .queries.periods import find_cycle
from .text import display, files, formats, notation
from .text.cells import OPTION_NAMES
from .text.listing import Listing, first_tuples

_EXAMPLES = """examples:
  mcf expand "cbrt(2), cbrt(4)" -n 10
  mcf expand "(x+y)*z" x="cbrt(2),cbrt(4)" y="cbrt(3),cbrt(9)" z="cbrt(5),cbrt(25)" -n 8
  mcf expand "2*x" x="[1; (2)*]" --format latex
  mcf expand "x+1" x=@terms.csv
  mcf expand pi -n 50 | mcf expand "x/2" x=-
  mcf period "cbrt(3), cbrt(9)"
"""

_WRITERS = {
    "text": formats.Format(
        lambda dim: "", lambda a, i, dim: " ".join(map(digits, a)) + "\n", lambda _: ""
    ),
    **formats.FORMATS,
    "latex": formats.Format(
        lambda dim: "",
        lambda a, i, dim: "",
        lambda listing: display.as_latex(listing, len(listing.tuples[0]), number=digits) + "\n",
    ),
}

# Messages name Python arguments. Here they are flags.
_AS_FLAGS = [
    (r"repeat the call inside `with mcf_streams\.budget\((\d+)\):`", r"pass --budget \1"),
    (r"\bmax_steps\b", "--max-steps"),
    (r"\bindex=False", "--no-index"),
    (r"\b(index|interruptions|scientific|truncated)=True", r"--\1"),
    (r"\b(dim|skip|delimiter|decimal|encoding)=", r"--\1 "),
]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mcf: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    style: dict[str, Any] = {
        "epilog": _EXAMPLES,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    parser = _Parser(prog="mcf", description="Proved Jacobi-Perron expansions.", **style)
    parser.add_argument("--version", action="version", version=f"mcf {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    expand = commands.add_parser("expand", help="print the first tuples, one a line", **style)
    expand.add_argument("-n", type=int, default=20, help="how many tuples (default 20)")
    period = commands.add_parser("period", help="print the preperiod and the period", **style)
    period.add_argument(
        "--max-steps", type=int, default=MAX_STEPS, help=f"how far to look (default {MAX_STEPS})"
    )
    switch: Any = argparse.BooleanOptionalAction
    for command in expand, period:
        add = command.add_argument
        add("expression", metavar="EXPR", help="a formula; commas separate coordinates")
        add(
            "operands",
            metavar="NAME=VALUE",
            nargs="*",
            default=[],
            help="a formula, [the; notation], @FILE, or - for standard input",
        )
        add("--format", choices=_WRITERS, default="text", help="of the output (default text)")
        add(
            "--budget",
            type=int,
            default=DEFAULT_BUDGET,
            metavar="BITS",
            help="how close to an integer to look before giving up",
        )
        add = command.add_argument_group("for files that leave something open").add_argument
        add("--truncated", action=switch, help="whether the expansion goes on past the file's end")
        add("--index", action=switch, help="whether the first column is an index")
        add("--dim", type=int, help="the dimension; with 1, terms may run along the lines")
        add("--skip", type=int, metavar="LINES", help="lines to pass over at the top")
        add("--delimiter", type=lambda text: text.replace(r"\t", "\t"), help="between cells")
        add("--decimal", metavar="MARK", help="the decimal mark, . or ,")
        add("--encoding", help="of the file")
        add("--interruptions", action="store_true", help="short rows are shorter tuples")
        add("--scientific", action="store_true", help="take 1.2E+15 at face value")
    return parser


def _arguments(argv: Sequence[str]) -> argparse.Namespace:
    # A leading space keeps argparse from taking -sqrt(2) for an option.
    is_option = re.compile(r"--[a-z][-a-z]*(=.*)?|--|-h|-n=?[0-9]*|-[0-9]+").fullmatch
    parser = _parser()
    arguments, rest = parser.parse_known_args(
        [f" {a}" if a.startswith("-") and not is_option(a) else a for a in argv]
    )
    if unknown := [a for a in rest if a.startswith("-")]:
        parser.error(f"unknown option {unknown[0]}")
    arguments.operands = [*arguments.operands, *rest]
    return arguments


def _value(text: str, names: dict[str, MCF], arguments: argparse.Namespace) -> MCF:
    text = text.strip()
    options = files.checked_options({name: getattr(arguments, name) for name in OPTION_NAMES})
    if text == "-":
        return wrap(
            files.read(sys.stdin.buffer, "standard input", arguments.encoding, options).source()
        )
    if text.startswith("@"):
        return MCF.load(text[1:], encoding=arguments.encoding, **vars(options))
    if notation.is_notation(text):
        return MCF.parse(text)
    try:
        return MCF(text, **names)
    except BadValue:
        if os.path.isfile(text):
            raise BadValue(
                f"{describe(text)} is no formula: to read that file, put @ before it"
            ) from None
        raise


def _expression(arguments: argparse.Namespace) -> MCF:
    names: dict[str, MCF] = {}
    for binding in arguments.operands:
        match = re.fullmatch(r"\s*([A-Za-z_][A-Za-z_0-9]*)\s*=(.*)", binding, re.S)
        if not match:
            raise BadValue(
                f"expected NAME=VALUE, not {describe(binding)}: put the whole formula in one pair "
                "of quotes, with commas between coordinates"
            )
        if match[1] in names:
            raise BadValue(f"{match[1]} is given twice")
        names[match[1]] = _value(match[2], names, arguments)
    return _value(arguments.expression, names, arguments)


def _expand(x: MCF, n: int, form: str) -> None:
    """Prints tuples as they are proved, and closes the format even after an error."""
    writer, expansion, done = _WRITERS[form], expansion_of(expr_of(x)), 0
    listing = None
    try:
        with progress_bar(n, "tuple", None if not sys.stdout.isatty() else False) as bar:
            while done < n and (ready := require(expansion, done + 1)[done:n]):
                rows = [writer.row(a, i, x.dim) for i, a in enumerate(ready, done)]
                print(writer.head(x.dim) * (done == 0) + "".join(rows), end="", flush=True)
                done += len(ready)
                if bar:
                    bar.reach(done)
        if done and form != "text":
            listing = first_tuples(expansion, n)
    except (MCFError, KeyboardInterrupt):
        listing = Listing(expansion.tuples[:done], "truncated")
        raise
    finally:
        if listing and done:
            print(writer.foot(listing), end="", flush=True)


def _period(x: MCF, max_steps: int, form: str) -> None:
    cycle = find_cycle(expansion_of(expr_of(x)), max_steps)
    writer, listing = _WRITERS[form], Listing.of(cycle)
    rows = [writer.row(a, i, x.dim) for i, a in enumerate(listing.tuples)]
    if form == "text":
        rows.insert(len(cycle.preperiod), f"# period {len(cycle.period)}\n")
        rows.insert(0, f"# preperiod {len(cycle.preperiod)}\n")
    print(writer.head(x.dim) + "".join(rows) + writer.foot(listing), end="", flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _arguments(sys.argv[1:] if argv is None else argv)
    try:
        with budget(arguments.budget):
            x = _expression(arguments)
            if arguments.command == "expand":
                _expand(x, whole("-n", arguments.n), arguments.format)
            else:
                _period(x, whole("--max-steps", arguments.max_steps, 1), arguments.format)
    except BrokenPipeError:  # the reader has had enough; keep Python from flushing again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except (MCFError, OSError) as error:
        message = " ".join(str(error).split())
        for pattern, flag in _AS_FLAGS:
            message = re.sub(pattern, flag, message)
        print(f"mcf: {message}", file=sys.stderr)
        return 1
    return 0
