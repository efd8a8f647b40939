"""The bare coroutines, for people who wire their own.

A node yields an int to ask for the next tuple of that operand (0 for x, 1 for y): answer with
`send(tuple)`, or with `send(())` if the operand has ended. It yields a tuple as an output: go on
with `next`. It returns when the expansion ends.

>>> import itertools
>>> root_two = itertools.chain([(1,)], itertools.repeat((2,)))
>>> node, outputs = mobius_node([[2, 0], [0, 1]]), []
>>> message = next(node)
>>> while len(outputs) < 3:
...     if isinstance(message, int):
...         message = node.send(next(root_two, ()))
...     else:
...         outputs.append(message)
...         message = next(node)
>>> outputs
[(2,), (1,), (4,)]
"""

from collections.abc import Generator
from typing import Any, TypeAlias

from .engine.stepper import PATIENCE
from .errors import BadType, BadValue, Undecided, whole
from .expression.coefficients import forms_of
from .expression.streams import as_quotient
from .expression.transforms import dense
from .kernel.gears import Partial, State, single_gear
from .kernel.matrices import END, Quotient
from .kernel.moves import Shape

Node: TypeAlias = Generator[int | Quotient, Any, None]


def mobius_node(C: Any, *, partial: bool = False, max_inputs: int = PATIENCE) -> Node:
    """Algorithms 1 and 3. It raises `Undecided` after `max_inputs` inputs with no output."""
    return _node(*forms_of(C, 1), partial, whole("max_inputs", max_inputs, 1))


def bilinear_node(Cs: Any, *, partial: bool = False, max_inputs: int = PATIENCE) -> Node:
    """Algorithms 2 and 4. It raises `Undecided` after `max_inputs` inputs with no output."""
    return _node(*forms_of(Cs, 2), partial, whole("max_inputs", max_inputs, 1))


def _node(forms: Any, dims: list[int], partial: bool, max_inputs: int) -> Node:
    gear = single_gear(State(dense(forms, *dims), Shape.of(*dims)), partial)
    outputs: list[Quotient] = []
    counts, lengths = [0] * len(dims), dims.copy()
    waited, reply = 0, None
    while True:
        try:
            event, reply = gear.send(reply), None
        except StopIteration:
            return
        if isinstance(event, int):
            if (waited := waited + 1) > max_inputs:
                stall = Undecided(
                    f"no output after {max_inputs:,} inputs: raise max_inputs, or use MCF"
                )
                stall.quotients, stall.index = outputs, len(outputs)
                raise stall
            reply = _checked((yield event), counts[event], dims[event], lengths[event])
            counts[event], lengths[event] = counts[event] + 1, len(reply)
        elif not isinstance(event, Partial):
            outputs.append(event)
            waited = 0
            if (yield event) is not None:
                raise BadValue("the node had not asked for a tuple: after an output, call next")


def _checked(item: Any, at: int, dim: int, longest: int) -> Quotient:
    if item is None:
        raise BadType("the node asked for a tuple: send one, or () if the operand has ended")
    if at and isinstance(item, tuple) and not item:
        return END
    a = as_quotient(item, at, dim, longest)
    if at == 0 and len(a) != dim:
        raise BadValue(f"the first tuple has {len(a)} entries, and the node's operand has {dim}")
    return a
