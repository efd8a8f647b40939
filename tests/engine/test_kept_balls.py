"""A large tree keeps what earlier questions have found. No answer may show that it does."""

import math
import pickle
import random
from fractions import Fraction
from itertools import count

import pytest
from flint import arb

from mcf_streams import MCF, InputExhausted, Undecided, trace
from mcf_streams.engine.enclosure import Enclosure
from mcf_streams.engine.evaluation import kept_balls
from mcf_streams.expression import rewriting
from mcf_streams.expression.questions import Question
from mcf_streams.expression.transforms import Transform
from mcf_streams.support.graph import postorder

from .. import loops
from ..oracles import Counted, repeating
from ..random_trees import ON_GENERATORS, random_tree
from ..trees import chain

ALL = loops.SEVEN | loops.WITH_A_TEST | loops.OTHERS | loops.AT_TIES | {"Engel's": loops.ENGEL}


@pytest.mark.parametrize("name", ALL)
def test_a_loop_agrees_with_an_independent_computation(name):
    loop, expected = ALL[name]
    assert loop(200) == expected(200)


@pytest.mark.parametrize("name", [name for name in ALL if name != "Engel's"])
def test_a_step_of_a_loop_visits_a_few_nodes(name, monkeypatch):
    visits = count()
    for owner, method in (Transform, "bound"), (Transform, "exact"), (rewriting, "_composed"):
        function = getattr(owner, method)
        monkeypatch.setattr(owner, method, lambda *a, f=function: (next(visits), f(*a))[1])
    ALL[name][0](500)
    assert next(visits) < 50 * 500  # evaluating afresh would take 250 or more a step


@pytest.mark.parametrize("seed", range(10))
def test_questions_read_within_twice_what_the_paper_needs_for_the_dearest(seed):
    rng = random.Random(seed)
    (nodes, ours), (copies, papers) = (random_tree(seed, 24, ON_GENERATORS) for _ in range(2))
    compared = 0
    for _ in range(12):
        i, n = rng.randrange(2, 24), rng.choice([1, 1, 3, 40, 150])
        try:
            expected = trace(copies[i], n).quotients
        except Undecided:  # the paper's algorithm stalls on an exact result
            continue
        assert math.floor(nodes[i]) == expected[0][0] and nodes[i].take(n) == expected
        assert all(us.reads <= 2 * paper.reads + 32 for us, paper in zip(ours, papers))
        compared += 1
    assert compared >= 6


def test_small_questions_do_not_creep_through_a_stream():
    generator = Counted(repeating([], [1]))
    x = chain(MCF.from_quotients(generator))
    for k in range(30):
        assert math.floor(x + k) == k
    assert generator.reads <= 32


def longest_kept(x):
    return max(kept.bits for node in postorder(x._expr) if (kept := kept_balls.get(node)))


def test_a_long_run_leaves_no_long_balls_behind():
    x = chain(MCF("pi"))
    assert len(x.take(50_000)) == 50_000 and x.interval(30_000)
    assert longest_kept(x) <= 2**15


def test_questions_that_fail_do_not_raise_the_precision_for_ever():
    x = chain(MCF.approximate("3.14159"))
    for _ in range(30):
        with pytest.raises(InputExhausted):
            (+x).take(50)
    assert longest_kept(x) <= 2**14


def test_a_trial_with_exact_sources_keeps_nothing():
    x = chain(MCF.approximate("3.14159"), 8)
    with pytest.raises(InputExhausted):
        x.take(50)
    (ball,) = Enclosure(x._expr, Question()).refine(64)
    assert all(ball.contains(arb(float(chain(MCF(t), 8)))) for t in ["3.141581", "3.141599"])


@pytest.mark.parametrize(
    "source",
    [
        lambda: MCF.from_intervals(
            iter([(Fraction(1, 3), Fraction(1, 3) + Fraction(1, 4**99)), (1, 2)])
        ),
        lambda: MCF.generalized(0, iter([(1, 5)] * 60 + [(99, 1)]), worpitzky=2),
    ],
)
def test_a_contradiction_voids_the_balls_that_were_kept(source):
    x = chain(t := source())
    assert math.floor(x) == 0
    with pytest.raises(ValueError, match=r"contradicts|breaks"):
        t.interval(500)
    with pytest.raises(ValueError, match=r"contradicts|breaks"):
        math.floor(x)


def test_a_pole_inside_a_long_chain_is_not_merged_away():
    for start in MCF("sqrt(4)") * MCF("pi") / MCF("pi"), MCF.from_quotients(iter([2])):
        x = 1 / (start - 2)
        for _ in range(30):
            x = 1 / (x + 1)
        for question in math.floor, bool, lambda y: y.take(1):
            with pytest.raises(ZeroDivisionError):
                question(x)


def test_the_tree_is_shown_and_copied_as_it_was_written():
    x, fresh = chain(MCF("pi"), 9), chain(MCF("pi"), 9)
    before = pickle.dumps(x)
    assert math.floor(x) == 0 and x == +x and x.take(5)
    assert x.tree() == fresh.tree() and pickle.dumps(x) == before
    assert trace(x, 3).steps[:] == trace(fresh, 3).steps[:]
