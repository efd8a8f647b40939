"""Recognizes the numbers and arrays of other libraries by their types, without importing them."""

from collections.abc import Iterable, Sized
from decimal import Decimal
from numbers import Integral, Number, Rational
from operator import index
from typing import Any

from flint import fmpq, fmpz
from gmpy2 import mpq, mpz, xmpz

from ..constants.terms import Term

_PARI_ARRAYS = ("t_VEC", "t_COL", "t_VECSMALL", "t_LIST", "t_MAT")


def is_kind(value: object, package: str, *classes: str) -> bool:
    """Return whether a value is an instance of a class with one of these names in `package`."""
    return any(
        kind.__name__ in classes and str(kind.__module__).partition(".")[0] == package
        for kind in type(value).__mro__
    )


def pari_type(value: Any) -> str | None:
    """Return the PARI type of a value, such as "t_INT", or None if it is not a PARI object."""
    is_pari = is_kind(value, "cypari2", "Gen") or is_kind(value, "cypari", "Gen")
    return value.type() if is_pari else None


def unwrapped(value: Any) -> Any:
    """Return the number in a 0-dimensional NumPy array or a numeric Sage expression.

    Any other value is returned unchanged.
    """
    if is_kind(value, "numpy", "ndarray") and not value.shape:
        return value[()]
    if is_kind(value, "sage", "Expression") and value.is_numeric():
        return value.pyobject()
    return value


def fraction(value: Any) -> mpq | None:
    """Return the value as an mpq if its type holds only integers or fractions; otherwise None.

    We pass gmpy2 only plain integers, since it can crash on a Fraction that holds other types.
    """
    if isinstance(value, int | mpz | mpq):
        return mpq(value)
    value = unwrapped(value)
    if isinstance(value, Integral | fmpz | xmpz) and hasattr(value, "__index__"):
        return mpq(index(value))
    if isinstance(value, Rational | fmpq) or pari_type(value) in ("t_INT", "t_FRAC"):
        parts = [getattr(value, name, None) for name in ("numerator", "denominator")]
        parts = [part() if callable(part) else part for part in parts]
        if all(hasattr(part, "__index__") for part in parts):
            return mpq(*map(index, parts))  # type: ignore[arg-type]
    return None


def is_scalar(value: object) -> bool:
    """Return whether a value is meant as one number, even an inexact or unsupported one."""
    value = unwrapped(value)
    if isinstance(value, str | Term | Number | Decimal | xmpz):
        return True
    if kind := pari_type(value):
        return kind not in (*_PARI_ARRAYS, "t_STR")
    if is_kind(value, "sage", "RingElement") or is_kind(value, "flint", "flint_scalar"):
        return True
    converts = any(hasattr(type(value), name) for name in ("__float__", "__complex__", "__index__"))
    is_array = isinstance(value, Iterable | Sized) or getattr(value, "is_Matrix", False)
    return converts and not is_array


def entries(value: Any) -> list[object] | None:
    """Return the entries of a list or vector, or the rows of a matrix; None for anything else."""
    if pari_type(value) == "t_MAT":
        return list(value.mattranspose().Vec())
    if is_kind(value, "sage", "Matrix", "Vector") or pari_type(value) in _PARI_ARRAYS:
        return list(value)
    items = value.tolist() if hasattr(value, "tolist") else value
    return list(items) if isinstance(items, list | tuple) else None


def looks_like_a_number(value: object) -> bool:
    """Return whether a value is a `Number`, or converts or computes like one and is no array.

    Its methods are examined because not every library registers its types as numbers.
    """
    kind = type(value)
    converts = any(hasattr(kind, method) for method in ("__float__", "__index__", "__complex__"))
    computes = all(hasattr(kind, method) for method in ("__neg__", "__truediv__", "__pow__"))
    is_array = bool(getattr(value, "shape", ()))
    return isinstance(value, Number) or ((converts or computes) and not is_array)
