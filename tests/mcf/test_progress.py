"""The progress bar moves during a long call, and changes no result."""

import sys

import pytest

from mcf_streams import MCF, Undecided
from mcf_streams.support import progress


def searched(x, shown, _):
    with pytest.raises(Undecided) as caught:
        x.period(30_000, progress=shown)
    return caught.value.quotients[:30_000]


def saved(x, shown, folder):
    x.save(folder / "x.csv", 30_000, progress=shown)
    return (folder / "x.csv").read_text()


def taken(x, shown, _):
    return x.take(30_000, progress=shown)


@pytest.mark.parametrize(
    "call, build",
    [
        (taken, lambda: MCF("e, pi")),
        (taken, lambda: MCF.random(2, 9, seed=1)),
        (saved, lambda: MCF("pi")),
        (searched, lambda: MCF("e, pi")),
        (searched, lambda: MCF("sqrt(410286423278424)")),
    ],
)
def test_a_long_call_shows_its_progress(call, build, monkeypatch, capsys, tmp_path):
    reached, reach = [], progress.Progress.reach
    # Other tests import ipykernel, which would make this process look like a notebook.
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(
        progress.Progress, "reach", lambda bar, done: (reached.append(done), reach(bar, done))
    )
    quiet = call(build(), False, tmp_path)
    assert call(build(), None, tmp_path) == quiet and not reached and not capsys.readouterr().err
    assert call(build(), True, tmp_path) == quiet
    assert "/30000" in capsys.readouterr().err
    assert len({done // 10_000 for done in reached if done < 30_000}) == 3
