"""How other systems spell the names of formula text, and what a misspelt name may have meant."""

import re
from collections.abc import Iterable

from ...errors import BadValue, describe
from ..constants.terms import CONSTANTS, Term
from ..functions import operations, table

POLYNOMIAL_ROOT = ("CRootOf", "RootOf", "ComplexRootOf", "rootof")

_CONSTANT_SYNONYMS = {"Pi": "pi", "PI": "pi", "Euler": "EulerGamma"}
_CONSTANT_NAMES = [*CONSTANTS, "e", "E", "phi", "GoldenRatio", "TribonacciConstant"]

_FUNCTION_NAMES = {name.lower(): name for name in table.FUNCTIONS}
_FUNCTION_NAMES |= {
    "arc" + name[1:]: name for name in table.FUNCTIONS if name[1:] in table.FUNCTIONS
}
_FUNCTION_NAMES |= {
    "arctan2": "atan2",
    "ceil": "ceiling",
    "cuberoot": "cbrt",
    "productlog": "LambertW",
}

# Mathematica's functions whose two arguments are in the opposite order to ours, and what to write.
_REVERSED_ELSEWHERE = {"Log": "log(x, base)", "ProductLog": "LambertW(x, branch)"}

# A polynomial's root as in Mathematica, Root[#^3 - 2 &, 1], or in Maple, RootOf(_Z^3 - 2).
_FOREIGN_ROOT = re.compile(r"\bRoot\s*[\[(](?:[\s{]*Function|[^\[\],R#]*#)|\bRootOf\([^,R]*_Z")
_ROOT_OF_MATHEMATICA = re.compile(
    r"\bRoot\[([-+*/^()#0-9\s]{1,200})&\s*,\s*([1-9][0-9]{0,3})\s*[,\]]"
)
_SERIES_ADVICE = "give partial results with a bound on the rest to MCF.from_intervals"
_ROOT_ADVICE = (
    "for a root of a polynomial, write CRootOf(x^3 - x - 1, 0), whose index counts the real roots "
    "from 0, or call MCF.real_roots"
)

# With this cutoff, difflib suggests "sqrt" for the unknown name "sqr", but not "exp" for "x".
_LEAST_LIKENESS = 0.75


def constant(token: str) -> Term | None:
    """Return the constant that a name stands for, in any spelling, or None if there is none."""
    return operations.named_constant(_CONSTANT_SYNONYMS.get(token, token))


def function(token: str) -> str | None:
    """Return the name in `table.FUNCTIONS` for any spelling of a function, or else None."""
    return token if token in table.FUNCTIONS else _FUNCTION_NAMES.get(token.lower())


def check_order(token: str, arity: int) -> None:
    """Raise BadValue for a call such as Log(a, b), whose order of arguments differs by system."""
    if arity == 2 and token in _REVERSED_ELSEWHERE:
        raise BadValue(
            f"systems differ on the order of the arguments of {token}: "
            f"write {_REVERSED_ELSEWHERE[token]}"
        )


def advice_on_a_root(text: str) -> str | None:
    """Return how to write another system's root of a polynomial, or None if the text has none.

    >>> advice_on_a_root("Root[#^3 - 3 # - 5 &, 1]")
    "for Mathematica's Root, write CRootOf(x^3 - 3*x - 5, 0): its index counts from 0"
    """
    if not _FOREIGN_ROOT.search(text):
        return None
    if not (parts := _ROOT_OF_MATHEMATICA.search(text)):
        return _ROOT_ADVICE
    polynomial = " ".join(re.sub("#1?", "x", parts[1]).split())
    polynomial = re.sub(r"(?<=[0-9x)]) (?=[0-9x(])", "*", polynomial)
    return (
        f"for Mathematica's Root, write CRootOf({polynomial}, {int(parts[2]) - 1}): "
        "its index counts from 0"
    )


def unknown(token: str, operands: Iterable[str], is_called: bool) -> BadValue:
    """Return the error for an unknown name, with a guess at what was meant, or with advice.

    `operands` are the names that have values. `is_called` says that a bracket follows the name.
    """
    from difflib import get_close_matches  # slow to load, and needed only here

    known = [*table.FUNCTIONS, "CRootOf"] if is_called else [*_CONSTANT_NAMES, *operands]
    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(token.lower(), by_lower_case, 1, _LEAST_LIKENESS)
    guess = f" (did you mean {by_lower_case[nearest[0]]}?)" if nearest else ""
    if is_called:
        advice = table.UNSUPPORTED_ADVICE
        if token.lower() in ("sum", "product", "prod"):
            guess, advice = "", _SERIES_ADVICE
        elif re.search("root|solve", token.lower()) and not guess:
            advice = _ROOT_ADVICE
        return BadValue(f"unsupported function {describe(token)}{guess}: {advice}")
    if len(token) == 1 and token.islower() and not guess:
        guess = (
            f". Give it a value, as {token}=…, or ask for a root of a polynomial, as in "
            f"CRootOf({token}^3 - {token} - 1, 0) or MCF.real_roots('{token}^3 - {token} - 1')"
        )
    return BadValue(f"unknown name {describe(token)}{guess}")
