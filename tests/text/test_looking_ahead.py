"""A preview and a save look past what was asked for. A fault there waits, and a signal does not."""

import pytest

from mcf_streams import MCF
from mcf_streams.text.saved import prefix
from mcf_streams.text.showing import display


class Alarm(Exception):
    """What a signal's handler might raise."""


def failing_once(function, error):
    errors = [error]

    def wrapper(*arguments, **keywords):
        if errors:
            raise errors.pop()
        return function(*arguments, **keywords)

    return wrapper


def faulty():
    """An expansion whose fourth tuple raises an error of the user's."""
    return MCF.from_quotients(6 // k for k in (3, 2, 1, 0))


def test_a_fault_past_the_end_spoils_neither(tmp_path):
    assert repr(faulty()).endswith("# the next tuple raises ZeroDivisionError")
    faulty().save(tmp_path / "x.json", 3)
    assert MCF.load(tmp_path / "x.json").take(3) == [(2,), (3,), (6,)]


@pytest.mark.parametrize("error", [Alarm, TimeoutError])
def test_an_interruption_of_a_preview_comes_out(monkeypatch, error):
    monkeypatch.setattr(display, "require", failing_once(display.require, error))
    with pytest.raises(error):
        repr(MCF("pi"))


@pytest.mark.parametrize("error", [Alarm, TimeoutError])
def test_an_interruption_of_the_search_for_a_period_comes_out(monkeypatch, tmp_path, error):
    monkeypatch.setattr(prefix, "find_cycle", failing_once(prefix.find_cycle, error))
    with pytest.raises(error):
        MCF("sqrt(2)").save(tmp_path / "x.json", 3)


@pytest.mark.parametrize("error", [Alarm, TimeoutError])
def test_an_interruption_of_the_look_for_an_end_comes_out(monkeypatch, error):
    first = prefix.Prefix(MCF("22/7")._expansion, 2, None)
    assert [a for run in first for a in run] == [(3,), (7,)]
    monkeypatch.setattr(first.source, "run_from", failing_once(first.source.run_from, error))
    with pytest.raises(error):
        first.summary()
