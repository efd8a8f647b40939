"""The real functions of formula text, on MCFs: coordinate by coordinate, lazy and proved.

>>> from mcf_streams import MCF, functions
>>> functions.sqrt(MCF.periodic([1], [2])).take(6)
[(1,), (5,), (3,), (1,), (1,), (40,)]

An argument is an MCF, a generator of tuples, an exact number, formula text, or a tuple of numbers.
One of dimension 1 is repeated. Names, and the order of arguments, are sympy's.

>>> list(functions.log((8, 81), (2, 3)))
[(3, 4)]
"""

from collections.abc import Callable

from .expression.arithmetic import function
from .mcf import MCF, any_expression, result_of

__all__ = [
    "Abs",
    "LambertW",
    "Mod",
    "acos",
    "acosh",
    "acot",
    "acoth",
    "acsc",
    "acsch",
    "asec",
    "asech",
    "asin",
    "asinh",
    "atan",
    "atan2",
    "atanh",
    "besseli",
    "besselj",
    "binomial",
    "cbrt",
    "ceiling",
    "conjugate",
    "cos",
    "cosh",
    "cot",
    "coth",
    "csc",
    "csch",
    "erf",
    "exp",
    "factorial",
    "floor",
    "frac",
    "gamma",
    "im",
    "ln",
    "log",
    "log2",
    "log10",
    "polylog",
    "re",
    "real_root",
    "root",
    "sec",
    "sech",
    "sign",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
    "zeta",
]


def _apply(name: str, *arguments: object) -> MCF:
    return result_of(function(name, *map(any_expression, arguments)), *arguments)


def _unary(name: str, doc: str) -> Callable[[object], MCF]:
    def apply(x: object) -> MCF:
        return _apply(name, x)

    apply.__name__ = apply.__qualname__ = name
    apply.__doc__ = doc
    return apply


sqrt = _unary("sqrt", "The square root.")
cbrt = _unary("cbrt", "The real cube root.")
exp = _unary("exp", "e to the power x.")
log2 = _unary("log2", "The logarithm to base 2.")
log10 = _unary("log10", "The logarithm to base 10.")
sin = _unary("sin", "The sine.")
cos = _unary("cos", "The cosine.")
tan = _unary("tan", "The tangent.")
cot = _unary("cot", "The cotangent.")
sec = _unary("sec", "The secant.")
csc = _unary("csc", "The cosecant.")
asin = _unary("asin", "The inverse sine.")
acos = _unary("acos", "The inverse cosine.")
atan = _unary("atan", "The inverse tangent.")
acot = _unary("acot", "The inverse cotangent.")
asec = _unary("asec", "The inverse secant.")
acsc = _unary("acsc", "The inverse cosecant.")
sinh = _unary("sinh", "The hyperbolic sine.")
cosh = _unary("cosh", "The hyperbolic cosine.")
tanh = _unary("tanh", "The hyperbolic tangent.")
coth = _unary("coth", "The hyperbolic cotangent.")
sech = _unary("sech", "The hyperbolic secant.")
csch = _unary("csch", "The hyperbolic cosecant.")
asinh = _unary("asinh", "The inverse hyperbolic sine.")
acosh = _unary("acosh", "The inverse hyperbolic cosine.")
atanh = _unary("atanh", "The inverse hyperbolic tangent.")
acoth = _unary("acoth", "The inverse hyperbolic cotangent.")
asech = _unary("asech", "The inverse hyperbolic secant.")
acsch = _unary("acsch", "The inverse hyperbolic cosecant.")
erf = _unary("erf", "The error function.")
gamma = _unary("gamma", "Euler's Γ.")
factorial = _unary("factorial", "Γ(x + 1).")
zeta = _unary("zeta", "Riemann's ζ.")
floor = _unary("floor", "The greatest integer that is at most x.")
ceiling = _unary("ceiling", "The least integer that is at least x.")
frac = _unary("frac", "x - floor(x).")
Abs = _unary("Abs", "The absolute value.")
sign = _unary("sign", "-1, 0 or 1.")
re = _unary("re", "The real part, which is x.")
im = _unary("im", "The imaginary part, which is 0.")
conjugate = _unary("conjugate", "The complex conjugate, which is x.")


def log(x: object, base: object = None) -> MCF:
    """The logarithm; the natural one, unless a base is given."""
    return _apply("log", x) if base is None else _apply("log", x, base)


def LambertW(x: object, branch: object = 0) -> MCF:
    """The w with w e^w = x. It is at least -1 on branch 0, and at most -1 on branch -1."""
    return _apply("LambertW", x, branch)


def root(x: object, n: object) -> MCF:
    """The real n-th root."""
    return _apply("root", x, n)


def atan2(y: object, x: object) -> MCF:
    """The angle of the point (x, y), in (-π, π]."""
    return _apply("atan2", y, x)


def binomial(n: object, k: object) -> MCF:
    """The binomial coefficient, for real n and k."""
    return _apply("binomial", n, k)


def Mod(a: object, b: object) -> MCF:
    """a - b floor(a / b)."""
    return _apply("Mod", a, b)


def besselj(order: object, x: object) -> MCF:
    """Bessel's function J."""
    return _apply("besselj", order, x)


def besseli(order: object, x: object) -> MCF:
    """Bessel's modified function I."""
    return _apply("besseli", order, x)


def polylog(order: object, x: object) -> MCF:
    """The sum of x^k / k^order over k ≥ 1, and its continuation."""
    return _apply("polylog", order, x)


ln, real_root = log, root
