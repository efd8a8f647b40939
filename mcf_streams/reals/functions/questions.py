"""Questions about a term that its balls answer, with the exact test behind them."""

from collections.abc import Callable

from flint import acb

from ...errors import BadValue, Undecided
from ...support.limits import MAX_CONSTANT_BITS, advice, current_budget
from ...support.locks import precision
from ..constants.balls import EXACT, accuracy, magnitude
from ..constants.terms import PROBE_BITS, Term, ball, sketch
from ..exact import identities

QUICK_BITS = 4 * PROBE_BITS  # cheaper to try than the exact test
_ANY_PRECISION = 1 << 30


class TooCoarse(Exception):
    """The balls around some unknowns leave a question open."""

    def __init__(self, term: Term | None = None, bits: int = -EXACT) -> None:
        """If the question is whether a term is zero: that term, which is below 2^-bits."""
        self.term, self.bits = term, bits


def too_large() -> BadValue:
    return BadValue(f"a number is too large: the limit is {MAX_CONSTANT_BITS:,} bits")


def refine(z: Term, enough: Callable[[acb], bool], bits: int) -> acb:
    """The first ball that is good enough, or else the best that `bits` of precision give."""
    value, used = z.probe, PROBE_BITS
    limit = z.inquiry.bits if z.inquiry else bits
    while not enough(value) and used < limit:
        used = min(4 * used, limit)
        with precision(used):
            value = ball(z)
    return value


def _require(z: Term, enough: Callable[[acb], bool], bits: int, failure: str) -> acb:
    value = refine(z, enough, bits)
    if enough(value):
        return value
    raise TooCoarse() if z.inquiry else Undecided(f"{failure}. {advice()}")


def checked(z: Term) -> Term:
    """The term, once it is known to be finite and of a size that we can work with."""
    value = z.probe
    if not value.is_finite():
        failure = f"cannot bound {sketch(z)}: it may be undefined"
        value = _require(z, acb.is_finite, current_budget(), failure)
    tiny = magnitude(value) < -MAX_CONSTANT_BITS and not value.contains(0)
    if tiny or magnitude(value.abs_lower()) > MAX_CONSTANT_BITS:
        raise too_large()
    return z


def _is_narrow(value: acb) -> bool:
    """Whether each part is within 1/4 of its midpoint."""
    return min(accuracy(value.real), accuracy(value.imag)) >= 2


def _bits_to_locate(z: Term) -> int:
    """Cancellation costs as many bits as the numbers that cancel have."""
    size = magnitude(z.probe) if z.probe.is_finite() else 0
    return current_budget() + 2 * PROBE_BITS + min(max(size, 0), MAX_CONSTANT_BITS)


def roughly(z: Term) -> acb:
    """A ball that shows the size of z, if one is to be had. The probe may be far too wide."""
    return refine(z, lambda b: b.rel_accuracy_bits() > 2 or _is_narrow(b), _bits_to_locate(z))


def nearest_integer(z: Term) -> int:
    """An integer less than 1 away from a real term; the term itself, if it is one."""
    failure = "cannot bound a value closely enough to find its integer part"
    middle = _require(z, _is_narrow, _bits_to_locate(z), failure).real.mid()
    mantissa, exponent = map(int, middle.man_exp())
    return mantissa << exponent if exponent >= 0 else ((mantissa >> (-exponent - 1)) + 1) >> 1


def _tells_zero(value: acb) -> bool:
    return bool(value.is_zero() or not value.contains(0))


def away_from_zero(z: Term, question: str) -> acb | None:
    """A ball around z that leaves out zero, or None if z is exactly zero."""
    value = refine(z, _tells_zero, QUICK_BITS)
    if not _tells_zero(value):
        verdict = z.inquiry.is_zero(z) if z.inquiry else identities.is_zero(z)
        if verdict:
            return None
        if z.inquiry:
            raise TooCoarse(z, -magnitude(value))
        # A proved non-zero is worth any precision: it is sure to show.
        bits = current_budget() + PROBE_BITS if verdict is None else _ANY_PRECISION
        value = _require(z, _tells_zero, bits, f"cannot decide whether {question}")
    return None if value.is_zero() else value
