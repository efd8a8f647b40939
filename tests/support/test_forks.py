"""A child that is forked while another thread is inside the library."""

import multiprocessing
import sys
import threading
from contextlib import contextmanager
from itertools import count

import flint
import pytest

from mcf_streams import MCF, MCFError
from mcf_streams.reals.number_fields import eigenvectors
from mcf_streams.support import locks

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="it forks"),
    pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning"),
]


@contextmanager
def another_thread_stopped_in(work):
    """`work` is given a function, in which it stays until the block is over."""
    has_stopped, may_go_on = threading.Event(), threading.Event()
    thread = threading.Thread(target=work, args=[lambda: (has_stopped.set(), may_go_on.wait(60))])
    thread.start()
    try:
        assert has_stopped.wait(60)
        yield
    finally:
        may_go_on.set()
        thread.join()


def passes_in_a_child(check):
    child = multiprocessing.get_context("fork").Process(target=check, daemon=True)
    child.start()
    child.join(60)
    child.kill()
    return child.exitcode == 0


def test_the_precision_is_free_and_as_the_user_left_it():
    def work(stop):
        locks.at_precision(5000, locks.at_precision, 7000, stop)

    def check():
        assert MCF("pi").take(3) == [(3,), (7,), (15,)] and flint.ctx.prec == before

    before = flint.ctx.prec
    with another_thread_stopped_in(work):
        assert passes_in_a_child(check)


def test_a_generator_that_was_running_gives_an_error_past_its_tuples():
    values = []

    def work(stop):
        values.append(2 * MCF.from_quotients(k for k in count(1) if k != 20 or stop()))
        values[0].take(100)

    def check():
        assert values[0].take(3) == [(2,), (1,), (6,)]
        with pytest.raises(MCFError, match="cannot resume"):
            values[0].take(100)

    with another_thread_stopped_in(work):
        assert passes_in_a_child(check)


def test_a_periodic_value_does_not_wait_for_another(monkeypatch):
    limit = eigenvectors.limit

    def work(stop):
        monkeypatch.setattr(eigenvectors, "limit", lambda *given: stop() and limit(*given))
        MCF.periodic([1], [2]).interval(5)

    def check():
        monkeypatch.undo()
        assert MCF.periodic([1], [1, 2]) ** 2 == 3

    with another_thread_stopped_in(work):
        assert passes_in_a_child(check)
