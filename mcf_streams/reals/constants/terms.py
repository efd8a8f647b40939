"""A closed-form constant as a graph of operations, and its rigorous evaluation.

Terms are interned, so equal terms are one object. `operations` builds them, and guarantees that
no operand of `inv`, `root` or `log` is zero or lies on the branch cut.

| op | data | value |
|---|---|---|
| `num` | an mpq | that number |
| `add`, `mul`, `inv` | | sum, product, reciprocal |
| `pow`, `root` | an integer k > 1 | k-th power, principal k-th root |
| `real` | | the operand, which is proved to be real |
| `rootof` | coefficients, index | a root of an irreducible polynomial |
| `unknown` | an `Unknown` | the argument of a function of an MCF |
| any other name | | that entry of `CONSTANTS`, or the function that sympy calls so |
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from flint import acb, arb, ctx, fmpz_poly

from ...errors import brief
from ...kernel.arb_threads import with_threads_for_arb
from ...support.graph import fold, postorder
from ...support.locks import at_precision
from ...support.pickling import reduced
from ...support.weak_values import WeakValues
from . import isolation
from .balls import rational_ball, to_fmpq
from .roots import rational_root

T = TypeVar("T")

# The precision in bits of the ball that each term stores. It nearly always decides a term's sign.
PROBE_BITS = 64

CONSTANTS: dict[str, Callable[[], arb | acb]] = {
    "pi": arb.pi,
    "I": lambda: acb(0, 1),
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
    "Khinchin": arb.const_khinchin,
    "Glaisher": arb.const_glaisher,
}
INVERSE_FUNCTIONS = ("asin", "acos", "atan", "asinh", "acosh", "atanh")

# Limits on the absolute values of arguments and orders. Beyond them Arb is slow at any precision.
LARGEST_ZETA_ARGUMENT = 1_000  # a positive real argument has no limit
LARGEST_POLYLOG_ORDER = 100
LARGEST_BESSEL_ARGUMENT = 10_000
LARGEST_BESSEL_ORDER = 1_000

_LONGEST_SKETCH = 80  # a one-line message shows at most this many characters of an expression

_interned: "WeakValues[Term]" = WeakValues()


class Inquiry(NamedTuple):
    """The precision limit and the zero test for terms in `Unknown`s, such as an MCF's value."""

    bits: int  # the unknowns are known to this many bits, so more precision does not help
    # Returns whether a term is zero, or None if neither is proved.
    is_zero: Callable[["Term"], bool | None]


@dataclass(eq=False)
class Unknown:
    """A real number known only by `ball`, and by what the zero test of its `inquiry` can prove."""

    letter: str
    ball: arb
    inquiry: Inquiry


class Term:
    """The operation `op` applied to `operands`. The module's docstring lists the operations."""

    __slots__ = ("__weakref__", "data", "inquiry", "is_real", "op", "operands", "probe")
    op: str
    data: Any  # the operation's parameter, such as the k of a k-th root
    operands: tuple["Term", ...]
    probe: acb  # a ball around the value, computed at `PROBE_BITS`
    is_real: bool  # whether the value is known to be real; False proves nothing
    inquiry: Inquiry | None  # shared by the `Unknown`s in this term; None if it holds none

    def __new__(cls, op: str, *operands: "Term", data: Hashable = None) -> "Term":
        # Key an `Unknown` by its id: it refers back to its term, which would then never be freed.
        key = (op, id(data) if op == "unknown" else data, *map(id, operands))
        if known := _interned.get(key):
            return known
        term = object.__new__(cls)
        term.op, term.data, term.operands = op, data, operands
        term.inquiry = data.inquiry if isinstance(data, Unknown) else None
        for operand in operands:
            term.inquiry = term.inquiry or operand.inquiry
        return at_precision(PROBE_BITS, term._probed, key)

    def _probed(self, key: Hashable) -> "Term":
        """Store a rough ball around this new term, and return the term interned under `key`."""
        if self.op == "rootof":
            self.probe = isolation.root_ball(*self.data)
        self.probe = evaluate(self, [operand.probe for operand in self.operands])
        self.is_real = self.probe.imag.is_zero()
        return _interned.setdefault(key, self)

    def __reduce__(self) -> tuple[object, ...]:
        return reduced(self, _rebuild, (self.op, self.data))

    def __repr__(self) -> str:
        """Return the term as a formula, cut short so that it fits in a message or a caption."""

        def visit(node: Term, z: list[str]) -> str:
            text = _spelled(node, z)
            return text if len(text) <= _LONGEST_SKETCH else text[:_LONGEST_SKETCH] + "…"

        return fold(postorder(self), visit)


def _rebuild(label: tuple[str, Hashable], operands: list[Term]) -> Term:
    """Return the term with this (op, data) label and these operands, for unpickling."""
    return Term(label[0], *operands, data=label[1])


def _spelled(term: Term, z: list[str]) -> str:
    """Return the text of one node of a term, given the texts z of its operands."""
    match term.op:
        case "num":
            p, q = brief(term.data.numerator), brief(term.data.denominator)
            return p if q == "1" else f"{p}/{q}"
        case "unknown":
            return str(term.data.letter)
        case "add":
            return f"{z[0]} + {z[1]}".replace("+ -", "- ")
        case "mul":
            return "*".join(f"({factor})" if " " in factor else factor for factor in z)
        case "inv":
            return f"1/({z[0]})"
        case "pow":
            return f"({z[0]})^{term.data}"
        case "root":
            return f"root({z[0]}, {term.data})"
        case "real":
            return z[0]
        case "rootof":  # our numbering of the complex roots is not that of CRootOf
            return f"CRootOf({fmpz_poly([*term.data[0]])}, {term.data[1] if term.is_real else '…'})"
    return f"{term.op}({', '.join(z)})" if z else term.op


def ball(term: Term, known: dict[Term, acb] | None = None) -> acb:
    """Return a ball around a term's value, at the working precision.

    `known` caches the balls of slow subterms, for calls at the same precision to share.
    """
    shared = {} if known is None else known

    def visit(node: Term, operands: list[acb]) -> acb:
        if node in shared:
            return shared[node]
        value = evaluate(node, operands)
        if node.is_real:
            value = acb(value.real)
        if node.op not in ("num", "add", "mul"):
            shared[node] = value
        return value

    return fold(postorder(term), visit)


def sole(candidates: Sequence[T], sift: Callable[[Sequence[T]], Sequence[T]]) -> T:
    """Call `sift` at ever higher precision to drop candidates, and return the last one left."""
    bits = PROBE_BITS
    while len(candidates) > 1:
        candidates, bits = at_precision(bits, sift, candidates), 2 * bits
    return candidates[0]


def evaluate(term: Term, z: Sequence[acb]) -> acb:
    """Return a ball around the value of one node, given balls z around its operands."""
    match term.op:
        case "num":
            return acb(rational_ball(term.data))
        case "add":
            return z[0] + z[1]
        case "mul":
            return z[0] * z[1]
        case "inv":
            return 1 / z[0]
        case "pow":
            return z[0] ** term.data
        case "root" if term.operands[0].op == "num":
            return acb(rational_root(term.operands[0].data, term.data))
        case "root":
            return z[0].root(term.data)
        case "real":
            return acb(z[0].real)
        case "rootof":
            return isolation.refined(term.data[0], term.probe)
        case "unknown":
            return acb(term.data.ball)
    return with_threads_for_arb(lambda: _transcendental(term, z))


def _transcendental(term: Term, z: Sequence[acb]) -> acb:
    """Return a ball around a named constant, or a function of the operands in the balls z."""
    if term.op in CONSTANTS:
        return acb(CONSTANTS[term.op]())
    # For exp(1), use Arb's constant e, which has a far faster series and is cached.
    if term.op == "exp" and z[0] == 1:
        return acb(arb.const_e())
    # Arb's gamma function of a rational is far faster than that of a ball.
    if term.op == "gamma" and term.operands[0].op == "num":
        return acb(arb.gamma_fmpq(to_fmpq(term.operands[0].data)))
    return acb(arb.nan(), arb.nan()) if _is_too_wide(term.op, z) else _special(term.op, z)


def _is_too_wide(name: str, z: Sequence[acb]) -> bool:
    """Return whether the argument balls z reach so far that Arb would stall on function `name`.

    A wide ball can reach far beyond our limits on arguments, even if the true value is within them.
    """
    if name in ("besselj", "besseli"):
        order, argument = (b.abs_upper() for b in z)
        return not (order < 2 * LARGEST_BESSEL_ORDER and argument < 2 * LARGEST_BESSEL_ARGUMENT)
    if name == "zeta" and not (z[0].imag.is_zero() and z[0].real > 0):
        return not z[0].abs_upper() < 2 * LARGEST_ZETA_ARGUMENT
    return name == "polylog" and not z[0].abs_upper() < 2 * LARGEST_POLYLOG_ORDER


def _special(name: str, z: Sequence[acb]) -> acb:
    """Return a ball around the function that sympy calls `name`, at the argument balls z."""
    match name:
        # Lambert's W function. Branch 0 is stored with one argument, and branch -1 with two.
        case "LambertW":
            return acb(z[0].real.lambertw(0 if len(z) == 1 else -1))
        case "zeta" if z[0].imag.is_zero() and z[0].real > (bits := ctx.prec):
            # For s > bits, 0 < ζ(s) - 1 < 2^(1-bits). Arb's own ζ is slow there.
            return acb(arb(1, arb(2) ** (1 - bits)))
        case "tanh":
            return acb(_tanh(z[0].real))
        case "binomial":
            n, k = (part.real for part in z)
            return acb((n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma())
        case "besselj":
            return acb(z[1].real.bessel_j(z[0].real))
        case "besseli":
            return acb(z[1].real.bessel_i(z[0].real))
        case "polylog":
            return acb(z[1].polylog(z[0]).real)
    return getattr(z[0], name)()


def _tanh(x: arb) -> arb:
    """Return a ball around tanh(x), quickly even if x is huge.

    For large |x|, tanh(x) is ±(1 - 2t / (1 + t)), where t = exp(-2|x|) needs few significant bits.
    """
    if not abs(x) > PROBE_BITS:
        return x.tanh()
    # exp(-2|x|) begins with over 2.88 |x| zero bits, so it needs that many fewer significant ones.
    bits = (working := ctx.prec) - int(min(2.88 * float(abs(x).lower()), working))
    t = at_precision(bits + PROBE_BITS, lambda: (-2 * abs(x)).exp())
    gap = at_precision(bits + PROBE_BITS, lambda: 2 * t / (1 + t))
    return 1 - gap if x > 0 else gap - 1
