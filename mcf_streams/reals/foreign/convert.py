"""Converts what users pass as an exact number to a rational or a term."""

from collections.abc import Iterator
from decimal import Decimal
from numbers import Real
from typing import cast

from gmpy2 import mpfr, mpq

from ...errors import BadType, BadValue, describe
from ..constants.terms import Term
from ..formula import parser
from ..functions import operations
from . import sage_input
from .inexact import is_ball, signed_decimal
from .recognition import entries, fraction, is_kind, unwrapped


def rational(value: object) -> mpq | None:
    """Return an exact rational number of any type as an mpq, or None for anything else."""
    return signed_decimal(value)[0] if isinstance(value, Decimal) else fraction(value)


def exact_terms(value: object) -> list[Term]:
    """Return the terms of an exact real constant: one, or one for each part of formula text."""
    if isinstance(value, str):
        parts = parser.constants(value)
        terms = [part for part in parts if isinstance(part, Term)]
        if len(terms) < len(parts):
            raise BadValue(f"{describe(value)} has a tuple inside a tuple")
        return terms
    if (q := rational(value)) is not None:
        return [operations.number(q)]
    return [operations.real_value(_term(unwrapped(value)), value)]


def _term(value: object) -> Term:
    """Return a term, or a Sage or sympy number, as a term; else raise BadType with advice."""
    if isinstance(value, Term):
        return value
    if is_kind(value, "sage", "Expression", "AlgebraicNumber_base", "NumberFieldElement"):
        return sage_input.from_sage(value)
    has_dimensions = bool(getattr(value, "shape", None))
    if isinstance(value, Iterator) or has_dimensions or entries(value) is not None:
        raise BadType(
            f"a {type(value).__name__} could hold values or quotients: "
            "write MCF(*values) or MCF.from_quotients(quotients)"
        )
    if is_kind(value, "sympy", "Expr"):
        from .sympy_input import from_sympy

        return cast(Term, from_sympy(value))
    if is_ball(value):
        raise BadType(f"the ball {describe(value)} is not exact: call MCF.approximate")
    if isinstance(value, Real | mpfr):
        # We ask for the whole formula in quotes, since the float's own digits may be rounded.
        raise BadType(
            f"the float {describe(value)} is not exact, and may have been rounded already: put "
            "the whole formula in quotes, as in MCF('1 + 1/3') or MCF('0.1'), "
            "or call MCF.approximate"
        )
    raise BadType(
        f"expected an exact real number, not {describe(value)} of type {type(value).__name__}"
    )
