"""Forms that hold far longer than chance allows, and then fail.

Unless the user has stated an input's accuracy, its last digits are then probably wrong.
"""

import contextlib
import random
from math import ceil, log2

from gmpy2 import mpq

from ...engine.exact_test import Form
from ...errors import MCFError
from ...expression.base import Expr
from ...expression.sources.approximate import Approximate
from ...reals.constants.balls import magnitude
from ...support.graph import fold, postorder
from .linear_forms import FormValues

# A form is no accident if it holds for this many bits more than the best of its height does by
# chance. A false one passes about once in a million times.
SURPRISE_BITS = 20


def chance_bits(form: Form) -> int:
    """Return log₂ of the number of forms up to this one's height. By chance, the best of them holds
    to about that many bits."""
    return ceil(len(form) * log2(2 * max(map(abs, form)) + 1))


def is_doubtful(node: Expr) -> bool:
    """Return whether a node is an approximate input whose accuracy the user has not stated."""
    return isinstance(node, Approximate) and not node.is_vouched_for


def is_near_miss(values: FormValues, form: Form) -> bool:
    """Return whether a form is not 0, but so small that wrong last digits could explain it.

    To tell, we change those digits, and see whether that makes the form much larger. It does not if
    the form is small for another reason, as (t - 1)⁸ is at 1.001.
    """
    bits, size = chance_bits(form) + SURPRISE_BITS, values.size(form)
    greatest_term = max(map(abs, form)).bit_length() + max(values.magnitude, 0)
    if size.contains(0) or magnitude(size) > greatest_term - bits:
        return False
    with contextlib.suppress(MCFError):  # the change may take a function out of its domain
        changed = FormValues(_changed(values.x, bits), values.used)
        changed.reach(values.accuracy)
        return magnitude(changed.size(form).abs_lower()) > magnitude(size) + 1
    return False


def _changed(x: Expr, bits: int) -> Expr:
    """Return x with each doubtful number changed at about that significant bit, each in its own
    way, so that no ratio stays as it was."""
    factors = iter(random.Random(0).random, None)

    def visit(node: Expr, operands: list[Expr]) -> Expr:
        if not (isinstance(node, Approximate) and is_doubtful(node)):
            return node.on(operands) if operands else node
        shares = [mpq(2 * next(factors) - 1) / 2**bits for _ in node.intervals]
        return Approximate([(c + c * s, r) for (c, r), s in zip(node.intervals, shares)])

    return fold(postorder(x), visit)
