"""What the operations of the exact test cost, in units of work of about 10 ns each."""

from math import comb, isqrt, prod

from flint import fmpz_mpoly

from ...support.limits import current_budget
from ...support.meter import Meter

# The work of one test, for each bit of the budget. By default we give up in under a second.
_WORK_PER_BIT = 1024
_WORK_PER_INPUT_BIT = 64  # each bit of a long integer in the input allows this much more work
PRODUCT_WORK = 16  # a product of long integers or of balls, for each 64-bit word
ROOT_WORK = 32  # a ball around a real algebraic number, for each 64 bits of precision
VARIABLE_WORK = 16  # reading a polynomial's degrees, for each variable of its field
# A gcd of n-word integers costs 5 √n a word, capped at this, where GMP's fast method takes over.
_MOST_GCD_WORK = 700

# A fraction is left uncancelled if its gcd would take more than 1 / _GCD_PARTS of the work left,
_GCD_PARTS = 8
# or if its degree is above this, where FLINT's gcd is slow even on polynomials with few terms,
_LARGEST_GCD_DEGREE = 2_000
# or if cancelling might leave it with more terms than this.
_LARGEST_COFACTOR = 1 << 17


class TooHard(Exception):
    """The exact test would need more work or precision than the budget allows."""


class Work(Meter):
    """The work that one exact test may still do. Each operation is paid for in advance."""

    def __init__(self, longest_input: int = 0) -> None:
        super().__init__(_WORK_PER_BIT, TooHard)
        self.longest_input = longest_input  # about the bits of the longest rational met so far

    def admit(self, num: int, den: int) -> None:
        """Grant extra work for a long input num/den: the budget is to limit growth, not input."""
        if (long_bits := num.bit_length() + den.bit_length() - 64) > 0:
            self.grant(_WORK_PER_INPUT_BIT * long_bits)
            self.longest_input = max(self.longest_input, long_bits)

    def refund_routine_work(self, before: int) -> None:
        """Refund the work spent on one node of an expression, `before - self.left`, up to a limit.

        The limit is about the cost of the node's ball at the budget's precision, plus a few
        operations on the longest input. A large tree thus runs out only if its integers get long.
        """
        routine = current_budget() + _WORK_PER_INPUT_BIT * self.longest_input
        self.grant(min(max(before - self.left, 0), routine))

    def pay(self, a: fmpz_mpoly, b: fmpz_mpoly, passes: int = 1) -> None:
        """Pay for an operation on two polynomials, which goes over them `passes` times.

        The coefficients grow with each pass.
        """
        words = passes * max(_words(a), _words(b))
        pairs = (len(a) + passes - 1) * len(b)
        overhead = (pairs + 8) * (4 + a.context().nvars() // 8) + 32 * (len(a) + len(b))
        self.spend(overhead + PRODUCT_WORK * words * pairs)

    def pay_for_exponent(self, k: int) -> None:
        """Pay for the squarings that lead to a k-th power, in which even a monomial's exponents
        grow to the length of k."""
        self.spend((64 + k.bit_length() // 16) * k.bit_length())

    def pays_for_gcd(self, a: fmpz_mpoly, b: fmpz_mpoly) -> bool:
        """Pay for cancelling the gcd of two polynomials, or return False if that is too dear."""
        words = min(_words(a), _words(b))
        work = words * min(5 * isqrt(words), _MOST_GCD_WORK)
        if work > self.left // _GCD_PARTS or not _is_cheap_to_cancel(a, b):
            return False
        self.spend(work)
        self.pay(a, b)
        return True


def _words(p: fmpz_mpoly) -> int:
    """Return the number of whole 64-bit words in the longest coefficient of p."""
    return int(max([c.bit_length() for c in p.coeffs()], default=0)) // 64


def _is_cheap_to_cancel(num: fmpz_mpoly, den: fmpz_mpoly) -> bool:
    """Return whether dividing two polynomials by their gcd is sure to take little time and memory.

    Cancelling can make a polynomial longer: (t^100 - 1) / (t - 1) has 100 terms, and each variable
    that the two share multiplies the length in that way.
    """
    if max(num.total_degree(), den.total_degree()) > _LARGEST_GCD_DEGREE:
        return False
    if min(len(num), len(den)) <= 1:
        return True
    degrees = list(zip(map(int, num.degrees()), map(int, den.degrees())))
    shared = [max(pair) for pair in degrees if all(pair)]
    dense = comb(int(max(num.total_degree(), den.total_degree())) + len(shared), len(shared))
    copies = min(
        max(len(num), len(den)), prod([max(pair) + 1 for pair in degrees if not all(pair)])
    )
    return min(prod(shared), dense) * copies <= _LARGEST_COFACTOR
