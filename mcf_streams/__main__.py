"""`python -m mcf_streams` is the `mcf` command."""

from .cli.command import main

if __name__ == "__main__":
    raise SystemExit(main())
