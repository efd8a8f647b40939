"""The `mcf` command. `command.py` reads the options, `operands.py` the values, and `printing.py`
writes the answers."""

from .command import main as main
