"""Arb gets the threads that we may use, for as long as it needs them, and no fork has any."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from flint import arb, ctx

from mcf_streams import MCF
from mcf_streams.experiments import sweep
from mcf_streams.kernel import threads
from mcf_streams.reals.constants import terms


@pytest.fixture
def seen(monkeypatch):
    """The numbers of threads with which Arb has been asked for π."""
    counts = set()
    monkeypatch.setitem(terms.CONSTANTS, "pi", lambda: counts.add(ctx.threads) or arb.pi())
    monkeypatch.setenv(threads.SETTING, "3")
    return counts


def long_pi(_=None):
    return MCF("pi").interval(30_000) and None


def test_only_a_long_constant_gets_them_and_the_setting_is_left_as_found(seen):
    MCF("pi").take(100)
    assert seen == {1}
    long_pi()
    assert seen == {1, 3} and ctx.threads == 1


def test_the_users_own_setting_stands(seen, monkeypatch):
    monkeypatch.setattr(ctx, "threads", 2)
    long_pi()
    assert 3 not in seen and ctx.threads == 2


def test_one_thread_by_the_setting_or_in_a_sweep(seen, monkeypatch):
    with ThreadPoolExecutor(2) as pool:
        assert not sweep(long_pi, [1, 2], executor=pool).failures
    monkeypatch.setenv(threads.SETTING, "1")
    long_pi()
    assert seen == {1}


FORKING = """
import os, signal, threading
from flint import arb, ctx
from mcf_streams import MCF
from mcf_streams.reals.constants import terms

def digits(text):
    return MCF(text).take(40_000)[-3:]

def fork():
    if (child := os.fork()) == 0:
        signal.alarm(60)
        terms.CONSTANTS["pi"] = arb.pi
        with ctx.workprec(300_000):
            arb.const_catalan()
        os._exit(digits("log(3)") != expected or ctx.threads != 1)
    print(os.waitpid(child, 0)[1], flush=True)

expected = digits("log(3)")
fork()  # afterwards

def pi_with(action):
    def pi():
        if ctx.threads > 1 and actions:
            actions.pop()()
        return arb.pi()
    actions, terms.CONSTANTS["pi"] = [action], pi
    digits("pi")

pi_with(fork)  # in the same thread, as a signal's handler would
has_started = threading.Event()
forker = threading.Thread(target=lambda: has_started.wait() and fork())
forker.start()
pi_with(lambda: has_started.set() or forker.join(0.3))  # in another thread
forker.join()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_child_that_is_forked_after_or_during_a_long_constant_computes():
    environment = os.environ | {threads.SETTING: "2"}
    command = [sys.executable, "-W", "ignore", "-c", FORKING]
    assert subprocess.check_output(command, env=environment, text=True, timeout=200) == "0\n" * 3


USERS_POOL = """
import os, threading
from concurrent.futures import ThreadPoolExecutor
from flint import ctx
from mcf_streams import MCF

def set_up():
    ctx.threads = 4

def compute():
    MCF("pi").take(30_000)

with ThreadPoolExecutor(1) as worker:
    worker.submit(int).result()
    others = set(os.listdir("/proc/self/task"))
    {first}
    pool = set(os.listdir("/proc/self/task")) - others
    {second}
    print(len(pool), pool <= set(os.listdir("/proc/self/task")))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it lists the threads in /proc")
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("set_up()", "worker.submit(compute).result()"),
        ("worker.submit(set_up).result()", "compute()"),
    ],
)
def test_a_pool_that_the_user_has_set_up_in_another_thread_lives_on(first, second):
    command = [sys.executable, "-c", USERS_POOL.format(first=first, second=second)]
    environment = os.environ | {threads.SETTING: "2"}
    assert subprocess.check_output(command, env=environment, text=True, timeout=60) == "3 True\n"


def test_a_worker_thread_gives_arb_threads_only_while_the_user_has_none(seen, monkeypatch):
    with ThreadPoolExecutor(1) as worker:
        with monkeypatch.context() as patch:
            patch.setattr(ctx, "threads", 2)
            worker.submit(long_pi).result()
        assert seen == {1}
        worker.submit(long_pi).result()
        assert seen == {1, 3}


def test_a_python_without_ctypes_does_without_them(seen, monkeypatch):
    monkeypatch.setitem(sys.modules, "ctypes", None)
    monkeypatch.delitem(sys.modules, "mcf_streams.kernel.thread_probes", raising=False)
    long_pi()
    assert seen == {1}


NO_ROOM = """
import os, resource, threading
from mcf_streams import MCF

threading.stack_size(1 << 18)  # a thread of Python's could still start
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + ({megabytes} << 20), -1))
print(MCF("pi").take(30_000)[-3:])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a limit on the address space")
@pytest.mark.parametrize("stacks", [0, 1, 5])
def test_a_long_constant_where_few_threads_or_none_can_start(stacks):
    """Each thread gets a stack of 512 MiB, and there is room for only so many."""
    code = NO_ROOM.format(megabytes=512 * stacks + 400)
    command = ["sh", "-c", 'ulimit -s 524288 && exec "$@"', "sh", sys.executable, "-c", code]
    environment = os.environ | {threads.SETTING: "8"}
    output = subprocess.check_output(command, env=environment, text=True, timeout=60)
    assert output == f"{MCF('pi').take(30_000)[-3:]}\n"
