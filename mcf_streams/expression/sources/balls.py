"""A source that is a user's function, which returns Arb's balls at the working precision."""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb
from gmpy2 import mpq

from ...errors import BadType, Undecided, describe
from ...reals.constants.balls import GUARD_BITS, accuracy
from ...support.limits import MAX_VALUE_BITS, advice, current_budget
from ...support.locks import call_users_function
from ..promises import break_promise
from .narrowing import Narrowing

# Calls of a user's `from_balls` function count as progress only once its balls have gained this
# many bits of accuracy since the last call that counted.
_TELLING_BITS = 32


class _NarrowestBalls(NamedTuple):
    """The narrowest ball that the function has given for each coordinate, and at what cost."""

    balls: list[arb]
    working: int  # the precision at which the user's function was last called
    # The pair (working precision, accuracy reached), in bits, from the last call of the user's
    # function that made the balls clearly narrower.
    last_gain: tuple[int, int]

    def bits(self) -> int:
        """Return the accuracy of the widest ball."""
        return min(map(accuracy, self.balls))


class Balls(Narrowing):
    """A source that calls a user's function for balls, at ever higher precision.

    The function is called once at the start, which shows the dimension.
    """

    label = "balls"

    def __init__(self, function: Callable[[], object]) -> None:
        if not callable(function):
            raise BadType(
                f"expected a function that returns an arb, not {describe(function)}. For one fixed "
                "ball, call MCF.approximate"
            )
        self._function = function
        balls = self._called(2 * GUARD_BITS)
        super().__init__(len(balls))
        self._best = _NarrowestBalls(
            balls, 2 * GUARD_BITS, (2 * GUARD_BITS, min(map(accuracy, balls)))
        )

    def _called(self, working: int) -> list[arb]:
        """Call the user's function at the precision `working`, and return its balls as a list."""
        result = call_users_function(working, self._function)
        balls = list(result) if isinstance(result, tuple | list) else [result]
        if not all(isinstance(ball, arb) for ball in balls):
            raise BadType(
                "the function must return an arb, or a tuple or list of them, not "
                f"{describe(result)}. Of an acb that is real, return its .real"
            )
        return balls

    def advance(self, bits: int, is_needed: bool = True) -> int:
        """Call the function at most once, towards `bits` of accuracy. Return the accuracy reached.

        The precision rises by the bits that are missing, or doubles after a call that gained
        little.
        """
        old = self._best
        if old.bits() >= bits or self.error(bits):
            return old.bits()
        # The bits of accuracy that are still missing, by which the precision may be raised. Cap
        # them, since a very wide ball overstates how much more precision is needed.
        missing = min(bits - old.bits(), bits + 4 * old.working)
        working = (
            old.working + GUARD_BITS + (missing if old.last_gain[0] == old.working else old.working)
        )
        balls = self._called(working)
        if len(balls) != self.dim:
            raise break_promise(self, f"the function gave {self.dim} balls, and then {len(balls)}")
        for before, after in zip(old.balls, balls):
            if not before.overlaps(after):
                raise break_promise(
                    self,
                    f"the function's balls contradict each other: it gave {before.str(20)}, and at "
                    f"{working} bits {after.str(20)}",
                )
        best = _NarrowestBalls(
            [max(pair, key=accuracy) for pair in zip(old.balls, balls)], working, old.last_gain
        )
        has_gained = best.bits() >= old.last_gain[1] + _TELLING_BITS
        self._best = best._replace(last_gain=(working, best.bits())) if has_gained else best
        return best.bits()

    def balls(self) -> list[arb]:
        return self._best.balls

    def error(self, bits: int) -> Exception | None:
        """Return `Undecided` if the balls fall short of `bits`, and a rise in precision of more
        than the budget has not narrowed them."""
        best = self._best
        if best.bits() >= bits or best.working - best.last_gain[0] <= current_budget():
            return None
        if not all(ball.is_finite() for ball in best.balls):
            return Undecided(
                f"the function gives nan or an infinity, even at {best.working:,} bits of "
                f"precision. Its argument may be outside its domain. {advice()}"
            )
        return Undecided(
            f"the function's balls do not narrow: from {best.last_gain[0]:,} bits of precision to "
            f"{best.working:,}, they gained next to nothing. It must compute afresh at each call, "
            f"from exact numbers. {advice()}"
        )

    def point(self) -> list[mpq] | None:
        if not all(ball.is_exact() and ball.is_finite() for ball in self._best.balls):
            return None
        parts = [list(map(int, ball.man_exp())) for ball in self._best.balls]
        is_short = all(abs(exponent) <= MAX_VALUE_BITS for _, exponent in parts)
        return [mantissa * mpq(2) ** exponent for mantissa, exponent in parts] if is_short else None

    def __reduce__(self) -> tuple[object, ...]:
        return Balls, (self._function,)
