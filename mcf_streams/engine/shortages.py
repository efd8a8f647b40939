"""Whether a source that has run out is what holds the bounds on a value back.

It need not be. The sine of e·2^3000, plus a short decimal, has a wide ball because of rounding, and
more precision cures that. To tell, we evaluate the tree once more as if the short sources were
exact. If that is much better, no precision can help.
"""

from flint import arb

from ..expression.base import Expr, Unbounded
from ..reals.constants.balls import EXACT, GUARD_BITS, accuracy
from .evaluation import Walk

# If an input runs out at n bits of accuracy, we give up only once the precision is about n + min(n,
# _MOST_MARGIN_BITS). Until then, coordinates that do not depend on that input can still improve.
_MOST_MARGIN_BITS = 1_024
# An input that has run out is blamed for a wide result if treating that input as exact gains more
# than this many bits. Arb's radii have 30 bits, so all other errors are then too small to show
# beside the input's.
_CLEAR_GAIN_BITS = 32


def limiting_source(
    walk: Walk, run_out: dict[Expr, int], outcome: list[arb] | Unbounded, bits: int
) -> Expr | None:
    """Return the exhausted input that limits the result's accuracy; None if that can improve.

    The outcome was found at the precision `bits`, before the sources were last advanced. `run_out`
    has the sources of the walk that can give no more, each with the accuracy that it has reached.
    """
    stopped_at = outcome.node if isinstance(outcome, Unbounded) else None
    source = stopped_at if stopped_at in run_out else min(run_out, key=run_out.__getitem__)
    assert source is not None
    reached = max(run_out[source], 0)
    least = reached + min(reached + 2 * GUARD_BITS, _MOST_MARGIN_BITS)
    if source is not stopped_at and bits < least:
        return None
    nodes, accurate = quality = _quality(walk, outcome)
    # Input read since `outcome` was computed may have improved it already. That is impossible if
    # the tree has one input and it was bounded then: `bits` exceeds its accuracy, so it had ended.
    may_be_out_of_date = source is stopped_at or len(walk.supplies) > 1
    if may_be_out_of_date and _quality(walk, walk.evaluate(bits)) > quality:
        return None
    if source is stopped_at:
        return source
    # Evaluate at the lower precision `least` first, since that is cheaper and usually enough.
    for precision in sorted({least, bits}):
        trial = walk.evaluate(precision, as_exact=run_out)
        if _quality(walk, trial) > (nodes, accurate + _CLEAR_GAIN_BITS):
            return source
    return None


def _quality(walk: Walk, outcome: list[arb] | Unbounded) -> tuple[int, int]:
    """Return a score for an evaluation, where greater is better: how many nodes got finite balls,
    and the accuracy in bits of the result, or of the argument of the node that got none."""
    if not isinstance(outcome, Unbounded):
        return EXACT, min(map(accuracy, outcome))
    # The evaluation failed at `outcome.node`. If that node is no longer on the list of nodes to
    # evaluate, another query has since cached a finite ball for it.
    if outcome.node not in walk.order:
        return EXACT, EXACT
    return walk.order.index(outcome.node), outcome.bits
