"""An oversized experiment or plot is refused before any work begins."""

from itertools import count, repeat

import pytest

from mcf_streams import MCF, MCFError, figures, plots
from mcf_streams import experiments as ex
from mcf_streams.experiments import samples, sweeps

HUGE = 10**12
X = MCF("e, pi")

CALLS = """
ex.typical(10**8, 10)
ex.typical(257, 10)
ex.typical(2, HUGE)
ex.typical(256, 10**7)
ex.lyapunov_table(["brun"], [10**8])
ex.lyapunov_table(["brun"], count(1))
ex.lyapunov_table(repeat("brun"), [2])
ex.lyapunov_table(["brun"], [2], n=HUGE)
ex.lyapunov_table(["brun"], [2, 256], n=10**7)
ex.lyapunov_table(["brun"], [2, 3], trials=10**6)
ex.lyapunov_exponents(X, HUGE)
ex.predicted_slope(X, MCF.random(256, 10), n=10**7)
ex.random_streams(10**8)
ex.random_streams(outputs=HUGE)
ex.random_streams(trials=HUGE)
ex.random_streams(outputs=10**6, trials=10**6)
ex.random_streams(256, operands=2)
ex.random_streams(coefficients=1 << 10**8)
ex.cube_roots(ex.C1, range(2, HUGE))
ex.cube_roots(ex.C1, outputs=HUGE)
ex.slope_table([1, 10**8])
ex.slope_table([1], count(1))
ex.slope_table(outputs=HUGE)
ex.slope_table(trials=HUGE)
ex.conversion_table(dim=10**8)
ex.conversion_table(outputs=HUGE)
ex.conversion_table(trials=HUGE)
ex.period_search(repeat(X))
ex.sweep(abs, count())
ex.orbit(X, HUGE)
ex.s_adic_word(X, HUGE)
ex.s_adic_word(X, 10**7, letter=4)
plots.cylinders("brun", resolution=10**6)
plots.cylinders("brun", HUGE)
plots.orbit_density(X, HUGE)
plots.orbit_density(X, 10, cells=10**6)
plots.rauzy_fractal(X, HUGE)
plots.quotient_sizes(X, HUGE)
plots.convergent_error(X, HUGE)
plots.triangles(X, HUGE)
"""


@pytest.mark.parametrize("call", CALLS.strip().splitlines())
def test_it_is_refused_before_any_work(call, monkeypatch):
    def work(*_, **__):
        pytest.fail("the work has begun")

    for owner, name in (MCF, "take"), (MCF, "convergents"), (MCF, "__iter__"), (sweeps, "_run"):
        monkeypatch.setattr(owner, name, work)
    monkeypatch.setattr(samples, "typical_point", work)
    names = {"ex": ex, "plots": plots, "count": count, "repeat": repeat}
    with pytest.raises(MCFError, match="at most"):
        eval(call, globals() | names)


def test_the_largest_dimension_is_allowed():
    assert len(ex.typical(256, 3).take(3)[0]) == 256


def test_the_figures_refuse_a_number_of_workers(tmp_path, capsys):
    with pytest.raises(SystemExit):
        figures.main([str(tmp_path), "--workers", "0"])
    assert "--workers must be from 1" in capsys.readouterr().err
