"""A user's matrices, checked and turned into forms."""

from gmpy2 import mpq

from ..errors import BadType, BadValue, ZeroDenominator, describe
from ..reals.foreign.convert import rational
from ..reals.foreign.recognition import entries
from .base import Expr
from .transforms import SparseForm, Transform, integral


def forms_of(array: object, operands: int) -> tuple[list[SparseForm], list[int]]:
    """Check a user's coefficients, and return their integer forms and the operands' dimensions.

    `array` is a matrix if `operands` is 1, and a list of matrices if it is 2.
    """
    lengths: list[int] = []
    name = "C" if operands == 1 else "Cs"

    def walk(item: object, at: tuple[int, ...]) -> list[tuple[mpq, ...]]:
        """Check the sub-array at the indices `at`, and list each entry as (value, *indices)."""
        place = name + "".join(f"[{i}]" for i in at)
        if len(at) > operands:
            if (q := rational(item)) is None:
                raise BadType(f"{place} is {describe(item)}: entries must be integers or rationals")
            return [(q, *at)]
        if (items := entries(item)) is None:
            raise BadType(f"{place} must be a list, not {describe(item)}")
        if len(lengths) == len(at):
            lengths.append(len(items))
        if len(items) != lengths[len(at)]:
            raise BadValue(
                f"{name} is ragged: {place} has length {len(items)}, not {lengths[len(at)]}"
            )
        if len(items) < 2:
            raise BadValue(f"{place} has length {len(items)}: it needs the dimension plus one")
        return [entry for i, part in enumerate(items) for entry in walk(part, (*at, i))]

    found = walk(array, ())
    size = len(found) // lengths[0]
    forms = integral(
        [tuple((c, *at) for c, _, *at in found[i : i + size]) for i in range(0, len(found), size)]
    )
    if not forms[-1]:
        raise ZeroDenominator(f"the denominator, {name}[{lengths[0] - 1}], is all zero")
    return forms, [n - 1 for n in lengths[1:]]


def transform(label: str, array: object, *operands: Expr) -> Transform:
    """Return the Möbius or bilinear map of the operands that has a user's coefficients."""
    forms, dims = forms_of(array, len(operands))
    for name, operand, dim in zip("xy", operands, dims):
        if operand.dim != dim:
            raise BadValue(
                f"{name} has dimension {operand.dim}, so {label} needs {operand.dim + 1} "
                f"coefficients for it, not {dim + 1}"
            )
    return Transform(label, forms, *operands)
