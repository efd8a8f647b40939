"""The one table of functions. Formula text, sympy expressions and MCFs all go through it.

Names, and the order of arguments, are sympy's. A function is defined once, on terms: for an MCF,
its arguments are terms that stand for unknowns.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from flint import arb

from ...errors import BadValue, counted
from ..constants.terms import INVERSE_FUNCTIONS, Term
from . import operations, special
from .operations import HALF, ONE, number

UNSUPPORTED_ADVICE = (
    "if Arb has it, call MCF.from_balls(lambda: …), or else pass its digits to MCF.approximate"
)


class Function(NamedTuple):
    """An entry of `FUNCTIONS`: how to apply a function to terms, and how many it may take."""

    define: Callable[..., Term]
    arities: tuple[int, ...] = (1,)
    # Only for a continuous f with f(0) = 0: encloses f(x) for a ball x whose sign is not known.
    near_zero: Callable[..., arb] | None = None


_THREE = number(3)


def _odd_root_near_zero(x: arb, index: arb = _THREE.probe.real) -> arb:
    """Return a ball around the real `index`-th root of x, without knowing the sign of x.

    The ball is centred on 0. It is not finite unless `index` is exactly a positive odd integer.
    """
    k = index.unique_fmpz() if index.is_exact() else None
    if k is None or k < 1 or k % 2 == 0:
        return arb.nan()
    return arb(0, x.abs_upper() ** (1 / index))


_RATIOS = {
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "sech": (None, "cosh"),
    "csch": (None, "sinh"),
}
_OF_RECIPROCALS = {
    "acot": "atan",
    "asec": "acos",
    "acsc": "asin",
    "acoth": "atanh",
    "asech": "acosh",
    "acsch": "asinh",
}
_ENTIRE = ("sin", "cos", "sinh", "cosh", "erf")

FUNCTIONS: dict[str, Function] = {
    "Pow": Function(operations.power, (2,)),
    "sqrt": Function(lambda z: operations.power(z, HALF)),
    "cbrt": Function(lambda z: operations.real_root(z, _THREE), near_zero=_odd_root_near_zero),
    "root": Function(operations.real_root, (2,), _odd_root_near_zero),
    "exp": Function(operations.exp),
    "log": Function(operations.log, (1, 2)),
    "log2": Function(lambda z: operations.log(z, number(2))),
    "log10": Function(lambda z: operations.log(z, number(10))),
    **{name: Function(partial(special.entire, name)) for name in _ENTIRE},
    **{name: Function(partial(special.ratio, *parts)) for name, parts in _RATIOS.items()},
    **{name: Function(partial(special.inverse, name)) for name in INVERSE_FUNCTIONS},
    **{
        name: Function(partial(special.inverse_of_reciprocal, inverse))
        for name, inverse in _OF_RECIPROCALS.items()
    },
    "tanh": Function(special.tanh),
    "coth": Function(special.coth),
    "atan2": Function(special.angle, (2,)),
    "gamma": Function(special.gamma),
    "factorial": Function(special.factorial),
    "binomial": Function(special.binomial, (2,)),
    "zeta": Function(special.zeta),
    "polylog": Function(special.polylog, (2,)),
    "LambertW": Function(special.lambert_w, (1, 2)),
    "besselj": Function(partial(special.bessel, "besselj"), (2,)),
    "besseli": Function(partial(special.bessel, "besseli"), (2,)),
    "floor": Function(special.floor),
    "ceiling": Function(special.ceiling),
    "frac": Function(lambda z: special.modulo(z, ONE)),
    "Mod": Function(special.modulo, (2,)),
    "Abs": Function(special.absolute, near_zero=abs),
    "sign": Function(special.signum),
    "re": Function(special.real_part),
    "im": Function(special.imaginary_part),
    "conjugate": Function(operations.conjugate),
}
FUNCTIONS |= {"ln": FUNCTIONS["log"], "real_root": FUNCTIONS["root"], "abs": FUNCTIONS["Abs"]}


def lookup(name: str, arity: int) -> Function:
    """Return the function `name`, or raise `BadValue` if there is none with `arity` arguments."""
    if name not in FUNCTIONS:
        raise BadValue(f"unsupported function {name}: {UNSUPPORTED_ADVICE}")
    if arity not in FUNCTIONS[name].arities:
        raise BadValue(f"{name} does not take {counted(arity, 'argument')}")
    return FUNCTIONS[name]


def call(name: str, arguments: Sequence[Term]) -> Term:
    """Return the term for the function `name` at these arguments."""
    return lookup(name, len(arguments)).define(*arguments)
