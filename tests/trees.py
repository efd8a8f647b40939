"""Expressions with enough nodes for the engine to keep their balls."""

from mcf_streams import MCF


def chain(x, length=40):
    for _ in range(length):
        x = 1 / (x + 1) * MCF("sqrt(2)")
    return x


def large_tree(x):
    """Return the same value, written with enough nodes for its balls to be kept."""
    for _ in range(10):
        x = (x + 1) - 1
    assert x._expr.is_large
    return x
