"""The roots of a polynomial in the order of sympy's `CRootOf`, found without sympy."""

from flint import fmpq_poly
from gmpy2 import mpq

from ...errors import BadValue
from ..constants.terms import Term
from . import operations, special
from .operations import number, sign, subtract


def indexed_root(polynomial: fmpq_poly, index: int) -> Term:
    """Return the root that sympy calls `CRootOf(polynomial, index)`.

    The real roots come first, from the least. Each root counts with its multiplicity.
    """
    degree = polynomial.degree()
    real = operations.real_roots(polynomial)
    if not -degree <= index < degree:
        raise BadValue(f"no such root: there are {degree}, counted from 0")
    if (index := index % degree) < len(real):
        return real[index]
    holders = [
        (factor, multiplicity)
        for factor, multiplicity in operations.factors(polynomial)
        if len(operations.real_roots_of(factor)) < len(factor) - 1
    ]
    if len(holders) > 1:
        raise BadValue("for a complex root, give CRootOf the irreducible factor that it belongs to")
    ((factor, multiplicity),) = holders
    pair, is_upper = divmod((index - len(real)) // multiplicity, 2)
    upper = _upper_roots(factor)[pair]
    return upper if is_upper else operations.conjugate(upper)


def _upper_roots(factor: tuple[int, ...]) -> list[Term]:
    """Return an irreducible polynomial's roots in the upper half plane, in sympy's order.

    sympy halves a rectangle until each part holds one root, and sorts by the lower left corner.
    That is not always the order of the real parts, so we must cut as it does.
    """
    roots = [z for z in operations.roots_of(factor) if not z.is_real]
    x = {z: special.real_part(z) for z in roots}
    y = {z: special.imaginary_part(z) for z in roots}
    bound = 2 * mpq(max(map(abs, factor)), abs(factor[-1]))
    waiting = [(-bound, mpq(0), 2 * bound, bound, {z for z in roots if sign(y[z]) > 0})]
    corners: dict[Term, tuple[mpq, mpq]] = {}
    while waiting:
        left, bottom, width, height, inside = waiting.pop()
        if len(inside) <= 1:
            corners |= dict.fromkeys(inside, (left, bottom))
            continue
        # Cut across the longer side. A root on the cut goes to the right half, or to the lower one.
        if width > height:
            width /= 2
            beyond = {z for z in inside if sign(subtract(x[z], number(left + width))) >= 0}
            waiting.append((left + width, bottom, width, height, beyond))
        else:
            height /= 2
            beyond = {z for z in inside if sign(subtract(y[z], number(bottom + height))) > 0}
            waiting.append((left, bottom + height, width, height, beyond))
        waiting.append((left, bottom, width, height, inside - beyond))
    return sorted(corners, key=corners.__getitem__)
