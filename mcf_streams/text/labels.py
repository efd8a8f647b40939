"""The label by which a text names the algorithm whose digits it holds."""

from ..algorithms import BUILT_IN, Algorithm, named, readable
from ..errors import BadValue, describe

# In a saved file, the name of a user-defined algorithm gets this prefix, so that it is never taken
# for a built-in algorithm of the same name.
_OWN = "own:"
_UNSAFE_IN_LATEX = {ord(c): " " for c in "\\{}$%&#_^~<>`"}


def plain_words(text: str) -> str:
    """Return the text on one line, with a space for each character that is special in LaTeX."""
    return " ".join(text.translate(_UNSAFE_IN_LATEX).split())


def label_of(algorithm: Algorithm) -> str:
    """Return the algorithm's name, with the prefix "own:" if it is not built in."""
    is_built_in = BUILT_IN.get(algorithm.name) is algorithm
    return algorithm.name if is_built_in else _OWN + algorithm.name


def algorithm_of(label: str, given: str | Algorithm | None) -> Algorithm:
    """Return the algorithm that a label names, and check that its digits can be used as input.

    `given` is the caller's `algorithm=` argument. It must agree with the label, and is required for
    a user's own algorithm.
    """
    name = label.removeprefix(_OWN)
    if given is None and name != label:
        raise BadValue(
            f"these are digits of a user's own algorithm, {describe(name)}: pass it as algorithm="
        )
    if given is not None and plain_words(named(given).name) != plain_words(name):
        raise BadValue(f"these are digits of {describe(name)}, not of {named(given).name}")
    return readable(name if given is None else given)
