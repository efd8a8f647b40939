"""The progress bar of long runs."""

import sys
from typing import Any

from tqdm import tqdm

_DELAY = 1.0  # seconds; a shorter run shows no bar


def progress_bar(total: int, unit: str, show: bool | None) -> Any:
    """With `show` None, it appears on a terminal or in a notebook, and never in a log."""
    if show is None:
        show = sys.stderr.isatty() or "ipykernel" in sys.modules
    return tqdm(total=total, unit=unit, disable=not show, delay=_DELAY, leave=False)
