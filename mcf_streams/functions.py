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
from inspect import Parameter, Signature

from .expression.arithmetic import function
from .mcf import MCF, any_expression, result_of
from .reals.functions.table import FUNCTIONS

__all__ = sorted(set(FUNCTIONS) - {"Pow", "abs"})  # those two are the operator ** and `Abs`

_ARGUMENT = "may be an MCF, a generator of tuples, an exact number or formula, or a tuple of these"


def _apply(name: str, *arguments: object) -> MCF:
    """Return the MCF of the function called `name`, applied to each coordinate of the arguments."""
    return result_of(function(name, *map(any_expression, arguments)), *arguments)


def _function(name: str, doc: str, result: str, **example: int | str) -> Callable[..., MCF]:
    """Build the public function called `name`, whose parameters are the keywords of `example`.

    Its docstring is `doc`, and a doctest in which the values of `example` give `result`.
    """
    signature = Signature([Parameter(key, Parameter.POSITIONAL_OR_KEYWORD) for key in example])

    def apply(*arguments: object, **keywords: object) -> MCF:
        if keywords or len(arguments) != len(example):  # binding is slow, and otherwise needless
            arguments = signature.bind(*arguments, **keywords).args
        return _apply(name, *arguments)

    call = f"{name}({', '.join(map(repr, example.values()))})"
    apply.__name__ = apply.__qualname__ = name
    apply.__doc__ = (
        f"{doc}\n\n{' or '.join(example)} {_ARGUMENT}.\n\n>>> {call}.n(5)\n({result},)\n"
    )
    vars(apply)["__signature__"] = signature
    return apply


sqrt = _function("sqrt", "Return the square root.", "1.4142", x=2)
cbrt = _function("cbrt", "Return the real cube root.", "1.2599", x=2)
exp = _function("exp", "Return e to the power x.", "7.3891", x=2)
log2 = _function("log2", "Return the logarithm to base 2.", "1.5850", x=3)
log10 = _function("log10", "Return the logarithm to base 10.", "0.30103", x=2)
sin = _function("sin", "Return the sine.", "0.47943", x="1/2")
cos = _function("cos", "Return the cosine.", "0.87758", x="1/2")
tan = _function("tan", "Return the tangent.", "0.54630", x="1/2")
cot = _function("cot", "Return the cotangent.", "1.8305", x="1/2")
sec = _function("sec", "Return the secant.", "1.1395", x="1/2")
csc = _function("csc", "Return the cosecant.", "2.0858", x="1/2")
asin = _function("asin", "Return the inverse sine.", "0.52360", x="1/2")
acos = _function("acos", "Return the inverse cosine.", "1.0472", x="1/2")
atan = _function("atan", "Return the inverse tangent.", "0.46365", x="1/2")
acot = _function("acot", "Return the inverse cotangent.", "1.1071", x="1/2")
asec = _function("asec", "Return the inverse secant.", "1.0472", x=2)
acsc = _function("acsc", "Return the inverse cosecant.", "0.52360", x=2)
sinh = _function("sinh", "Return the hyperbolic sine.", "0.52110", x="1/2")
cosh = _function("cosh", "Return the hyperbolic cosine.", "1.1276", x="1/2")
tanh = _function("tanh", "Return the hyperbolic tangent.", "0.46212", x="1/2")
coth = _function("coth", "Return the hyperbolic cotangent.", "2.1640", x="1/2")
sech = _function("sech", "Return the hyperbolic secant.", "0.88682", x="1/2")
csch = _function("csch", "Return the hyperbolic cosecant.", "1.9190", x="1/2")
asinh = _function("asinh", "Return the inverse hyperbolic sine.", "0.48121", x="1/2")
acosh = _function("acosh", "Return the inverse hyperbolic cosine.", "1.3170", x=2)
atanh = _function("atanh", "Return the inverse hyperbolic tangent.", "0.54931", x="1/2")
acoth = _function("acoth", "Return the inverse hyperbolic cotangent.", "0.54931", x=2)
asech = _function("asech", "Return the inverse hyperbolic secant.", "1.3170", x="1/2")
acsch = _function("acsch", "Return the inverse hyperbolic cosecant.", "1.4436", x="1/2")
erf = _function("erf", "Return the error function.", "0.52050", x="1/2")
gamma = _function("gamma", "Return Euler's gamma function Γ(x).", "1.7725", x="1/2")
factorial = _function(
    "factorial", "Return the factorial of x, which is Γ(x + 1).", "0.88623", x="1/2"
)
zeta = _function("zeta", "Return Riemann's zeta function ζ(x).", "1.6449", x=2)
floor = _function("floor", "Return the greatest integer that is at most x.", "-3.0000", x="-7/3")
ceiling = _function("ceiling", "Return the least integer that is at least x.", "-2.0000", x="-7/3")
frac = _function("frac", "Return the fractional part, x - floor(x).", "0.66667", x="-7/3")
Abs = _function("Abs", "Return the absolute value.", "2.3333", x="-7/3")
sign = _function("sign", "Return the sign of x: -1, 0 or 1.", "-1.0000", x="-7/3")
re = _function("re", "Return the real part, which is x.", "0.50000", x="1/2")
im = _function("im", "Return the imaginary part, which is 0.", "0.0", x="1/2")
conjugate = _function("conjugate", "Return the complex conjugate, which is x.", "0.50000", x="1/2")
root = _function("root", "Return the real n-th root of x.", "-2.0000", x=-8, n=3)
atan2 = _function("atan2", "Return the angle of the point (x, y), in (-π, π].", "2.3562", y=1, x=-1)
Mod = _function("Mod", "Return the remainder a - b floor(a / b).", "0.14159", a="pi", b=1)
besselj = _function("besselj", "Return Bessel's J of that order, at x.", "0.76520", order=0, x=1)
besseli = _function("besseli", "Return Bessel's I of that order, at x.", "1.2661", order=0, x=1)
binomial = _function("binomial", "Return n choose k, for real n and k.", "2.5869", n=5, k="1/2")
polylog = _function(
    "polylog",
    "Return Σ x^k / k^order over k ≥ 1, or its continuation.",
    "0.58224",
    order=2,
    x="1/2",
)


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


ln, real_root = log, root


def __dir__() -> list[str]:
    return [*__all__, *[name for name in globals() if name.startswith("__")]]
