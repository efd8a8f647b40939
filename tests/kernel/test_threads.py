"""Work that is shared among threads. `.ci/free-threaded` runs this without the GIL too."""

import os
import subprocess
import sys
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from mcf_streams.kernel import threads


def test_each_result_is_that_of_its_own_task():
    """Without the GIL, a shared `enumerate` would give some tasks the numbers of others."""
    tasks = list(range(20_000))
    for _ in range(20):
        assert threads.shared_out(str, tasks, 4) == list(map(str, tasks))


def test_a_thread_that_is_slow_to_fetch_a_task_does_not_mix_up_the_results():
    class Slow(list):
        """Its iterator lets another thread in between taking an item and returning it."""

        def __iter__(self):
            return map(lambda k: time.sleep(0.02 * (k == 0)) or k, super().__iter__())  # noqa: C417

    assert threads.shared_out(str, Slow(range(4)), 2) == ["0", "1", "2", "3"]


def test_an_error_in_a_helper_comes_out():
    def task(_):
        time.sleep(0.1)
        return 1 / (threading.current_thread() is threading.main_thread())

    with pytest.raises(ZeroDivisionError):
        threads.shared_out(task, range(50), 2)


def test_work_is_done_and_forgotten_where_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    def double(k):
        return 2 * k

    threads._pool.cache_clear()
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert threads.shared_out(double, [1, 2, 3], 3) == [2, 4, 6]
    kept = weakref.ref(double)
    del double
    assert kept() is None


def test_work_that_was_refused_and_is_taken_up_after_all(monkeypatch):
    """A pool queues the work before it fails to add a thread, and may have an older thread."""
    submit, has_begun = ThreadPoolExecutor.submit, threading.Event()

    def refuse(pool, work):
        submit(pool, work)
        has_begun.wait()
        raise RuntimeError("can't start new thread")

    def double(k):
        if not has_begun.is_set():
            has_begun.set()
            time.sleep(0.2)
        return 2 * k

    monkeypatch.setattr(ThreadPoolExecutor, "submit", refuse)
    assert threads.shared_out(double, [1, 2, 3], 3) == [2, 4, 6]


@pytest.mark.parametrize(
    ("cores", "setting", "expected"), [("1", "", 1), ("5", "", 5), ("64", "", 8), ("5", "3", 3)]
)
def test_python_cpu_count_stands_for_the_number_of_cores(cores, setting, expected):
    code = "from mcf_streams.kernel.threads import thread_count; print(thread_count())"
    environment = os.environ | {"PYTHON_CPU_COUNT": cores, threads.SETTING: setting}
    assert int(subprocess.check_output([sys.executable, "-c", code], env=environment)) == expected
