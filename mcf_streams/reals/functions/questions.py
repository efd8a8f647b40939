"""Decides a term's sign and size from balls around it, and by the exact test where those fail."""

from collections.abc import Callable

from flint import acb

from ...errors import BadValue
from ...support.limits import MAX_CONSTANT_BITS, current_budget, over_budget
from ...support.locks import at_precision
from ..constants.balls import EXACT, accuracy, floor_of_middle, magnitude
from ..constants.terms import PROBE_BITS, Term, ball
from ..exact import identities

# Up to this precision in bits, computing a ball is cheaper than a symbolic test for zero.
QUICK_BITS = 4 * PROBE_BITS
_ANY_PRECISION = 1 << 30  # a precision in bits that stands for no limit


class TooCoarse(Exception):
    """The balls around a term's `Unknown`s are too wide to decide something, such as its sign."""

    def __init__(self, term: Term | None = None, bits: int = -EXACT) -> None:
        """Record that `term` is below 2^-bits, if the open question is whether it is zero."""
        self.term, self.bits = term, bits


def too_large() -> BadValue:
    return BadValue(f"a number is too large: the limit is {MAX_CONSTANT_BITS:,} bits")


def refine(z: Term, enough: Callable[[acb], bool], bits: int) -> acb:
    """Return a ball around z, raising the precision until `enough` accepts it or `bits` is reached.

    The last ball is returned even if `enough` rejects it. If z holds `Unknown`s, the limit is the
    precision to which they are known, `z.inquiry.bits`, and `bits` is ignored.
    """
    value, used = z.probe, PROBE_BITS
    limit = z.inquiry.bits if z.inquiry else bits
    while not enough(value) and used < limit:
        used = min(4 * used, limit)
        value = at_precision(used, ball, z)
    return value


def _require(z: Term, enough: Callable[[acb], bool], bits: int, failure: str) -> acb:
    """Return a ball around z that `enough` accepts, with at most `bits` of precision, or raise.

    The error is `TooCoarse` if z holds unknowns, and else `Undecided` with the text `failure`.
    """
    value = refine(z, enough, bits)
    if enough(value):
        return value
    raise TooCoarse() if z.inquiry else over_budget(failure)


def checked(z: Term) -> Term:
    """Return z after checking that it is finite, and neither too large nor too tiny to use."""
    value = z.probe
    if not value.is_finite():
        failure = f"cannot bound {z}: it may be undefined"
        value = _require(z, acb.is_finite, current_budget(), failure)
    tiny = magnitude(value) < -MAX_CONSTANT_BITS and not value.contains(0)
    if tiny or magnitude(value.abs_lower()) > MAX_CONSTANT_BITS:
        raise too_large()
    return z


def _is_narrow(value: acb) -> bool:
    """Return whether the real and imaginary parts of a ball both have a radius below 1/4."""
    return min(accuracy(value.real), accuracy(value.imag)) >= 2


def _bits_to_locate(z: Term) -> int:
    """Return the most precision to spend on enclosing z in a ball of radius below 1/4.

    Cancellation costs as many bits as the numbers that cancel have, so those are added to the
    budget.
    """
    size = magnitude(z.probe) if z.probe.is_finite() else 0
    return current_budget() + 2 * PROBE_BITS + min(max(size, 0), MAX_CONSTANT_BITS)


def roughly(z: Term) -> acb:
    """Return a ball around z with over 2 correct bits or a radius below 1/4, if the budget allows.

    Otherwise return the last ball tried. The term's stored ball, `probe`, may be far too wide.
    """
    return refine(z, lambda b: b.rel_accuracy_bits() > 2 or _is_narrow(b), _bits_to_locate(z))


def nearest_integer(z: Term) -> int:
    """Return an integer less than 1 away from a real z. If z is an integer, that is z itself.

    If z is near a half-integer, the result may be the integer on either side.
    """
    failure = "cannot bound a value closely enough to find its integer part"
    return (floor_of_middle(_require(z, _is_narrow, _bits_to_locate(z), failure).real, 1) + 1) // 2


def _tells_zero(value: acb) -> bool:
    """Return whether the ball is exactly 0 or excludes 0, and so decides if its value is zero."""
    return bool(value.is_zero() or not value.contains(0))


def away_from_zero(z: Term, question: str) -> acb | None:
    """Return a ball around z that leaves out zero, or None if z is proved to be zero.

    If neither can be shown, raise `Undecided` with "cannot decide whether" and `question`, or
    `TooCoarse` if z holds unknowns.
    """
    value = refine(z, _tells_zero, QUICK_BITS)
    if not _tells_zero(value):
        verdict = z.inquiry.is_zero(z) if z.inquiry else identities.is_zero(z)
        if verdict:
            return None
        if z.inquiry:
            raise TooCoarse(z, -magnitude(value))
        # If z is proved not to be zero, some precision is sure to show it, so we set no limit.
        bits = current_budget() + PROBE_BITS if verdict is None else _ANY_PRECISION
        value = _require(z, _tells_zero, bits, f"cannot decide whether {question}")
    return None if value.is_zero() else value
