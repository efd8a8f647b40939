"""The one loop that refines the balls around a value until a question is settled.

Floors, signs, digits, intervals and boxes all come from `settle`. Only an expansion has a loop of
its own, in `driver.py`, since it is never finished.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

from flint import arb

from ..errors import Undecided, Unproved, brief
from ..expression.base import Expr
from ..expression.questions import Question
from ..expression.rewriting import gains_by_merging, merged
from ..expression.transforms import as_transform
from ..reals.constants.balls import GUARD_BITS, accuracy, magnitude
from ..support.limits import current_budget, over_budget
from .enclosure import Enclosure
from .exact_test import form_vanishes
from .stalls import Closeness, Stall

# We ask for this many bits more than a query needs, so that one evaluation usually answers it.
_SPARE_BITS = 8

IsEnough: TypeAlias = Callable[[list[arb]], bool]
# A function that takes a ball around a number x. It returns an integer in the ball whose comparison
# with x would decide the query, such as 0 for the sign of x, or None.
Suspect: TypeAlias = Callable[[arb], int | None]


class Outcome(NamedTuple):
    """The last balls around the coordinates of a value, and the reason if they are not enough."""

    balls: list[arb]
    shortfall: Exception | None = None

    def enough(self) -> list[arb]:
        """Return the balls if they are enough, and otherwise raise the reason."""
        if self.shortfall:
            raise self.shortfall
        return self.balls


def settle(
    x: Expr,
    bits: int,
    is_enough: IsEnough,
    suspect: Suspect | None = None,
    needs_balls: bool = True,
) -> Outcome:
    """Tighten the balls around x until `is_enough` accepts them, or no tighter ones can be had.

    `bits` is the first accuracy to try. If x is proved to equal the integer that `suspect` names,
    its ball is that integer. If no finite balls are found, the error that prevented them is raised;
    but if `needs_balls` is false, the outcome holds that error and an empty list of balls.
    """
    question = Question()
    outcome = _refined(x, question, bits, is_enough, suspect)
    if outcome.shortfall:
        tree = merged(x) if gains_by_merging(x) else x
        is_unlucky = question.has_had_help and isinstance(outcome.shortfall, Undecided)
        if is_unlucky or tree is not x:
            again = _refined(tree, Question(is_afresh=is_unlucky), bits, is_enough, suspect)
            outcome = again if again.balls else outcome
        if needs_balls and not outcome.balls:
            outcome.enough()
    return outcome


def to_accuracy(x: Expr, bits: int) -> Outcome:
    """Return balls around x with radii below 2^-bits, or else the best that its sources give."""
    return settle(x, bits, lambda balls: min(map(accuracy, balls)) >= bits)


def _refined(
    x: Expr, question: Question, bits: int, is_enough: IsEnough, suspect: Suspect | None
) -> Outcome:
    """Raise the precision until `is_enough` accepts the balls around x, or we must give up.

    The outcome has no balls if none were finite. The loop ends: `Stall` limits both the work spent
    without gaining accuracy, and the accuracy that is sought near a suspected integer.
    """
    enclosure, asked = Enclosure(x, question), bits + _SPARE_BITS
    balls: list[arb] = []
    stall = best = None
    effort_at_best = 0
    try:
        while not is_enough(balls := enclosure.refine(asked)):
            reached = min(map(accuracy, balls))
            if best is None or reached > best + GUARD_BITS:
                best, effort_at_best = reached, enclosure.effort()
            suspects: dict[int, Closeness] = {}
            if suspect and (n := suspect(balls[0])) is not None:
                suspects[n] = enclosure.closeness(-magnitude(balls[0] - n))
            stall = stall or Stall[int](current_budget() + GUARD_BITS + bits + _own_bits(x))
            shortage, wasted = enclosure.shortage(), enclosure.effort() - effort_at_best
            if ties := stall.ties(suspects, partial(_equals, x), _too_near, shortage, wasted):
                return Outcome(list(map(arb, ties)))
            # Choose how many bits to add to the precision. If the accuracy `reached` is short of
            # the target `bits`, add the difference, but cap it, since a wide ball overstates the
            # need. Otherwise double the precision.
            more = min(bits - reached, 2 * asked) if reached < bits else enclosure.bits
            asked = enclosure.bits + GUARD_BITS + more
    except Exception as error:
        # Two kinds of error only mean that the bounds cannot improve, and are returned with them:
        # `Unproved`, and the error that stopped an input, which a user's generator can make of any
        # type. Other errors propagate.
        if not (isinstance(error, Unproved) or error is enclosure.shortage()):
            raise
        return Outcome(balls, error)
    return Outcome(balls)


def _own_bits(x: Expr) -> int:
    """Return twice the bit length of the longest rational coefficient in x's last operation.

    To compare a value with its convergent p/q takes twice the bits of q. Such closeness does not
    suggest equality, so these bits are allowed on top of the budget.
    """
    forms = root.forms if (root := as_transform(x)) else ()
    numbers = [term[0] for form in forms for term in form]
    numbers += [q.denominator for operand in x.operands for q in operand.rationals]
    return 2 * max([n.bit_length() for n in numbers], default=0)


def _equals(x: Expr, integers: list[int]) -> list[bool | None]:
    """Return whether a value of dimension 1 equals each of these integers; None if unknown."""
    return [form_vanishes(x, [1, -n]) for n in integers]


def _too_near(n: int, bits: int) -> Undecided:
    """Return the error for a value that is within 2^-bits of n, and cannot be told from it."""
    error = over_budget(f"it is within 2^-{bits} of {brief(n)}, and the exact test cannot tell")
    error.integer, error.bits = n, bits
    return error
