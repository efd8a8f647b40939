"""What reading sympy and reading Sage have in common."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from flint import acb, arb, fmpq_poly
from gmpy2 import mpq

from ...support.locks import precision
from ..constants.balls import rational_ball
from ..constants.terms import PROBE_BITS, Term, ball
from ..functions import operations

T = TypeVar("T")


def translate(
    root: T, arguments_of: Callable[[T], Sequence[T]], convert: Callable[[T, list[Term]], Term]
) -> Term:
    """Another library's expression as a term, without recursion. A shared node is read once."""
    terms: dict[int, Term] = {}
    arguments: dict[int, Sequence[T]] = {}  # it keeps each node, and so its id, alive
    stack = [root]
    while stack:
        node = stack[-1]
        if id(node) not in arguments:
            arguments[id(node)] = arguments_of(node)
            stack += arguments[id(node)]
        elif id(stack.pop()) not in terms:
            terms[id(node)] = convert(node, [terms[id(a)] for a in arguments[id(node)]])
    return terms[id(root)]


def roots(irreducible: Sequence[int]) -> list[Term]:
    """Of a polynomial with its constant term first. The real ones come first, from the least."""
    ((factor, _),) = operations.factors(fmpq_poly(list(irreducible)))
    return operations.roots_of(factor)


def real_roots(irreducible: Sequence[int]) -> list[Term]:
    """The first of `roots`. They can be far easier to tell apart than the others."""
    return operations.real_roots(fmpq_poly(list(irreducible)))


def root_near(candidates: Sequence[Term], locate: Callable[[int], tuple[mpq, mpq, mpq]]) -> Term:
    """The root that is meant. `locate(bits)` gives its real and imaginary parts, and a bound on
    their errors that shrinks with `bits`."""
    bits = 8
    while len(candidates) > 1:
        real, imaginary, error = locate(bits)
        with precision(PROBE_BITS + 2 * bits):
            spread = arb(0, rational_ball(error))
            box = acb(rational_ball(real) + spread, rational_ball(imaginary) + spread)
            candidates = [root for root in candidates if ball(root).overlaps(box)]
        bits *= 2
    return candidates[0]
