"""What the operations of the exact test cost, in units of work of about 10 ns each."""

from math import comb, prod

from flint import fmpz_mpoly

# The work allowed in one exact test for zero, for each bit of the user's precision budget. A unit
# of work is about 10 ns, so at the default budget we give up in under a second.
_FIELD_WORK_PER_BIT = 1024
# An exact test for zero may do more work if its input has long integers. Each of their bits adds
# this many units to the work limit. A unit is about 10 ns.
_FIELD_WORK_PER_INPUT_BIT = 64
# When a power is computed by repeated squaring, each squaring counts this many units (about 10 ns
# each) toward the work limit. That holds even for a monomial, where only the exponents double.
# Long exponents add to that.
_WORK_PER_SQUARING = 64

# Multiplying long integers or real balls costs this many 10 ns units of work per 64-bit word.
_PRODUCT_WORK = 16
# The cap on the estimated cost per word of an integer gcd, in units of about 10 ns. For integers of
# n words the estimate is 5 √n, until GMP's fast method takes over and the cost levels off.
_MOST_GCD_WORK = 700
# Computing a ball around a real algebraic number costs about this many units of work for each 64
# bits of precision. A unit is about 10 ns.
_ROOT_WORK = 32

# One gcd of long integers may use at most 1 / _GCD_PARTS of the work that a zero test has left. If
# it would cost more, the fraction is left uncancelled.
_GCD_PARTS = 8
# We cancel common factors from a quotient of polynomials only if both have at most this degree.
# FLINT's gcd is slow at high degrees, even for polynomials with few terms.
_LARGEST_GCD_DEGREE = 2_000
# Cancelling a common factor can lengthen a polynomial: (t^100 - 1) / (t - 1) has 100 terms. We
# cancel only if the numerator and the denominator are sure to end up with at most this many terms.
_LARGEST_COFACTOR = 1 << 17


class TooHard(Exception):
    """The exact test would need more work or precision than the budget allows."""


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
