"""A user's step function and its matrices, checked as they are used."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from operator import index
from typing import Any, TypeVar

from flint import nmod_mat
from gmpy2 import mpz

from ..errors import BadValue, Pole, describe
from ..kernel import compiled, sparse
from ..kernel.matrices import Matrix, Quotient, Vector, diagonal
from ..kernel.rules import Block
from ..kernel.sparse import Sparse
from ..reals.number_fields.numbers import Number, as_number, in_basis
from ..support.retrying import raise_unless_it_recurs
from .base_cases import HasEnded, Matrices, learning_loop
from .entries import KEPT, AtCorners, E, NotLinear, Unsure
from .steps import MatrixOf, StepFunction, StepRunner

X = TypeVar("X")
_PRIME = (1 << 61) - 1  # a determinant that is not 0 modulo this prime is not 0


class Watched(StepRunner):
    """Calls a user's step function, checks its results, and records each digit's matrix."""

    _or_else = ""  # another possible cause, to be named in the message about a step's bad matrix
    _may_be_signed = False  # whether the user's matrices may have negative entries

    def __init__(self, name: str, step: StepFunction, matrix: MatrixOf | None) -> None:
        super().__init__(name, step, matrix)
        self._keeps_signs = matrix is not None
        # For each length of vector, the matrix that the user's step has applied for each digit.
        self._inverses: dict[int, Matrices] = defaultdict(dict)
        # The matrices that the user's `matrix` function has returned, for each length of vector.
        self._stated_matrices: dict[int, Matrices] = defaultdict(dict)

    def _fault(self, what: str) -> BadValue:
        """Return an error whose message is "the step of <name>", followed by `what`."""
        return BadValue(f"the step of {self._name} {what}")

    def _misuse(self, error: Exception) -> str:
        """Return the text that follows "the step of <name>", for an error in using an entry."""
        misuse = NotLinear.for_error(error)
        return (
            f"is not linear: {misuse}. It may use +, -, integer multiples, comparisons, // and % "
            f"on the entries. {misuse.cure}"
        )

    # Calling the step

    def run(self, v: list[Any]) -> tuple[Quotient, list[Any]]:
        """Call the user's step on v, and return its checked digit and next vector.

        It raises `Unsure` if any comparison was undecided, even if the step has caught that.
        """
        call = v[0].call
        try:
            result = self._result(v, v[0].like)
        except Exception as error:
            if not call.was_unsure:
                raise
            raise_unless_it_recurs(error, partial(self._call_again, v))
        finally:
            call.is_over = True
        if call.was_unsure:
            raise Unsure(call.wall)
        return result

    def _run_ahead(self, v: list[E]) -> tuple[Quotient, list[E]]:
        """Return the step's digit and next vector, or raise `Unsure` if it fails reproducibly.

        That only ends a batch of digits. The user gets the error once the failing digit is needed.
        """
        try:
            return self.run(v)
        except Exception as error:
            raise_unless_it_recurs(error, partial(self._call_again, v))
            raise Unsure from None

    def _call_again(self, v: list[E]) -> None:
        """Repeat a call of the step that has raised an error, to see whether it does so again."""
        call = v[0].call
        try:
            call.is_over = False
            with suppress(Unsure):
                self._result(v, v[0].like)
        finally:
            call.is_over = True

    def _result(self, v: list[Any], entry: Callable[[object], X]) -> tuple[Quotient, list[X]]:
        """Call the step on v, and return its digit and next vector, or raise an error on misuse.

        `entry` checks and converts each entry that the step returns.
        """
        try:
            result = self._step(v.copy())
            unpacked = _unpacked(result, len(v), entry)
        except StopIteration:
            raise self._fault("raised StopIteration: it must always return a digit") from None
        except ZeroDivisionError:
            raise Pole(
                f"the step of {self._name} divides by an entry that is exactly 0: "
                "it must say what a zero does"
            ) from None
        except ReferenceError as error:
            if error.args != (KEPT,):
                raise
            raise self._fault(
                "uses an entry that it has kept from an earlier call. An entry has a meaning only "
                "during its own call, so a step must depend on its argument alone"
            ) from error
        except (NotLinear, TypeError, AttributeError) as error:
            raise self._fault(self._misuse(error)) from error
        if unpacked is None:
            raise self._fault(
                f"must return a tuple of integers and a list of {len(v)} entries, "
                f"not {describe(result)}"
            )
        return unpacked

    def compiled_base_case(self, v: Vector, limit: int) -> Block:
        return self._without_faults(partial(compiled.base_case_of_step, self._step), v, limit)

    def python_base_case(self, has_ended: HasEnded, v: Vector, limit: int) -> Block:
        return self._without_faults(partial(learning_loop, self._run_ahead, has_ended), v, limit)

    def _without_faults(self, loop: Callable[..., Block], v: Vector, limit: int) -> Block:
        """Return the digits that `loop` finds from v, up to the first whose matrix is invalid.

        The error for that digit is raised later, when the digit is computed on its own.
        """
        while True:
            learnt: Matrices = {}
            block = loop(v, limit, self._inverses[len(v)], learnt, self._keeps_signs)
            if (bad := self._adopt(learnt, block.inverse)) is None:
                return block
            limit = block.tuples.index(bad)

    # The matrices of its digits

    def has_given(self, digit: Quotient, n: int) -> bool:
        """Return whether the step has given this digit, for some vector of n entries."""
        return digit in self._inverses[n]

    def inverse(self, digit: Quotient, n: int) -> Sparse:  # type: ignore[override]
        return self._inverses[n][digit]

    def forward(self, digit: Quotient, n: int) -> Sparse:  # type: ignore[override]
        if self.matrix:
            return self._stated_matrices[n][digit]
        return sparse.inverse(self._inverses[n][digit])

    def note(self, digit: Quotient, following: list[AtCorners]) -> None:
        self._learn(digit, sparse.from_dense([c.form for c in following]), len(following))
        if self._keeps_signs and any(max(c.values) < 0 for c in following):
            raise self._negative_entry(digit)

    def _adopt(self, learnt: Matrices, product: Matrix) -> Quotient | None:
        """Check and record the new digits' matrices in `learnt`, up to the first invalid one.

        Returns its digit, or None. `product` is the product of the matrices of the whole batch.
        """
        n = len(product)
        if learnt and not self.matrix and _has_a_determinant_modulo_the_prime(product):
            # Each matrix is invertible, since their product is. Another thread may have stored a
            # different one for the same digit meanwhile, so compare what is kept.
            kept = list(map(self._inverses[n].setdefault, learnt, learnt.values()))
            if kept == list(learnt.values()):
                return None
        for digit, inverse in learnt.items():
            try:
                self._learn(digit, inverse, n)
            except Exception as error:
                raise_unless_it_recurs(error, partial(self._learn, digit, inverse, n))
                return digit
        return None

    def _learn(self, digit: Quotient, inverse: Sparse, n: int) -> None:
        """Record `inverse` as the matrix that the step applies at this digit, for n entries.

        It raises `BadValue` if the matrix is singular, differs from an earlier one for the digit,
        or does not match the user's `matrix`.
        """
        if digit not in self._inverses[n]:
            if self.matrix and _undoes(stated := self.stated(digit, n), inverse):
                self._stated_matrices[n][digit] = sparse.from_dense(stated)
            elif not sparse.is_invertible(inverse):
                raise self._fault(
                    f"{self._or_else}cannot be undone for the digit {describe(digit)}"
                )
            elif self.matrix:
                raise self._fault(
                    f"does not match its matrix for the digit {describe(digit)}: it has v = M v′ "
                    f"with M = {_shown(sparse.inverse(inverse))}"
                )
        if (earlier := self._inverses[n].setdefault(digit, inverse)) != inverse:
            raise self._fault(
                f"{self._or_else}does two different things for the digit {describe(digit)}: "
                f"it has applied the matrix {_shown(earlier)}, and now {_shown(inverse)}. A digit "
                "must determine the step"
            )

    def _negative_entry(self, digit: Quotient) -> BadValue:
        """Return the error for a step that has made an entry negative at this digit."""
        return self._fault(
            f"makes an entry negative at the digit {describe(digit)}. Such digits cannot be "
            "read back: to put them out only, leave out matrix=. For m = 1 there is also "
            'using("nearest"), which can be read'
        )

    def stated(self, digit: Quotient, n: int) -> Matrix:
        """Return the user's `matrix(digit, n)`, after checking its shape and its signs."""
        assert self.matrix
        given = self.matrix(digit, n)
        with suppress(TypeError):
            rows = given.tolist() if hasattr(given, "tolist") else given
            stated = [list(map(mpz, map(index, row))) for row in rows]
            if [len(row) for row in stated] == [n] * n and (
                self._may_be_signed or min(map(min, stated)) >= 0
            ):
                return stated
        raise BadValue(
            f"the matrix of {self._name} for the digit {describe(digit)} must have {n} rows of "
            f"{n} non-negative integers, not {describe(given)}"
        )


class WatchedInAField(Watched):
    """Calls and checks a user's step function whose vector is a basis of a number field.

    Its matrices may have negative entries, since the first floors have any sign.
    """

    _or_else = "is not linear, or "
    _may_be_signed = True

    def run(self, v: list[Number]) -> tuple[Quotient, list[Number]]:
        """Call the user's algebraic step on v, and return its checked digit and next vector.

        Since v is a basis, the next vector determines the digit's matrix, which is recorded.
        """
        digit, following = self._result(v, partial(as_number, v[0]))
        inverse = self._inverses[len(v)].get(digit)
        if inverse is None or following != [
            sum([v[j] * c for j, c in row]) for row in sparse.terms(inverse)
        ]:
            rows = in_basis(v, following)
            if rows is None or any(c.q != 1 for row in rows for c in row):
                raise self._fault(
                    f"is not linear: at the digit {describe(digit)}, the next vector is no integer "
                    "combination of the entries. Do not scale it: we do that"
                )
            inverse = sparse.from_dense([[c.p for c in row] for row in rows])
        self._learn(digit, inverse, len(v))
        if self._keeps_signs and any(c < 0 for c in following):
            raise self._negative_entry(digit)
        return digit, following

    def _misuse(self, error: Exception) -> str:
        return (
            f"fails: {error}. The entries have + - * / ** // %, abs, math.floor, math.ceil, "
            "comparisons, norm(), trace() and charpoly()"
        )


def _undoes(stated: Matrix, inverse: Sparse) -> bool:
    """Return whether the product of the two matrices is a positive multiple of the identity."""
    product = sparse.times(inverse, stated)
    return bool(product[0][0] > 0 and product == diagonal([product[0][0]] * len(stated)))


def _shown(matrix: Sparse) -> str:
    """Return a matrix as nested lists, for a message."""
    return describe([list(map(int, row)) for row in sparse.dense(matrix)])


def _unpacked(result: Any, n: int, entry: Callable[[object], X]) -> tuple[Quotient, list[X]] | None:
    """Split a step's `result` into a digit and n entries; return None if it has another shape.

    `entry` checks and converts each entry.
    """
    try:
        label, vector = result
        digit = (*map(index, label),) if isinstance(label, (tuple, list)) else (index(label),)
        following = [*map(entry, islice(vector, n + 1))]
    except (TypeError, ValueError):
        return None
    return (digit, following) if digit and len(following) == n else None


def _has_a_determinant_modulo_the_prime(matrix: Matrix) -> bool:
    """Return whether the determinant is not 0 modulo `_PRIME`, which proves it is not 0.

    That costs far less than the determinant itself.
    """
    entries = [int(c % _PRIME) for c in chain.from_iterable(matrix)]
    return bool(nmod_mat(len(matrix), len(matrix), entries, _PRIME).det() != 0)
