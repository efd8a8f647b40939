"""Settings and cleanups, which an interruption at any line must not leave half done."""

import threading

import pytest
from flint import ctx

from mcf_streams.support import locks
from mcf_streams.support.scopes import Setting, with_cleanup

from ..interrupts import interrupt_at


def test_settings_nest_and_belong_to_their_thread():
    setting, seen = Setting(0), []
    with setting.changed_to(1):
        with pytest.raises(ValueError, match="kept"), setting.changed_to(2):
            thread = threading.Thread(target=setting.changed_to(3).acquire)
            thread.start()
            thread.join()
            seen.append(setting.get())
            raise ValueError("kept")
        seen.append(setting.get())
    never_entered = setting.changed_to(4)
    assert [*seen, setting.get()] == [2, 1, 0] and never_entered


def test_a_cleanup_that_is_interrupted_starts_again():
    runs = []

    def cleanup():
        runs.append("started")
        if len(runs) == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        with_cleanup(lambda: 1 / 0, cleanup)
    assert len(runs) == 2


@pytest.mark.parametrize("line", range(1, 45))
def test_the_precision_is_given_back_from_any_line(line):
    lock, before = locks.Lock(), ctx.prec

    def users_function():
        with lock():
            raise ValueError

    with pytest.raises((KeyboardInterrupt, ValueError)), interrupt_at(line):
        locks.call_users_function(300, users_function)
    assert ctx.prec == before and locks._thread_in_users_function is None
    assert not locks._precision_lock._is_owned() and not lock()._is_owned()
