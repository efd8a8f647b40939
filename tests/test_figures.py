"""The command that draws the figures of the docs."""

from functools import partial
from pathlib import Path

from mcf_streams import figures
from mcf_streams.experiments import slope_table

ROOT = Path(__file__).parents[1]


def test_one_command_draws_every_figure_of_the_docs(tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "_QUICK_TRIALS", 2)
    monkeypatch.setattr(figures, "_QUICK_OUTPUTS", 20)
    monkeypatch.setattr(figures, "slope_table", partial(slope_table, [1], [10]))
    figures.main([str(tmp_path), "--workers", "1"])
    assert {p.name for p in tmp_path.iterdir()} == {
        p.name for p in (ROOT / "docs/figures").iterdir()
    }
