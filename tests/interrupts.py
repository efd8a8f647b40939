"""An interruption, such as Ctrl-C, at a chosen line of the package."""

import contextlib
import linecache
import sys
from pathlib import Path

import mcf_streams

PACKAGE = str(Path(mcf_streams.__file__).parent)


@contextlib.contextmanager
def interrupt_at(line, error=KeyboardInterrupt):
    """Raises the error at that line executed in the package.

    Yields a list of the running count, and then of the place where the error was raised.
    """
    seen = [0]

    def tracer(frame, event, argument):
        if not frame.f_code.co_filename.startswith(PACKAGE):
            return None
        seen[0] += event == "line"
        # A real signal cannot land between a with block's last statement and its __exit__, nor
        # on `try:`, which is no instruction, and which Python leaves outside the enclosing block.
        text = linecache.getline(frame.f_code.co_filename, frame.f_lineno)
        is_exit = "with " in text or text.strip() == "try:"
        if event == "line" and seen[0] >= line and not is_exit:
            seen.append(f"{frame.f_code.co_filename}, line {frame.f_lineno}")
            raise error
        return tracer

    previous = sys.gettrace()
    sys.settrace(tracer)
    try:
        yield seen
    finally:
        sys.settrace(previous)
