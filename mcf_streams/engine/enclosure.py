"""Ever tighter Arb balls around the value of a tree. Inner nodes are never expanded.

Each round advances the sources, and evaluates the tree once. In a large tree, the first round
evaluates only the nodes that have kept no balls. A later one raises the precision, and evaluates
the nodes whose balls were made with less. Only powers of 2 are used there, so each node is
evaluated at most once for each, however many questions are asked.
"""

from collections.abc import Container

from flint import arb

from ..errors import Undecided
from ..expression.base import Edge, Expr, Supply, Unbounded
from ..expression.promises import check_promises
from ..expression.questions import Question
from ..expression.sources.reads import LEAST_GROWTH
from ..reals.constants.balls import EXACT, GUARD_BITS
from ..support.limits import over_budget, precision_effort
from .evaluation import Walk
from .exact_test import form_vanishes
from .shortages import limiting_source
from .stalls import Closeness, Stall

# A precision at which balls will be cached is rounded up to one of these numbers of bits, or beyond
# them to a power of 2. The wide gaps cost little: at these sizes, Python's overhead takes most of
# the time.
_SHORT_PRECISIONS = 512, 4_096, 16_384
# If more than this many bits of an expression's value are wanted, we do not cache the balls of its
# subexpressions.
_LONG_RUN_BITS = 1 << 15
# If a result has this many correct bits already, we assume that more precision is wanted for the
# sake of more digits, and not to make up for cancellation in the expression.
_GOOD_BITS = 1_024
# Up to this precision, to evaluate a node costs little more than Python's fixed cost for it.
_CHEAP_PRECISION = 4_096


class Enclosure:
    """Bounds the value of a tree ever more tightly.

    No attribute depends on another being up to date, so Ctrl-C between assignments does no harm.
    """

    # The precision in bits of the last evaluation of the expression. If it reused cached balls of a
    # lower precision, that lower one counts.
    bits = 0
    _outcome: list[arb] | Unbounded | None = None
    _is_long_run = False
    _whole_tree: Walk | None = None
    _limiting: Expr | None = None  # the source that has run out and holds the result back, if any
    # The inputs that were clearly more accurate than the worst one in the last evaluation. They are
    # read further only if that makes no other MCF compute.
    _ahead: Container[Expr] = ()

    def __init__(self, root: Expr, question: Question, head_start: int = 0) -> None:
        """Start with no bounds. The caller has already read `head_start` tuples of each stream."""
        self._root, self._question, self._head_start = root, question, head_start
        self._is_large = root.is_large
        # For each input: its reader, and the work that the reader had done before this query.
        self._supplies: dict[Expr, tuple[Supply, int]] = {}

    def effort(self) -> int:
        """Return the work so far, in the unit of the budget."""
        reading = [supply.effort() - before for supply, before in self._supplies.values()]
        return max([precision_effort(self.bits), *reading])

    def shortage(self) -> Exception | None:
        """Return the error of the source that has run out and holds the result back, if any."""
        return self._supplies[self._limiting][0].error(EXACT) if self._limiting else None

    def closeness(self, bits: int) -> Closeness:
        """Rate the evidence that a value is 0, given that its ball lies within 2^-bits of 0.

        In a large tree, a ball that is far smaller than the precision explains is most likely a
        small value that has lost its digits. More precision is then cheaper than the exact test.
        """
        has_lost_digits = self._is_large and bits > 2 * (self.bits + GUARD_BITS)
        return Closeness(bits, 0 if has_lost_digits else bits)

    def refine(self, bits: int) -> list[arb]:
        """Return a finite ball around each coordinate, aiming at a precision of `bits`.

        One call reads only a limited number of new input tuples, so `self.bits` may end below
        `bits`. The first call may return wider balls, cached by earlier queries.
        """
        stall: Stall[tuple[Expr, str]] | None = None
        while True:
            is_cleared = False
            if isinstance(self._outcome, Unbounded):
                stall = stall or Stall()
                is_cleared = self._clear(self._outcome, stall)
                bits = bits if is_cleared else max(bits, 2 * self.bits + GUARD_BITS)
            if not isinstance(outcome := self._round(bits, is_cleared), Unbounded):
                return outcome

    def _clear(self, unbounded: Unbounded, stall: Stall[tuple[Expr, str]]) -> bool:
        """Deal with the pole or jump that has stopped the last round.

        Return True if the exact test has decided which case of the function holds, and False if
        more precision should be tried. Raise at a proved pole, or if the input or budget is spent.
        """
        edge = unbounded.edge
        suspects = {(unbounded.node, edge.question): self.closeness(unbounded.bits)} if edge else {}

        def test(_: object) -> list[bool | None]:
            assert isinstance(edge, Edge)
            return [edge.settle(form_vanishes)]

        if ties := stall.ties(suspects, test, _open_edge, self.shortage(), self.effort()):
            self._limiting = None
        return bool(ties)

    def _round(self, wanted: int, is_cleared: bool) -> list[arb] | Unbounded:
        """Advance the sources towards `wanted` bits, and evaluate the tree once.

        Return the root's balls, or what has stopped the evaluation. `is_cleared` says that the
        exact test has just removed what stopped the last round.
        """
        check_promises(self._root)
        keeps = self._keeps_balls(wanted)
        walk = self._walk(wanted, keeps)
        bits = wanted
        if keeps:
            bits = _standard_precision(wanted - GUARD_BITS)
            # If the cached subexpressions needed more precision, the new nodes soon will. Up to
            # `_CHEAP_PRECISION`, to use it now is cheaper than to evaluate them twice.
            if bits < walk.kept_bits < EXACT:
                bits = max(bits, _CHEAP_PRECISION)
        if walk.supplies:
            bits, run_out = self._advance(walk.supplies, wanted, bits)
            last = None if is_cleared else self._outcome
            if run_out and last and (source := limiting_source(walk, run_out, last, self.bits)):
                self._limiting = source
                return last
        outcome = walk.evaluate(bits, keeps)
        self._outcome, self.bits = outcome, min(bits, walk.kept_bits)
        return outcome

    def _advance(
        self, supplies: dict[Expr, Supply], wanted: int, most: int
    ) -> tuple[int, dict[Expr, int]]:
        """Advance the sources towards `wanted` bits.

        Return the least accuracy in bits among the inputs that can still improve, capped at `most`.
        Also return the inputs that have run out, each with the accuracy that it has reached.
        """
        # Aim a little beyond the wanted accuracy. Otherwise each query in a user's loop would read
        # only a few more bits of the inputs, and evaluate the whole tree again.
        aim = max(min(wanted + wanted // 4, most), wanted)
        going: dict[Expr, int] = {}
        run_out: dict[Expr, int] = {}
        for source, supply in supplies.items():
            reached = supply.advance(aim, source not in self._ahead)
            (run_out if supply.error(wanted) else going)[source] = reached
        check_promises(self._root)  # if new input has broken one, even earlier bounds are unproved
        worst = max(min(going.values(), default=most), 0)
        self._ahead = {x for x, bits in going.items() if bits > worst + worst // LEAST_GROWTH}
        return min(worst, most), run_out

    def _keeps_balls(self, wanted: int) -> bool:
        """Return whether the nodes are to keep the balls of a round at `wanted` bits.

        Only a large tree caches them. It stops once the precision is wanted for very many digits of
        the result, rather than to make up for cancellation.
        """
        if not self._is_large or self._is_long_run:
            return False
        if (last := self._outcome) is None:
            self._is_long_run = wanted > _LONG_RUN_BITS
        elif not isinstance(last, Unbounded):
            known = max([b.rel_accuracy_bits() for b in last if not b.is_exact()], default=0)
            self._is_long_run = known > _GOOD_BITS and known + wanted - self.bits > _LONG_RUN_BITS
        return not self._is_long_run

    def _walk(self, wanted: int, keeps: bool) -> Walk:
        """Return the part of the tree that a round at `wanted` bits must evaluate, with the
        supplies of its sources."""
        if self._whole_tree:
            return self._whole_tree
        least = None
        if self._is_large:
            # `least` is the lowest precision at which a cached ball is accepted. The first
            # evaluation may accept any. Later ones need at least 1 bit, since they refine by
            # doubling the precision, and doubling 0 gains nothing.
            least = 0 if keeps and self._outcome is None else max(wanted - GUARD_BITS, 1)
        walk = Walk(self._root, self._question, least)
        for node in walk.order:
            if not (node.operands or node.is_known) and (supply := self._supply(node)):
                walk.supplies[node] = supply
        # A walk that stops at no kept ball covers the whole tree, and so serves every later round.
        if not walk.kept:
            self._whole_tree = walk
        return walk

    def _supply(self, source: Expr) -> Supply | None:
        """Return this enclosure's supply of a source, made on first use; None if it needs none."""
        if source not in self._supplies:
            if (supply := source.supply(self._question, self._head_start)) is None:
                return None
            self._supplies[source] = supply, supply.effort()
        return self._supplies[source][0]


def _open_edge(key: tuple[Expr, str], bits: int) -> Undecided:
    """Return the error for a node whose argument is within 2^-bits of a pole or a jump."""
    _, question = key
    return over_budget(f"cannot decide {question}: it is within 2^-{bits} of that")


def _standard_precision(least: int) -> int:
    """Round `least` up to one of the few precisions, all powers of 2, at which balls are kept."""
    for bits in _SHORT_PRECISIONS:
        if bits >= least:
            return bits
    return 1 << (least - 1).bit_length()
