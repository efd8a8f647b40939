"""The progress bar of long runs."""

import os
import sys
import threading
import time
from contextlib import AbstractContextManager, closing, nullcontext
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tqdm import tqdm

# A loop with no batch size of its own updates the progress bar once per this many tuples.
SHOWN_STEP = 4_096
# A progress bar appears only after this many seconds, so a short computation does not pay for it.
_DELAY = 1.0


@cache
def _bars_of_process(_: int) -> "type[tqdm]":
    """Return a class of tqdm bars with a lock of its own, one class for each process id.

    tqdm's shared lock would stay locked in a child that was forked while another thread held it.
    """
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        def refresh(self, *_: object, **__: object) -> None:
            """Draw the bar. tqdm's own method would keep the lock after Ctrl-C."""
            with self.get_lock():
                super().refresh(nolock=True)

    Bar.set_lock(threading.RLock())
    return Bar


class Progress:
    """A progress bar towards `total`, which appears only once the run has lasted a while."""

    def __init__(self, total: int, unit: str) -> None:
        self.total, self._unit = total, unit
        self._start = time.monotonic()
        self._bar: tqdm | None = None

    def reach(self, done: int) -> None:
        """Report that `done` units of the total are complete."""
        done = min(done, self.total)
        if self._bar is not None:
            self._bar.total = self.total
            self._bar.update(max(done - self._bar.n, 0))
        elif time.monotonic() - self._start >= _DELAY:
            self._bar = _bars_of_process(os.getpid())(
                total=self.total, initial=done, unit=self._unit, leave=False
            )

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def progress_bar(
    total: int, unit: str, show: bool | None
) -> AbstractContextManager[Progress | None]:
    """Give the block a `Progress` that is closed after it, or None if no bar is to be shown.

    With `show` None, one is shown on a terminal or in a notebook.
    """
    if show is None:
        show = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return closing(Progress(total, unit)) if show else nullcontext()
