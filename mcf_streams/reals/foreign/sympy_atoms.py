"""Numbers that sympy lacks, or would get wrong. Their digits come from our own balls."""

import copy
from typing import SupportsIndex

import sympy
from flint import arb
from sympy.printing.precedence import precedence
from sympy.printing.printer import Printer

from ...support.limits import current_budget
from ..constants.balls import GUARD_BITS
from ..constants.terms import Term
from ..functions.questions import refine
from .sympy_shapes import Head, fold_expression, unevaluated, unless_it_gives_up

_DOUBLE_BITS = 53  # sympy's default precision
# We distrust sympy's numerical value of an expression if its relative error exceeds this.
_TOLERANCE = 1e-6


class Own(sympy.AtomicExpr):  # type: ignore[misc]
    """A sympy atom for one of our terms, which sympy cannot look into and so cannot get wrong.

    It prints as the expression `written`, and its digits come from the balls of `term`.
    """

    __slots__ = ("term", "written")
    is_number = is_commutative = True
    term: Term
    written: sympy.Expr

    def __new__(cls, term: Term, written: sympy.Expr) -> "Own":
        number: Own = super().__new__(cls)
        number.term, number.written = term, written
        return number

    def _hashable_content(self) -> tuple[sympy.Expr]:
        return (self.written,)

    def __eq__(self, other: object) -> bool:
        """Return whether `other` equals the expression that this prints as.

        This works only with the `Own` on the left of ==. With a plain sympy expression on the left,
        sympy sees two different types and answers False.
        """
        return bool(self.written == (other.written if isinstance(other, Own) else other))

    def __hash__(self) -> int:
        return hash(self.written)

    def _eval_evalf(self, bits: int) -> sympy.Expr | None:
        """Return our own digits of the value to that many bits, when sympy's `evalf` asks."""
        return digits(self.term, bits)

    def _eval_is_real(self) -> bool | None:
        return self.term.is_real or None

    @property
    def precedence(self) -> int:
        return int(precedence(self.written))

    def _sympystr(self, printer: Printer) -> str:
        """Print `written` with its terms unsorted, since a printer would evaluate them to sort."""
        unordered = copy.copy(printer)
        unordered._settings = {**printer._settings, "order": "none"}
        return str(unordered._print(self.written))

    _sympyrepr = _latex = _sympystr

    def _pretty(self, printer: Printer) -> object:
        return printer._print(self.written)

    _pythoncode = _mpmathcode = _pretty

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[object, ...]:
        """Pickle `written` as nested (head, arguments) pairs.

        sympy's own pickles would simplify it as they load.
        """
        plan: object = fold_expression(
            self.written, {}, lambda node, z: (node.func, z) if z else node
        )
        return _loaded, (self.term, plan)


def _loaded(term: Term, plan: object) -> Own:
    """Rebuild a pickled `Own` from its term and `plan`, nested (head, arguments) pairs."""

    def build(part: tuple[Head, list[object]] | sympy.Expr) -> sympy.Expr:
        return unevaluated(part[0], list(map(build, part[1]))) if isinstance(part, tuple) else part

    return Own(term, build(plan))


def digits(term: Term, bits: int) -> sympy.Expr | None:
    """Return a term's value in sympy Floats of that many bits, or None if it may be zero."""
    most = 2 * bits + GUARD_BITS + current_budget()
    value = refine(term, lambda ball: ball.rel_accuracy_bits() > bits, most)
    if value.rel_accuracy_bits() <= bits:
        return None
    return _float(value.real, bits) + _float(value.imag, bits) * sympy.I


def _float(ball: arb, bits: int) -> sympy.Expr:
    """Return a ball's midpoint as a sympy Float of that many bits, or 0 if the ball contains 0."""
    if ball.contains(0):
        return sympy.S.Zero
    mantissa, exponent = map(int, ball.mid().man_exp())
    return sympy.Float((int(mantissa < 0), abs(mantissa), exponent), precision=bits)


def is_misjudged(term: Term, written: sympy.Expr) -> bool:
    """Return whether sympy's `evalf` of `written` fails, or claims digits that are wrong.

    `term` is the same number, and only an ill-conditioned one is tested. Where terms cancel, sympy
    admits that it has no digits, and can be asked for more; that does not count as wrong.
    """
    is_well_conditioned = term.probe.rel_accuracy_bits() > _DOUBLE_BITS // 2
    if is_well_conditioned or (ours := digits(term, _DOUBLE_BITS)) is None:
        return False

    def is_right() -> bool:
        theirs = written.evalf()
        admits_it = theirs.is_Float and theirs._prec < _DOUBLE_BITS
        return bool(admits_it or abs(theirs - ours) < _TOLERANCE * abs(ours))

    return not unless_it_gives_up(is_right)


def has_the_wrong_sign(term: Term, written: sympy.Expr) -> bool:
    """Return whether sympy claims a wrong sign for the function call `written`, or fails on it.

    `term` is the same number. sympy finds a sign by evaluating to only two bits, and a wrong sign
    would lead it to false simplifications.
    """
    if not (term.is_real and isinstance(written, sympy.Function)):
        return False

    def is_right() -> bool:
        ours = digits(term, _DOUBLE_BITS)
        claims = written.is_zero, written.is_positive, written.is_negative
        truths = ours is None, ours is not None and ours > 0, ours is not None and ours < 0
        return all(claim in (None, bool(truth)) for claim, truth in zip(claims, truths))

    return not unless_it_gives_up(is_right)
