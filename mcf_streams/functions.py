"""Real functions of MCFs: the ones that formula text has, applied to each coordinate.

The results are lazy, and their tuples are proved.

>>> from mcf_streams import MCF, functions
>>> functions.sqrt(MCF.periodic([1], [2])).take(6)
[(1,), (5,), (3,), (1,), (1,), (40,)]

An argument is an MCF, a generator of tuples, an exact number, formula text, or a tuple of numbers.
An argument of dimension 1 is used for every coordinate. The names of the functions, and the order
of their arguments, are sympy's.

>>> list(functions.log((8, 81), (2, 3)))
[(3, 4)]
"""

from collections.abc import Callable

from .expression.arithmetic import function
from .mcf import MCF, any_expression, result_of
from .reals.functions.table import FUNCTIONS

__all__ = sorted(set(FUNCTIONS) - {"Pow", "abs"})  # those two are the operator ** and `Abs`

_ARGUMENT = "x is an MCF, a generator of tuples, an exact number or formula, or a tuple of numbers."


def _apply(name: str, *arguments: object) -> MCF:
    """Return the MCF of the function called `name`, applied to each coordinate of the arguments."""
    return result_of(function(name, *map(any_expression, arguments)), *arguments)


def _unary(name: str, doc: str, example: int | str, result: str) -> Callable[[object], MCF]:
    """Build the public function of one argument called `name`.

    Its docstring is `doc`, and a doctest in which `example` gives `result`.
    """

    def apply(x: object) -> MCF:
        return _apply(name, x)

    apply.__name__ = apply.__qualname__ = name
    apply.__doc__ = f"{doc}\n\n{_ARGUMENT}\n\n>>> {name}({example!r}).n(5)\n({result},)\n"
    return apply


sqrt = _unary("sqrt", "Return the square root.", 2, "1.4142")
cbrt = _unary("cbrt", "Return the real cube root.", 2, "1.2599")
exp = _unary("exp", "Return e to the power x.", 2, "7.3891")
log2 = _unary("log2", "Return the logarithm to base 2.", 3, "1.5850")
log10 = _unary("log10", "Return the logarithm to base 10.", 2, "0.30103")
sin = _unary("sin", "Return the sine.", "1/2", "0.47943")
cos = _unary("cos", "Return the cosine.", "1/2", "0.87758")
tan = _unary("tan", "Return the tangent.", "1/2", "0.54630")
cot = _unary("cot", "Return the cotangent.", "1/2", "1.8305")
sec = _unary("sec", "Return the secant.", "1/2", "1.1395")
csc = _unary("csc", "Return the cosecant.", "1/2", "2.0858")
asin = _unary("asin", "Return the inverse sine.", "1/2", "0.52360")
acos = _unary("acos", "Return the inverse cosine.", "1/2", "1.0472")
atan = _unary("atan", "Return the inverse tangent.", "1/2", "0.46365")
acot = _unary("acot", "Return the inverse cotangent.", "1/2", "1.1071")
asec = _unary("asec", "Return the inverse secant.", 2, "1.0472")
acsc = _unary("acsc", "Return the inverse cosecant.", 2, "0.52360")
sinh = _unary("sinh", "Return the hyperbolic sine.", "1/2", "0.52110")
cosh = _unary("cosh", "Return the hyperbolic cosine.", "1/2", "1.1276")
tanh = _unary("tanh", "Return the hyperbolic tangent.", "1/2", "0.46212")
coth = _unary("coth", "Return the hyperbolic cotangent.", "1/2", "2.1640")
sech = _unary("sech", "Return the hyperbolic secant.", "1/2", "0.88682")
csch = _unary("csch", "Return the hyperbolic cosecant.", "1/2", "1.9190")
asinh = _unary("asinh", "Return the inverse hyperbolic sine.", "1/2", "0.48121")
acosh = _unary("acosh", "Return the inverse hyperbolic cosine.", 2, "1.3170")
atanh = _unary("atanh", "Return the inverse hyperbolic tangent.", "1/2", "0.54931")
acoth = _unary("acoth", "Return the inverse hyperbolic cotangent.", 2, "0.54931")
asech = _unary("asech", "Return the inverse hyperbolic secant.", "1/2", "1.3170")
acsch = _unary("acsch", "Return the inverse hyperbolic cosecant.", "1/2", "1.4436")
erf = _unary("erf", "Return the error function.", "1/2", "0.52050")
gamma = _unary("gamma", "Return Euler's gamma function Γ(x).", "1/2", "1.7725")
factorial = _unary("factorial", "Return the factorial of x, which is Γ(x + 1).", "1/2", "0.88623")
zeta = _unary("zeta", "Return Riemann's zeta function ζ(x).", 2, "1.6449")
floor = _unary("floor", "Return the greatest integer that is at most x.", "-7/3", "-3.0000")
ceiling = _unary("ceiling", "Return the least integer that is at least x.", "-7/3", "-2.0000")
frac = _unary("frac", "Return the fractional part, x - floor(x).", "-7/3", "0.66667")
Abs = _unary("Abs", "Return the absolute value.", "-7/3", "2.3333")
sign = _unary("sign", "Return the sign of x: -1, 0 or 1.", "-7/3", "-1.0000")
re = _unary("re", "Return the real part, which is x.", "1/2", "0.50000")
im = _unary("im", "Return the imaginary part, which is 0.", "1/2", "0.0")
conjugate = _unary("conjugate", "Return the complex conjugate, which is x.", "1/2", "0.50000")


def log(x: object, base: object = None) -> MCF:
    """Return the logarithm of x to `base`, or the natural logarithm if no base is given.

    >>> log(8, 4).n(5)
    (1.5000,)
    """
    return _apply("log", x) if base is None else _apply("log", x, base)


def LambertW(x: object, branch: object = 0) -> MCF:
    """Return the w with w e^w = x. It is at least -1 on branch 0, and at most -1 on branch -1.

    >>> LambertW(1).n(5)
    (0.56714,)
    """
    return _apply("LambertW", x, branch)


def root(x: object, n: object) -> MCF:
    """Return the real n-th root of x.

    >>> root(-8, 3).n(5)
    (-2.0000,)
    """
    return _apply("root", x, n)


def atan2(y: object, x: object) -> MCF:
    """Return the angle of the point (x, y), in (-π, π].

    >>> atan2(1, -1).n(5)
    (2.3562,)
    """
    return _apply("atan2", y, x)


def binomial(n: object, k: object) -> MCF:
    """Return the binomial coefficient, for real n and k.

    >>> binomial(5, "1/2").n(5)
    (2.5869,)
    """
    return _apply("binomial", n, k)


def Mod(a: object, b: object) -> MCF:
    """Return the remainder of a modulo b, which is a - b floor(a / b).

    >>> Mod("pi", 1).n(5)
    (0.14159,)
    """
    return _apply("Mod", a, b)


def besselj(order: object, x: object) -> MCF:
    """Return Bessel's function J of that order, at x.

    >>> besselj(0, 1).n(5)
    (0.76520,)
    """
    return _apply("besselj", order, x)


def besseli(order: object, x: object) -> MCF:
    """Return Bessel's modified function I of that order, at x.

    >>> besseli(0, 1).n(5)
    (1.2661,)
    """
    return _apply("besseli", order, x)


def polylog(order: object, x: object) -> MCF:
    """Return the polylogarithm: the sum of x^k / k^order over k ≥ 1, or its continuation.

    >>> polylog(2, "1/2").n(5)
    (0.58224,)
    """
    return _apply("polylog", order, x)


ln, real_root = log, root


def __dir__() -> list[str]:
    return [*__all__, *[name for name in globals() if name.startswith("__")]]
