"""Reads the paper's notation, plain or LaTeX, and that of Sage, sympy and Mathematica."""

import re
from math import lcm
from typing import NamedTuple, NoReturn

from ...algorithms import JACOBI_PERRON
from ...errors import BadValue, brief, describe
from ...reals.formula.tokens import MINUS_SIGNS, check_commas
from ...support.limits import MAX_DIMENSION, MAX_PERIOD
from ..listing import Listing
from ..tables.admissible import first_misfit
from ..tables.bulk import any_integer
from ..tables.cells import Options

# The substitutions that turn LaTeX into the plain notation, applied in this order.
_REWRITES = [
    (r"\\phantom\{0\}|\\quad \\text\{[^{}]*\}", " "),
    (r"\\(?:begin|end)\{(?:equation|align|gather|displaymath)\*?\}", " "),
    (r"(?:\\left\s*\[\s*)?\\begin\{array\}\{[^{}]*\}|\\begin\{[bp]matrix\}", "[["),
    (r"(?:\\\\\s*)?\\end\{(?:array\}(?:\s*\\right\s*\])?|[bp]matrix\})", "]]"),
    (r"\\\\", "],["),
    (r"\\(?:overline|bar)\s*(?:\{([^{}]*)\}|([0-9]))", r"(\1\2)*"),
    (r"\\[lc]?dots[bc]?|…|⋯", "..."),
    (r"\\(?:left|right|displaystyle|[bB]igg?[lr]?|q?quad|[,;:! ()\[\]])|[$~]", " "),
    (r"&|\||\\mid", ","),
]
_NOTATION_TOKEN = re.compile(r"(?:[+-] *)?[0-9]+|\)\s*\*|\.\.\.|\S")
_CLOSING = {"[": "]", "(": ")"}
_BRACES = str.maketrans("{}", "[]")


class _Row(NamedTuple):
    """The quotients of one coordinate, as written: `terms`, and then a period, dots or the end."""

    terms: list[int]
    period: list[int]
    goes_on: bool  # whether the row of quotients ends in "...", which means that more follow


def is_notation(text: str) -> bool:
    """Return whether the text looks like an expansion in brackets or braces, plain or LaTeX."""
    is_bracketed = bool(re.match(r"\s*(?:#.*\n\s*)*[\[$\\]", text))
    return is_bracketed or is_braced_list(text) or "\\overline" in text


def is_braced_list(text: str) -> bool:
    """Return whether the text begins as a Mathematica list. JSON has no number after its brace."""
    return bool(re.match(r"\s*(?:#.*\n\s*)*\{[-+−\s{]*[0-9]", text))


def without_latex(text: str) -> str:
    """Return the text in the plain notation, without LaTeX or comments."""
    if re.search(r"digits\)", text):
        raise BadValue("a number in this text was shortened for display: use save() and load()")
    check_commas(text := re.sub("#.*", " ", text).translate(MINUS_SIGNS))
    for pattern, plain in _REWRITES:
        text = re.sub(pattern, plain, text)
    return text


def parse(text: str, options: Options, is_dumped: bool) -> Listing:
    """Return the listing that a text in bracket notation describes.

    `is_dumped` says that a program printed the text, or wrote it to a file. A bare list, with only
    commas between its integers, need not then be the whole expansion.
    """
    plain = without_latex(text)
    opening = "".join(plain.split())[:2]
    plain = plain.translate(_BRACES) if is_braced_list(plain) else plain
    tokens = [")*" if t[0] == ")" and t != ")" else t for t in _NOTATION_TOKEN.findall(plain)]
    if tokens[-1:] in (["."], [","]):
        tokens.pop()
    rows = _RowParser(tokens).rows()
    are_finite = all(row.terms and not (row.period or row.goes_on) for row in rows)
    is_bare = opening == "[(" or not re.search(r"[;|\\$]", re.sub("#.*", "", text))
    if not (are_finite and is_bare):
        return _combine(rows)
    if opening in ("[[", "[(", "{{"):
        lists = [tuple(row.terms) for row in rows]
        if _are_tuples(lists, text, options.dim, opening == "[[" and not is_dumped):
            return Listing(lists, "truncated")
    listing = _combine(rows)._replace(status="truncated" if is_dumped else "ended")
    may_be_paris = is_dumped and opening[0] == "[" and len(listing.tuples[0]) == 1
    if may_be_paris and options.truncated is None and options.reading() is JACOBI_PERRON:
        return _without_a_doubtful_term(listing)
    return listing


def _are_tuples(lists: list[tuple[int, ...]], text: str, dim: int | None, is_typed: bool) -> bool:
    """Return True if each inner list is one step's tuple, False if it is a coordinate's quotients.

    Raise BadValue if that is unclear. `is_typed` says that the text may be in the paper's notation,
    which has an inner list for each coordinate.
    """
    count, width = len(lists), len(lists[0])
    if dim and not dim == count == width > 1:
        return dim != count
    if count == 1 and lists[0][0] > 0 and "(" not in text:
        raise BadValue(
            "sympy writes a purely periodic number with one inner list: for that, call "
            "MCF.periodic([], period). For a rational, leave out one pair of brackets. For one "
            f"tuple, pass dim={width}"
        )
    fit_as_tuples = count != width == max(map(len, lists)) and not first_misfit(lists)
    is_doubtful = fit_as_tuples and (count > width or first_misfit(list(zip(*lists))))
    if is_typed and (not is_doubtful or "],\n [" in text):  # an MCF's repr has "],\n ["
        return False
    cure = f"dim={width} for tuples, or dim={count} for coordinates"
    if count == width:
        cure = "tuples to MCF.from_quotients, or coordinates in square brackets to MCF.parse"
    raise BadValue(f"the inner lists could be tuples or coordinates: pass {cure}")


def _without_a_doubtful_term(listing: Listing) -> Listing:
    """Drop a last term of 2 or more, since PARI may have merged the terms a, 1 into a + 1."""
    *others, (last,) = listing.tuples
    if last < 2:
        return listing
    reason = (
        f"the list's last term, {brief(last)}, is not used, since PARI often gets the end of such "
        "a list wrong. If that term is right, pass truncated=True"
    )
    if not others:
        raise BadValue(reason)
    return listing._replace(tuples=others, why_short=reason)


class _RowParser:
    """Parses the tokens of bracket notation into one row for each coordinate."""

    def __init__(self, tokens: list[str]) -> None:
        self.tokens, self.position = [*tokens, ""], 0

    def accept(self, *wanted: str) -> str:
        """Consume and return the next token if it is one of those wanted, or else return ""."""
        if (token := self.tokens[self.position]) not in wanted:
            return ""
        self.position += 1
        return token

    def expect(self, *wanted: str) -> str:
        """Consume and return the next token, or raise unless it is one of those wanted."""
        return self.accept(*wanted) or self.fail(" or ".join(map(repr, wanted)))

    def fail(self, wanted: str) -> NoReturn:
        """Raise the error that `wanted` was expected here, and quote what stands there instead."""
        before = "".join(self.tokens[max(self.position - 8, 0) : self.position])
        found = describe(self.tokens[self.position]) if self.tokens[self.position] else "the end"
        raise BadValue(f"expected {wanted} after {describe(before[-30:])}, found {found}")

    def rows(self) -> list[_Row]:
        """Read the whole text, which is one row or a bracketed list of rows."""
        opening, inner = (*self.tokens, "")[:2]
        closer = next((t for t in self.tokens[2:] if t in ("(", ")", ")*")), "")
        if opening == "[" and (inner == "[" or (inner == "(" and closer != ")*")):
            self.position = 1
            rows = [self.row()]
            while self.accept(",") or self.tokens[self.position] in _CLOSING:
                rows.append(self.row())
            self.expect("]")
        else:
            rows = [self.row()]
        if self.tokens[self.position]:
            self.fail("the end")
        return rows

    def row(self) -> _Row:
        """Read one row in brackets: its terms, and then any period or dots."""
        closing = _CLOSING[self.expect("[", "(")]
        terms, period = self.numbers(), []
        if self.accept("("):
            period = self.period(")*", ")")
        elif terms and self.accept("["):
            period = self.period("]")
        goes_on = not period and bool(self.accept("..."))
        while self.accept(","):  # skip the empty cells at the end of a row from LaTeX
            pass
        self.expect(closing)
        return _Row(terms, period, goes_on)

    def period(self, *closing: str) -> list[int]:
        """Read the integers of a period, and then one of these closing tokens."""
        numbers = self.numbers() or self.fail("an integer")
        self.expect(*closing)
        return numbers

    def numbers(self) -> list[int]:
        """Read any integers that come next, parted by commas, or by a semicolon after the first."""
        found = []
        while (token := self.tokens[self.position])[-1:] in tuple("0123456789"):
            found.append(any_integer(token.lstrip("+").replace(" ", "")))
            self.position += 1
            if not (self.accept(",") or (len(found) == 1 and self.accept(";"))):
                break
        return found


def _maple_hint(rows: list[_Row]) -> str:
    """Return a sentence of advice if these bad rows may be Maple's preperiod and period."""
    if len(rows) != 2 or any(row.period or row.goes_on for row in rows) or not rows[1].terms:
        return ""
    return (
        ". If these are a preperiod and a period, as Maple writes them, call "
        f"MCF.periodic({describe(rows[0].terms)}, {describe(rows[1].terms)})"
    )


def _combine(rows: list[_Row]) -> Listing:
    """Turn one row for each coordinate into tuples. A row that stops early is an interruption."""
    if len(rows) > MAX_DIMENSION:
        raise BadValue(f"there are {len(rows)} rows: the limit on the dimension is {MAX_DIMENSION}")
    periodic = [row for row in rows if row.period]
    dotted = {len(row.terms) for row in rows if row.goes_on}
    if len(dotted) > 1:
        raise BadValue("rows that end in dots must have the same length")
    preperiod = max(len(row.terms) for row in rows)
    period = lcm(*[len(row.period) for row in periodic]) if periodic and not dotted else 0
    if period * len(rows) > MAX_PERIOD + sum(len(row.period) for row in rows):
        raise BadValue(f"the rows' common period is too long: the limit is {MAX_PERIOD:,} entries")
    length = min(dotted) if dotted else preperiod + period
    columns: list[list[int]] = []
    for i, (terms, cycle, goes_on) in enumerate(rows):
        column = (terms + cycle * (length // len(cycle) + 1))[:length] if cycle else terms
        if not column:
            raise BadValue(f"row {i + 1} has no quotient{_maple_hint(rows)}")
        if len(column) > length or (dotted and not (goes_on or cycle) and len(column) == length):
            raise BadValue(
                f"row {i + 1} ends where others have dots: give it dots, or them a term more"
            )
        if columns and len(column) > len(columns[-1]):
            raise BadValue(
                f"row {i + 1} is longer than the row above: only the last rows can stop early"
                + _maple_hint(rows)
            )
        columns.append(column)
    tuples = [tuple([c[k] for c in columns if k < len(c)]) for k in range(length)]
    if period:
        return Listing(tuples, "periodic", preperiod, period)
    return Listing(tuples, "truncated" if dotted else "ended")
