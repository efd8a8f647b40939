"""The balls of a value, and an exact test of what they hold."""

from fractions import Fraction

from mcf_streams.engine.enclosure import Enclosure
from mcf_streams.expression.questions import Question


def holds(ball, q):
    """Return whether the ball holds the rational, by exact arithmetic."""
    middle, radius = (
        int(m) * Fraction(2) ** int(e) for m, e in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    return abs(q - middle) <= radius


def balls_of(x, bits=200):
    return Enclosure(x._expr, Question()).refine(bits)
