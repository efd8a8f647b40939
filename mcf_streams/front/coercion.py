"""What other libraries ask of an operand that they do not know."""

from typing import NoReturn

from ..errors import BadType


class Coercion:
    __slots__ = ()

    def __pari__(self) -> NoReturn:
        """PARI would iterate an MCF for ever. Once refused, it leaves the operator to us."""
        raise BadType("an MCF is no PARI object: pass x.take(n), or x.convergent(n)")

    _pari_ = __pari__  # the name that cypari looks for; Sage's cypari2 has the other
