"""The values of many linear forms at one vector, for relations and best approximations.

The form (a1, …, am, a0) has the value a1 x1 + … + am xm + a0. A relation is a form whose value is
0. The height of a relation is the size of its greatest entry.
"""

from collections.abc import Collection, Sequence
from math import gcd
from operator import mul

from flint import arb
from gmpy2 import mpz

from ...engine.exact_test import Form, forms_vanish
from ...engine.settling import to_accuracy
from ...engine.stalls import Closeness, Stall
from ...errors import BadValue, Undecided, Unproved, digits
from ...expression.base import Expr
from ...expression.sources.approximate import Approximate
from ...expression.sources.balls import Balls
from ...expression.sources.constants import Constant
from ...expression.transforms import Transform
from ...reals.constants.balls import EXACT, GUARD_BITS, accuracy, magnitude, scaled_bounds
from ...reals.constants.terms import Term
from ...support.graph import postorder
from ...support.limits import DEFAULT_BUDGET, MAX_VALUE_BITS, advice, current_budget
from ...support.locks import at_precision

_FIRST_FORM_BITS = 128  # x is first bounded to this many bits; fewer would take no less time

# Under the default budget, a form that seems to be 0 is checked to at least the first number of
# bits, and to the second for each bit of its coefficients. Both grow with the budget.
_LEAST_CHECKED_BITS, _CHECKED_PER_BIT = 2_048, 4

# These functions and constants take up to minutes at the default budget's precision. So the records
# of a value that has one get only 1/`SLOW_SHARE` of the budget, which takes under a second.
_SLOW = {"polylog", "zeta", "gamma", "factorial", "binomial", "Khinchin", "Glaisher"}
SLOW_SHARE = 16


def signed(form: Form) -> tuple[int, ...]:
    """Return the form or its negative, whichever has a positive first entry that is not 0."""
    return tuple(form if next(filter(None, form)) > 0 else [-c for c in form])


def as_equation(form: Form) -> str:
    """Return the claim that a form is 0, as text.

    >>> as_equation((1, -16, 0, 3))
    'x1 - 16*x2 + 3 = 0'
    """
    names = [*[f"x{i}" for i in range(1, len(form))], ""]
    terms = []
    for c, name in zip(form, names):
        if c:
            factors = [name] if name and abs(c) == 1 else filter(None, [digits(abs(c)), name])
            terms.append(("+ " if c > 0 else "- ") + "*".join(factors))
    return " ".join(terms).removeprefix("+ ") + " = 0"


class FormValues:
    """Balls around (x, 1), from which to bound linear forms, and to decide whether they are 0."""

    def __init__(self, x: Expr, used: Collection[int] | None = None) -> None:
        """Bound the entries of (x, 1) whose indices are `used`, or all. No form may use another.

        So an entry that is not used does not limit the accuracy, however poorly it is known.
        """
        self.x, self.used = x, range(x.dim + 1) if used is None else used
        self._bounded = x if used is None else _only(x, used)
        # The exception that keeps the balls around x from getting tighter, or None while they can.
        self.shortfall: Exception | None = None
        self._bits = _FIRST_FORM_BITS // 2
        self.balls: list[arb] = []
        self.sharpen()

    def narrowed(self, used: Collection[int]) -> "FormValues":
        """Return bounds on only the entries `used`. Return self if an input has run out and one of
        those entries is the least accurate, since recomputing would gain nothing."""
        if self.shortfall and min([accuracy(self.balls[i]) for i in used]) <= self.accuracy:
            return self
        return FormValues(self.x, used)

    # Bounds on the values of forms

    def sharpen(self, enough: int = EXACT) -> None:
        """Double the precision of the balls, or raise it a quarter past `enough` if that is less.
        If the sources cannot, set `shortfall`."""
        self._bits = min(2 * self._bits, max(enough, self._bits) * 5 // 4)
        balls, shortfall = to_accuracy(self._bounded, self._bits)
        self.balls, self.shortfall = [*balls, arb(int(self.x.dim in self.used))], shortfall
        self.accuracy = min(map(accuracy, self.balls))  # every radius is below 2^-accuracy
        # Every entry of (x, 1) is below 2^magnitude in size.
        self.magnitude = max(map(magnitude, self.balls))
        longest = max([self._bits, *[ball.bits() for ball in self.balls]])
        self.working_bits = longest + max(self.magnitude, 0) + GUARD_BITS

    def reach(self, bits: int) -> None:
        """Tighten the balls until they have that accuracy, or the sources have no more to give."""
        if bits + min(self.magnitude, 0) > MAX_VALUE_BITS:
            raise BadValue(
                f"the coordinates differ too much in size: the limit is {MAX_VALUE_BITS:,} bits"
            )
        while self.accuracy < bits and not self.shortfall:
            self.sharpen(bits)

    def scaled(self, scale: int) -> tuple[list[int], list[int]]:
        """Return integers near the entries of (x, 1) * 2^scale, and a bound on the error of each.

        At a positive scale the last is exactly 2^scale, if that entry is used.
        """
        ends = [scaled_bounds(ball, scale - 1) for ball in self.balls]
        return [int(low + high) for low, high in ends], [int(high - low) for low, high in ends]

    def value(self, form: Form) -> arb:
        """Return a ball around the value of a form."""
        return at_precision(self.working_bits, lambda: arb(sum(map(mul, form, self.balls))))

    def size(self, form: Form) -> arb:
        """Return a ball around the absolute value of a form."""
        return at_precision(self.working_bits, lambda: abs(arb(sum(map(mul, form, self.balls)))))

    def seems_zero(self, form: Form) -> bool:
        """Return whether the balls allow the form to be 0. False is a proof that it is not."""
        return bool(self.size(form).contains(0))

    # Whether a form is 0, and its sign

    def are_zero(self, forms: Sequence[Form], least_bits: int = 0) -> bool | None:
        """Return whether all the forms are exactly 0, or None if that cannot be told, though they
        are checked to at least `least_bits`.

        If the result is False, the ball of at least one form now excludes 0.
        """
        stall = Stall[str](max(self._bits_to_check(forms), least_bits) - 1)
        while all(map(self.seems_zero, forms)):
            try:
                if stall.ties(
                    {"all are 0": Closeness(self._bits, self._bits)},
                    test=lambda _: [self._exact_test(forms)],
                    refusal=lambda *_: Undecided(),
                    shortage=self.shortfall,
                    wasted=0,
                ):
                    return True
            except Unproved:
                return None  # the caller words the error, since it knows what was asked
            self.sharpen()
        return False

    def _exact_test(self, forms: Sequence[Form]) -> bool | None:
        """Return True if all the forms are proved to be 0, False if one is proved not to be, and
        otherwise None."""
        if not (open_forms := [form for form in forms if not self.size(form).is_zero()]):
            return True
        verdicts = forms_vanish(self.x, open_forms)
        return False if False in verdicts else None if None in verdicts else True

    def _bits_to_check(self, forms: Sequence[Form]) -> int:
        """Return the precision at which to give up on forms that still seem to be 0."""
        entry_bits = max([sum([c.bit_length() for c in form]) for form in forms], default=0)
        bits = max(_CHECKED_PER_BIT * entry_bits, _LEAST_CHECKED_BITS)
        # If x depends on a truncated input, use all of that input's digits.
        return max(bits, input_bits(self.x)) * current_budget() // DEFAULT_BUDGET

    def vanish(self, forms: Sequence[Form]) -> bool:
        """Return whether all the forms are exactly 0. Like `==`, it uses the whole budget before it
        raises, unless x is slow to evaluate."""
        if not all(map(self.seems_zero, forms)):
            return False
        bits = current_budget() // (SLOW_SHARE if is_slow(self.x) else 1)
        if (verdict := self.are_zero(forms, bits)) is None:
            primitive = [signed([c // gcd(*form) for c in form]) for form in forms]
            raise self.shortfall or self.undecided(primitive)
        return verdict

    def sign(self, form: Form) -> int:
        """Return the sign of a form's value, proved."""
        if self.vanish([form]):
            return 0
        return 1 if self.value(form) > 0 else -1

    # Messages about forms that seem to be 0

    def evidence(self, candidates: Sequence[Form]) -> str:
        """Return the words that write out these forms as equations, and say how well they hold."""
        error_bits = max([magnitude(self.size(form)) for form in candidates])
        places = min(-error_bits, self.accuracy) * 30_102 // 100_000
        equations = ", and ".join(map(as_equation, candidates))
        closeness = f"to {places:,} decimal places" if places > 0 else "within the input's error"
        return f"{equations} {'holds' if len(candidates) == 1 else 'hold'} {closeness}"

    def undecided(self, candidates: list[tuple[int, ...]], afterword: str = "") -> Undecided:
        """Return the error for forms that seem to be 0, and are beyond the exact test."""
        what = "it" if len(candidates) == 1 else "them all"
        message = f"{self.evidence(candidates)}, but the exact test cannot prove {what}. "
        return Undecided(message + afterword + advice(), candidates=candidates)


def _only(x: Expr, used: Collection[int]) -> Expr:
    """Return x with 0 in place of each coordinate whose index is not `used`."""
    coordinates = [((mpz(1), i),) if i in used else () for i in range(x.dim)]
    return Transform("some coordinates", [*coordinates, ((mpz(1), -1),)], x)


def is_slow(x: Expr) -> bool:
    """Return whether many digits of x may take long. A user's `from_balls` function may."""

    def is_slow_term(term: Term) -> bool:
        if term.op in ("gamma", "zeta") and (z := term.operands[0]).op == "num":
            return term.op == "zeta" and z.data.denominator > 1
        return term.op in _SLOW

    nodes = postorder(x)
    if any(isinstance(node, Balls) or node.label in _SLOW for node in nodes):
        return True
    constants = [term for node in nodes if isinstance(node, Constant) for term in node.terms]
    return any(map(is_slow_term, postorder(*constants)))


def input_bits(x: Expr) -> int:
    """Return the accuracy at which the truncated inputs of x are used up, or 0 if it has none.

    The length of a stream is not known beforehand, and so the default budget stands for it.
    """
    nodes = postorder(x)
    fixed = [node.advance(0) for node in nodes if isinstance(node, Approximate)]
    is_truncated = fixed or any(getattr(node, "truncated", False) for node in nodes)
    return (
        max([DEFAULT_BUDGET, *[bits for bits in fixed if bits < EXACT // 2]]) if is_truncated else 0
    )
