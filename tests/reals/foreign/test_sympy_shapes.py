"""An error that interrupts sympy comes out, though sympy's own failures do not."""

import pytest
import sympy

from mcf_streams import MCF

K = sympy.Symbol("k")


@pytest.mark.parametrize("kind", [TimeoutError, RuntimeError])
@pytest.mark.parametrize(
    ("owner", "method", "call"),
    [
        (sympy.Expr, "expand", lambda: (MCF("sqrt(2) + 1") * MCF("sqrt(2) + 3")).value()),
        (sympy.Sum, "doit", lambda: MCF(sympy.Sum(1 / K**2, (K, 1, sympy.oo)))),
    ],
)
def test_an_error_that_is_not_sympys(kind, owner, method, call, monkeypatch):
    original = getattr(owner, method)

    def interrupted(*arguments, **keywords):
        monkeypatch.setattr(owner, method, original)
        if not raised:
            raised.append(kind("from a signal's handler"))
            raise raised[0]
        return original(*arguments, **keywords)

    raised = []
    monkeypatch.setattr(owner, method, interrupted)
    with pytest.raises(kind, match="handler"):
        call()
