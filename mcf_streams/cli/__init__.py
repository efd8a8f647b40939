"""The `mcf` command. `command.py` reads the arguments, and `printing.py` writes the answers."""

from .command import main as main
