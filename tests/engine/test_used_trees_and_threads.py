"""A used tree answers all that a fresh one does, and alike: at ties, under small budgets, among
threads and after interrupts. CI also runs these on a Python without the GIL."""

import random
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from ..interrupts import interrupt_at
from ..random_trees import KINDS, SIZE, asked_at_random, random_tree

every_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


def check(nodes, asked):
    for one in asked:
        one.check(nodes)


@every_kind
@pytest.mark.parametrize("budgets", [(2000,), (1, 4, 16, 64, 256)], ids=["ample", "small"])
@pytest.mark.parametrize("seed", range(6))
def test_after_other_questions(seed, kind, budgets):
    asked = asked_at_random(seed, kind, budgets)
    nodes, _ = random_tree(seed, SIZE, kind)
    check(nodes, asked)
    check([+x for x in nodes], asked[::-1])


@pytest.mark.parametrize(
    ("seed", "kind"), [(102, "ties"), (109, "general"), (112, "general"), (120, "ties")]
)
def test_a_question_that_earlier_ones_have_made_unlucky_is_asked_afresh(seed, kind):
    """A question about the value (seeds 102, 112) or a tuple (109, 120) needs the second try."""
    asked = asked_at_random(seed, KINDS[kind], (1, 2, 4, 8, 16))
    check(random_tree(seed, SIZE, KINDS[kind])[0], asked + asked[::-1])


@every_kind
@pytest.mark.parametrize("seed", range(20, 22))
def test_among_threads(seed, kind):
    asked = asked_at_random(seed, kind, (16, 2000))
    nodes, previous = random_tree(seed, SIZE, kind)[0], sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(check, [nodes] * 3, [asked, asked, asked[::-1]]))
    finally:
        sys.setswitchinterval(previous)


@every_kind
@pytest.mark.parametrize("seed", range(30, 32))
def test_after_interrupts(seed, kind):
    rng, interrupts = random.Random(seed), 0
    nodes, _ = random_tree(seed, SIZE, kind)
    for one in asked_at_random(seed, kind, (16, 2000)):
        for _ in range(3):
            try:
                one.answer(nodes, interrupt_at(int(2 ** rng.uniform(3, 13))))
            except KeyboardInterrupt:
                interrupts += 1
        one.check(nodes)
    assert interrupts > 20
