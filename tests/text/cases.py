"""Values to write out and read back, and the form in which to compare them."""

from mcf_streams import MCF, InputExhausted


def outcome(x, n=60):
    try:
        return x.take(n), "whole"
    except InputExhausted as error:
        return error.quotients, "truncated"


CASES = {
    "ended": (MCF("-1/2, 1/3"), 10),
    "periodic": (MCF("cbrt(2), cbrt(4)"), 6),
    "truncated": (MCF.from_quotients([(-3, 2**70), (1, 1), (0, 0)], truncated=True), 3),
    "interrupted": (MCF(3, "sqrt(2)"), 5),
}
