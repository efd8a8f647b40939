"""Formula text as a sequence of tokens. A token is known by its position in that sequence."""

import re

from ...errors import BadValue, describe

DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
MINUS_SIGNS = str.maketrans("−–﹣－", "----")
RADICALS = {"√": 2, "∛": 3, "∜": 4}
END_OF_TEXT = ""

_SUPERSCRIPT = "⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+"
_TOKEN = re.compile(rf"{DECIMAL}|[A-Za-z_][A-Za-z_0-9]*|\*\*|{_SUPERSCRIPT}|\S|\Z")
_SYNONYMS = {"**": "^", "×": "*", "·": "*", "÷": "/", "π": "pi", "φ": "phi"}
# A number whose commas could group its thousands, such as 20,776.
_GROUPED = re.compile(r"(?<![0-9])[0-9]{1,3}(?:,[0-9]{3}(?![0-9]))+")

is_decimal = re.compile(DECIMAL).fullmatch
is_superscript = re.compile(_SUPERSCRIPT).fullmatch
LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def shown(token: str) -> str:
    """Return a token as an error message names it: in quotes, or "the end"."""
    return describe(token) if token else "the end"


def check_commas(text: str) -> None:
    """Raise BadValue if a comma that would part two values seems to group thousands.

    There are two signs. A zero follows the comma, as in 1,000, and nobody pads a value with zeros.
    Or the text's other commas have a space after them, as in "7, 15, 20,776".
    """
    groups = _GROUPED.findall(text) if "," in text else []
    others = _GROUPED.sub("0", text) if groups else ""
    stand_out = re.search(r"[0-9][,;] +[-0-9]", others) and not re.search("[0-9],[0-9]", others)
    for found in groups:
        if stand_out or ",0" in found:
            raise BadValue(
                f"{describe(found)} could be one number or several: leave its commas out, or put a "
                "space after each"
            )


class Tokens:
    """A cursor over the tokens of a formula. `next` is the token at `position`, not yet taken."""

    def __init__(self, text: str) -> None:
        self.text = text if text.isascii() else text.translate(MINUS_SIGNS)
        self._matches = list(_TOKEN.finditer(self.text))  # the last one is `END_OF_TEXT`
        self.tokens: list[str] = [_SYNONYMS.get(found[0], found[0]) for found in self._matches]
        self.position, self.next = 0, self.tokens[0]
        self.blamed = 0  # the index of the token that an error message points to

    def take(self) -> str:
        """Return the next token and move past it. An error message will now point to that token."""
        token, self.blamed = self.next, self.position
        if token != END_OF_TEXT:
            self.position += 1
            self.next = self.tokens[self.position]
        return token

    def expect(self, wanted: str) -> None:
        """Take the next token, and raise BadValue unless it is `wanted`."""
        if (token := self.take()) != wanted:
            is_factor = token[:1].isalnum() or token == "(" or token in RADICALS
            hint = "; write * for a product" if is_factor else ""
            raise BadValue(f"expected {shown(wanted)}, found {shown(token)}{hint}")

    def column(self) -> int:
        """Return the column, from 1, of the token that an error is about."""
        return self._matches[self.blamed].start() + 1

    def source(self, start: int, stop: int) -> str:
        """Return the text of the tokens from `start` up to `stop`, as it was written."""
        return self.text[self._matches[start].start() : self._matches[stop - 1].end()]

    def is_next_attached(self) -> bool:
        """Return whether the next token follows the last with no space between them."""
        return self._matches[self.position - 1].end() == self._matches[self.position].start()
