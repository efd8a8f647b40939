"""The values on the command line: formulas, lists of quotients, files and standard input."""

import argparse
import os
import re
import sys
from collections.abc import Callable

from ..errors import BadValue, describe
from ..mcf import MCF, wrap
from ..reals.formula.tokens import Tokens, is_decimal
from ..text import files
from ..text.notation.numerals import OneDecimal
from ..text.tables.cells import OPTION_NAMES, Options

_BINDING = re.compile(r"\s*([A-Za-z_][A-Za-z_0-9]*)\s*=(.*)", re.S)
_FOR_LISTS_TOO = "truncated", "dim", "algorithm"  # the other options are only for files


def expression(arguments: argparse.Namespace) -> MCF:
    """Return the MCF that the command is about: EXPR, with each NAME=VALUE bound in turn."""
    texts: dict[str, str] = {}
    for binding in arguments.operands:
        if not (match := _BINDING.fullmatch(binding)):
            raise BadValue(
                f"expected NAME=VALUE, not {describe(binding)}: put the whole formula in one pair "
                "of quotes, with commas between coordinates"
            )
        if match[1] in texts:
            raise BadValue(f"{match[1]} is given twice")
        texts[match[1]] = match[2].strip()
    texts[""] = arguments.expression.strip()
    given = vars(arguments) | {"algorithm": arguments.input_algorithm}
    options = files.checked_options({name: given[name] for name in OPTION_NAMES})
    has_files = any(map(_is_a_file, texts.values()))
    if not has_files:
        _check_that_each_is_used(given, any(files.is_a_list(t, options) for t in texts.values()))
    names: dict[str, MCF] = {}
    decimals: dict[str, MCF] = {}  # maps each decimal numeral met so far to its approximate MCF

    def approximate(numeral: str) -> MCF:
        return decimals.setdefault(numeral, MCF.approximate(numeral, digits=arguments.digits))

    for name, text in texts.items():
        if _is_a_file(text):
            x = _file(text, arguments.encoding, options, approximate)
        elif files.is_a_list(text, options):
            keywords = {"truncated": options.truncated} if has_files else vars(options)
            x = MCF.parse(text, **keywords)
        else:
            tokens = Tokens(text).tokens if arguments.command == "relations" else []
            numerals = {t: approximate(t) for t in tokens if "." in t and is_decimal(t)}
            x = _formula(text, names | numerals)
        names[name] = x
    if arguments.digits is not None and not decimals:
        raise BadValue(
            "--digits is for a number with a decimal point, and none is given: leave it out"
        )
    return x


def _is_a_file(text: str) -> bool:
    return text == "-" or text.startswith("@")


def _check_that_each_is_used(given: dict[str, object], has_lists: bool) -> None:
    """Raise BadValue for an input option that applies to no operand. No operand is a file here."""
    for name in [*OPTION_NAMES, "encoding"]:
        is_given = given[name] is not getattr(Options, name, None)
        if is_given and not (has_lists and name in _FOR_LISTS_TOO):
            flag = "input-algorithm" if name == "algorithm" else name
            kinds = "a file or a list of quotients" if name in _FOR_LISTS_TOO else "a file"
            raise BadValue(f"--{flag} is for {kinds}, and no operand is one: leave it out")


def _file(
    text: str, encoding: str | None, options: Options, approximate: Callable[[str], MCF]
) -> MCF:
    """Return the MCF in @FILE or on standard input. A lone decimal there goes to `approximate`."""
    try:
        if text != "-":
            return MCF.load(text[1:], encoding=encoding, **vars(options))
        return wrap(files.read(sys.stdin.buffer, "standard input", encoding, options).source())
    except OneDecimal as decimal:
        if options != Options(skip=options.skip):
            raise BadValue("a file holds one decimal: leave out the options for tables") from None
        return approximate(decimal.numeral)


def _formula(text: str, names: dict[str, MCF]) -> MCF:
    """Return the value of a formula in the operands `names`."""
    try:
        return MCF(text, **names)
    except BadValue:
        if os.path.isfile(text):
            raise BadValue(
                f"{describe(text)} is no formula: to read that file, put @ before it"
            ) from None
        raise
