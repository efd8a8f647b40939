"""Many independent trials on any executor, and the table of their results."""

import csv
import html
import os
import re
import sys
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from ..errors import BadType, brief, counted, describe, importing
from ..kernel.threads import one_thread
from ..support.limits import budget, current_budget
from ..support.locks import Lock
from ..support.progress import progress_bar
from ..support.scopes import with_cleanup
from .sizes import listed

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")
Row: TypeAlias = dict[str, Any]  # a table's row, from the name of each column to its value
_Outcome: TypeAlias = tuple[object, str | None]  # a trial's result, and its error if it failed

_SHOWN_ROWS = 40
# What a spreadsheet takes for a number, and the start of what it takes for a formula.
_NUMERAL = re.compile(r"\s*[-+]?(inf|[0-9.][0-9./]*(e[-+]?[0-9]+)?)\s*", re.IGNORECASE)
_FORMULA = re.compile(r"\s*[-+=@]|[\t\r]")
_digit_limit_lock = Lock()


class Failure(NamedTuple):
    """An item whose trial raised, with the type and message of the error."""

    item: object
    error: str


def failed_note(failures: list[Failure]) -> str:
    """Return a suffix such as ", 3 failed" for a summary line, or "" if nothing failed."""
    return f", {len(failures)} failed" if failures else ""


@dataclass(repr=False)
class Table:
    """A table of results. `rows` are dicts with the same keys; `failures` are items that raised.

    >>> Table([{"d": 2, "period": 1}])
    d  period
    2       1
    1 row
    """

    rows: list[Row]
    failures: list[Failure] = field(default_factory=list)
    decimals: int = 3  # the decimal places with which a float is shown

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the rows as a pandas DataFrame.

        >>> Table([{"d": 2, "period": 1}]).to_pandas().shape
        (1, 2)
        """
        with importing("pandas", "notebooks"):
            import pandas
        return pandas.DataFrame(self.rows)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the rows to that path, under a header. Integers of any size are written in full.

        Text that a spreadsheet would take for a formula or a number gets an apostrophe in front.

        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Table([{"d": 2}]).to_csv(f"{folder}/table.csv")
        ...     os.listdir(folder)
        ['table.csv']
        """
        lines = _without_a_digit_limit(lambda: _as_text(self.rows, _csv_cell))
        with open(path, "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(lines)

    def _cells(self) -> tuple[list[list[str]], str]:
        """Return the header and the first rows as strings, and a closing line that counts rows."""
        cells = _as_text(self.rows[:_SHOWN_ROWS], partial(_cell, decimals=self.decimals))
        return cells, counted(len(self.rows), "row") + failed_note(self.failures)

    def __repr__(self) -> str:
        cells, closing = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells)]
        return "\n".join(["  ".join(map(str.rjust, row, widths)) for row in cells] + [closing])

    def _repr_html_(self) -> str:
        cells, closing = self._cells()
        rows = [
            "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
            for row, tag in zip(cells, ["th"] + ["td"] * _SHOWN_ROWS)
        ]
        return f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table><p>{closing}</p>"


def _as_text(rows: list[Row], cell: Callable[[object], str]) -> list[list[str]]:
    """Return the header and the rows as strings, with each value under its own key."""
    names = dict.fromkeys(chain.from_iterable(rows))
    header = [list(map(cell, names))] if rows else []
    return header + [[cell(row.get(name)) for name in names] for row in rows]


def _without_a_digit_limit(work: Callable[[], T]) -> T:
    """Return `work()`, during which `str` takes an integer of any length, inside any object."""
    if not hasattr(sys, "get_int_max_str_digits"):  # Python has had a limit since 3.10.7
        return work()

    def lifted() -> T:
        sys.set_int_max_str_digits(0)
        return work()

    with _digit_limit_lock():
        limit = sys.get_int_max_str_digits()
        return with_cleanup(lifted, partial(sys.set_int_max_str_digits, limit))


def _csv_cell(value: object) -> str:
    """Return a value in full, marked as text if a spreadsheet would otherwise compute with it."""
    text = "" if value is None else str(value)
    is_misread = isinstance(value, str) if _NUMERAL.fullmatch(text) else _FORMULA.match(text)
    return f"'{text}" if is_misread else text


def _cell(value: object, decimals: int) -> str:
    """Return a value as short text for a table's cell. A float gets `decimals` places."""
    if isinstance(value, float):
        return f"{value:.{decimals}f}"
    if type(value) is int:
        return brief(value)
    return value if isinstance(value, str) and value.isprintable() else describe(value)


def sweep(
    function: Callable[[T], object],
    items: Iterable[T],
    *,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Table:
    """Call `function` on each of the `items`, and return a table of the results.

    It has a row {"item", "result"} for each item, in order. An item that raises gives a warning and
    an entry of `failures`, and the others go on.

    `executor` is one of `concurrent.futures`, or a Dask client. `progress` is as for `MCF.take`.

    >>> sweep(abs, [-2, 3]).rows
    [{'item': -2, 'result': 2}, {'item': 3, 'result': 3}]
    """
    items = listed("items", iter(items))
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()  # type: ignore[union-attr]
    if executor is not None and not isinstance(executor, Executor):
        raise BadType(f"expected a concurrent.futures executor, not {describe(executor)}")
    outcomes = {}
    with progress_bar(len(items), "trial", progress) as bar:
        for i, outcome in _run(function, items, executor):
            outcomes[i] = outcome
            if bar:
                bar.reach(len(outcomes))
    done = [(item, *outcomes[i]) for i, item in enumerate(items)]
    rows = [{"item": item, "result": result} for item, result, error in done if not error]
    if failures := [Failure(item, error) for item, _, error in done if error]:
        first = failures[0]
        summary = f"{len(failures)} of {len(items)} trials failed; see .failures."
        warnings.warn(f"{summary} The first is {describe(first.item)}: {first.error}", stacklevel=2)
    return Table(rows, failures)


def _failed(error: BaseException) -> tuple[None, str]:
    """Return the outcome of a trial that raised: no result, and the error as text."""
    return None, f"{type(error).__name__}: {error}"


def _outcome(function: Callable[[T], object], item: T, bits: int) -> _Outcome:
    """Return (function(item), None), or (None, the error as text) if the call raises.

    It runs under a budget of `bits`, since a worker does not inherit the caller's budget.
    """
    try:
        with budget(bits):
            return function(item), None
    except Exception as error:
        return _failed(error)


def _in_a_worker(trial: Callable[[], _Outcome], ticket: str) -> _Outcome:
    """Run a trial in an executor's worker, on one thread.

    `ticket` is unused. It makes each call differ, since Dask runs equal calls only once.
    """
    with one_thread():  # the other trials that run in parallel are using the other cores
        return trial()


def _run(
    function: Callable[[T], object], items: Sequence[T], executor: Executor | None
) -> Iterator[tuple[int, _Outcome]]:
    """Run `function` on each item, and yield its position and outcome as each finishes.

    With no executor, they run here in order. Trials not yet started are cancelled if we stop early.
    """
    futures: dict[Future[_Outcome], int] = {}
    try:
        for i, item in enumerate(items):
            trial = partial(_outcome, function, item, current_budget())
            if executor is None:
                yield i, trial()
                continue
            try:
                futures[executor.submit(partial(_in_a_worker, trial), uuid.uuid4().hex)] = i
            # Dask pickles a trial as it is submitted, and raises TypeError if it cannot.
            except (BrokenExecutor, TypeError) as error:
                yield i, _failed(error)
        for future in as_completed(futures):
            try:
                outcome = future.result()
            except Exception as error:  # the worker died, or something would not pickle
                outcome = _failed(error)
            yield futures[future], outcome
    finally:
        for future in futures:
            future.cancel()
