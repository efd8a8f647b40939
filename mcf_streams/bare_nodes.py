"""The paper's algorithms as coroutines, for users who feed and connect the nodes themselves."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import tee
from types import GeneratorType
from typing import Any, TypeAlias

from .algorithms import Algorithm, named, readable, reader_of, rule_of
from .algorithms.reader import UnreadStream
from .engine.stepper import PATIENCE
from .errors import BadType, BadValue, Undecided, checked_int, counted, describe
from .expression.arithmetic import forms_of_operation
from .expression.coefficients import forms_of
from .expression.sources.checking import ONE_BY_ONE, as_quotient, is_ordered
from .expression.transforms import SparseForm, dense
from .kernel.matrices import END, Matrix, Quotient
from .kernel.node import Partial, StepwiseNode, stepwise_node
from .kernel.states import Shape, State, as_matrices
from .mcf import MCF
from .support.limits import MAX_DIMENSION

_Choice: TypeAlias = str | Algorithm


def mobius_node(
    C: object,
    *,
    partial: bool = False,
    max_inputs: int = PATIENCE,
    algorithm: _Choice = "jacobi-perron",
    inputs: _Choice | None = None,
) -> Node:
    """Return a coroutine that expands a Möbius map of one operand: the paper's Algorithms 1 and 3.

    `C` is as for `mobius`. It puts out digits of `algorithm`, and reads those of `inputs`, by
    default the same. It raises `Undecided` after `max_inputs` inputs with no output.

    The node yields an int to ask for the next tuple of that operand: answer with `send(tuple)`, or
    with `send(())` if the operand has ended. It yields a tuple as an output: go on with `next`. It
    returns when the expansion ends. `partial` turns on the paper's partial output. `node.state` is
    a copy of its matrix.

    >>> node = mobius_node([[2, 0], [0, 1]])  # twice [1; 2, 2, …]
    >>> next(node), node.send((1,)), node.send((2,)), node.send((2,)), next(node)
    (0, 0, 0, (2,), (1,))
    """
    return _new_node(*forms_of(C, 1), partial, max_inputs, algorithm, inputs)


def bilinear_node(
    Cs: object,
    *,
    dim: int | None = None,
    partial: bool = False,
    max_inputs: int = PATIENCE,
    algorithm: _Choice = "jacobi-perron",
    inputs: _Choice | tuple[_Choice, _Choice] | None = None,
) -> Node:
    """Return a coroutine that expands a bilinear map of two operands: Algorithms 2 and 4.

    `Cs` is as for `bilinear`, or else "+", "-" or "*" for operands of dimension `dim`. The node
    yields 0 to ask for a tuple of x, and 1 for one of y: answer with `send(tuple)`, or with
    `send(())` at its end. `partial`, `max_inputs`, `algorithm` and `state` are as for
    `mobius_node`, and `inputs` may be a pair of algorithms.

    >>> node = bilinear_node("+", dim=1)  # 2 + 3
    >>> next(node), node.send((2,)), node.send((3,)), node.send(()), node.send(())
    (0, 1, 0, 1, (5,))
    """
    if not isinstance(Cs, str):
        forms, dims = forms_of(Cs, 2)
        if dim is not None and {len(forms) - 1, *dims} != {dim}:
            raise BadValue(
                f"the coefficients are not those of dimension {describe(dim)}: leave out dim="
            )
    elif Cs not in ("+", "-", "*"):
        raise BadValue(f"the operation must be '+', '-' or '*', not {describe(Cs)}")
    elif dim is None:
        raise BadType(f"a node for {Cs} needs the dimension of its operands: pass dim=")
    else:
        dims = [checked_int("dim", dim, 1, MAX_DIMENSION)] * 2
        forms = list(forms_of_operation(Cs, *dims))
    return _new_node(forms, dims, partial, max_inputs, algorithm, inputs)


def _new_node(
    forms: list[SparseForm],
    dims: list[int],
    partial: bool,
    max_inputs: int,
    algorithm: _Choice,
    inputs: _Choice | tuple[_Choice, ...] | None,
) -> Node:
    """Check the arguments, and return a bare node for `forms` in operands of dimensions `dims`."""
    output = named(algorithm)
    rule_of(output).check_dimension(len(forms) - 1)
    rule_of(output).check_for_corners("a node")
    choices = inputs if isinstance(inputs, tuple) else (inputs or output,) * len(dims)
    if len(choices) != len(dims):
        raise BadValue(
            f"inputs names {len(choices)} algorithms for {counted(len(dims), 'operand')}"
        )
    operands = [(readable(choice, dim), dim) for choice, dim in zip(choices, dims)]
    shape = Shape.of(*[reader_of(algorithm).unread(dim) for algorithm, dim in operands])
    state = State(dense(forms, *dims), shape)
    coroutine = stepwise_node(rule_of(output), state, partial)
    return Node(coroutine, state.rows, operands, checked_int("max_inputs", max_inputs, 1))


def drive(node: Node, *operands: MCF | Iterable[object]) -> Generator[Quotient, None, None]:
    """Send the tuples of the operands to a bare node as it asks for them, and yield its outputs.

    Each operand is an MCF or an iterable of tuples.

    An MCF is read in the algorithm that the node reads. The end of an iterable is the end of its
    expansion. Since the result is an iterable too, nodes chain. A node works only once.

    >>> x, y, z = MCF("1/2"), MCF("1/3"), [1, 5]
    >>> plus, times = bilinear_node("+", dim=1), bilinear_node("*", dim=1)
    >>> list(drive(times, drive(plus, x, y), z))
    [(1,)]
    """
    if not isinstance(node, Generator):
        raise BadType(f"expected a node, from mobius_node or bilinear_node, not {describe(node)}")
    for i, x in enumerate(operands):
        if not (isinstance(x, MCF) or (is_ordered(x) and not isinstance(x, str))):
            raise BadType(f"operand {i} must be an MCF or an iterable of tuples, not {describe(x)}")
    feeds: list[Iterator[object]] = list(
        map(iter, node._claim_operands(operands) if type(node) is Node else operands)
    )
    # One iterator that is both operands must give each of them all its tuples.
    if len(feeds) == 2 and feeds[0] is feeds[1]:
        feeds = list(tee(feeds[0]))
    return _feed_node(node, feeds, getattr(node, "_asked", None))


def _feed_node(
    node: Node, feeds: list[Iterator[object]], side: int | None
) -> Generator[Quotient, None, None]:
    """Answer each of a node's requests from `feeds`, and yield its outputs.

    `side` is the number of the operand that the node has already asked for, or None.
    """
    while True:
        reply = None if side is None else next(feeds[side], END)
        try:
            event = node.send(reply)
        except StopIteration:
            return
        if isinstance(event, int):
            side = event
        else:
            side = None
            yield event


class Node(Generator[int | Quotient, object, None]):
    """A node's coroutine, wrapped so that a bad tuple is refused without ending it.

    A generator cannot resume after it raises. So each tuple is checked in this wrapper, before the
    coroutine gets it. In all other ways the wrapper behaves as the generator itself.
    """

    def __init__(
        self,
        coroutine: StepwiseNode,
        rows: Matrix,
        operands: list[tuple[Algorithm, int]],
        max_inputs: int,
    ) -> None:
        """`rows` is the coroutine's live matrix. `operands` has each one's (algorithm, dim)."""
        self._node, self._rows, self._operands = coroutine, rows, operands
        self._counts = [0] * len(operands)
        self._unread_parts = [reader_of(algorithm).unread(dim) for algorithm, dim in operands]
        self._asked: int | None = None  # the operand whose tuple the coroutine is waiting for
        self._outputs: list[Quotient] = []
        self._max_inputs = max_inputs
        self._requests = 0  # the number of requests since the last output
        self._is_driven = False

    @property
    def state(self) -> Matrix | list[Matrix]:
        """A copy of the node's matrix now, as lists of `mpz`, laid out as `C` or `Cs` was given.

        >>> node = mobius_node([[2, 0], [0, 1]])
        >>> _ = next(node), node.send((1,))
        >>> node.state
        [[mpz(2), mpz(2)], [mpz(1), mpz(0)]]
        """
        if len(self._operands) == 1:
            return [row.copy() for row in self._rows]
        return as_matrices(self._rows, self._unread_parts[1].width)

    def send(self, item: object) -> int | Quotient:
        """Check `item`, send it to the node, and return the node's next request or output."""
        a = None
        if (side := self._asked) is not None:
            at, unread = self._counts[side], self._unread_parts[side]
            plain = at >= ONE_BY_ONE and unread.accepted([item])
            a = plain[0] if plain else _checked_input(item, at, unread)
            self._counts[side], self._unread_parts[side] = at + 1, unread.after(a)
            self._asked = None
        elif item is not None:
            raise BadValue(
                "the node has not asked for a tuple: call next, and keep the tuple until it does"
            )
        event: Any = self._node.send(a)
        while (kind := type(event)) is Partial:
            event = next(self._node)
        if kind is not int:
            self._outputs.append(event)
            self._requests = 0
        elif self._requests < self._max_inputs:
            self._asked, self._requests = event, self._requests + 1
        else:
            self.throw(self._stall())
        return event  # type: ignore[no-any-return]

    def _stall(self) -> Undecided:
        """Return the error for a node that has asked for too many inputs with no output."""
        stall = Undecided(
            f"no output after {self._max_inputs:,} inputs: make a new node with a greater "
            "max_inputs, or use MCF"
        )
        stall.quotients, stall.index = self._outputs, len(self._outputs)
        return stall

    def _claim_operands(self, given: Sequence[MCF | Iterable[object]]) -> list[Iterable[object]]:
        """Mark the node as driven, and return the operands, each MCF in the algorithm it reads.

        Raise if their number or a dimension is wrong, or if the node has already been used.
        """
        if len(given) != len(self._operands):
            raise BadType(
                f"the node has {counted(len(self._operands), 'operand')}, not {len(given)}"
            )
        if self._is_driven or any(self._counts):
            raise BadValue("this node already has operands, and works only once: make a new one")
        converted: list[Iterable[object]] = []
        for x, (algorithm, dim) in zip(given, self._operands):
            if isinstance(x, MCF) and x.dim != dim:
                raise BadValue(
                    f"operand {len(converted)} has dimension {x.dim}, and the node reads {dim}"
                )
            converted.append(
                x.using(algorithm) if isinstance(x, MCF) and x.algorithm is not algorithm else x
            )
        self._is_driven = True
        return converted

    def throw(self, *error: Any) -> Any:
        self._asked = None
        return self._node.throw(*error)

    def __getattr__(self, name: str) -> object:
        return getattr(self._node, name)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Pass for a generator in `isinstance` and `inspect.isgenerator`."""
        return GeneratorType


def _checked_input(item: object, at: int, unread: UnreadStream) -> Quotient:
    """Return what a user sent as tuple number `at` of an operand, or raise if it cannot be that.

    `unread` says which tuples may come next. After the first tuple, () means the operand's end.
    """
    if item is None:
        raise BadType("the node asked for a tuple: send one, or () if the operand has ended")
    if at and isinstance(item, tuple) and not item:
        return END
    return as_quotient(item, at, unread)
