"""Converts what users pass as a polynomial in one variable, with rational coefficients."""

from typing import Any

from flint import fmpq_poly, fmpz_poly

from ...errors import BadType, BadValue, describe
from ..constants.balls import to_fmpq
from ..formula import parser
from .recognition import fraction, is_kind, pari_type


def polynomial(value: object) -> fmpq_poly:
    """Return a polynomial given as text, or from FLINT, sympy, Sage or PARI, as an fmpq_poly."""
    if isinstance(value, str):
        return parser.polynomial(value)
    if isinstance(value, fmpz_poly | fmpq_poly):
        return fmpq_poly(value)
    rationals = []
    for c in _coefficients(value):
        if (q := fraction(c)) is None:
            raise BadValue(
                f"the polynomial has the coefficient {describe(c)}, which is not rational"
            )
        rationals.append(to_fmpq(q))
    return fmpq_poly(rationals)


def _coefficients(value: Any) -> list[object]:
    """Return the coefficients of a sympy, Sage or PARI polynomial, constant term first."""
    not_one = BadValue(f"{describe(value)} is no polynomial in one variable")
    if is_kind(value, "sympy", "Expr", "Poly"):
        if not (value.is_Poly or value.free_symbols):
            return [value]
        poly = value if value.is_Poly else value.as_poly(*value.free_symbols)
        if poly is None or len(poly.gens) != 1 or not poly.gen.is_Symbol or poly.domain.is_FF:
            raise not_one
        return list(poly.all_coeffs()[::-1])
    if is_kind(value, "sage", "Polynomial"):
        return list(value.list())
    if is_kind(value, "sage", "Expression"):
        if len(variables := value.variables()) != 1 or not value.is_polynomial(*variables):
            raise not_one
        return list(value.list())
    if pari_type(value) == "t_POL":
        return list(value.Vecrev())
    raise BadType(
        "expected a polynomial, as text or from sympy, python-flint, Sage or PARI, "
        f"not {describe(value)}"
    )
