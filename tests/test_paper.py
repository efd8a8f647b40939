"""The worked examples of Miska, Murru and Romeo, with their intermediate matrices."""

import pickle

import pytest

from mcf_streams import MCF, InputExhausted, Undecided, bilinear, mobius, trace

from .oracles import SUM, repeating

E1 = mobius([[3, 0, 0], [0, -2, 0], [0, 0, 6]], MCF.periodic([(1, 1)], [(1, 0), (2, 1)]))
E3 = bilinear(
    [[[0, 0, 1], [0, 0, 0], [0, 1, 0]], [[0, 0, 0], [1, 0, 0], [0, 0, 0]], SUM[2]],
    MCF.periodic([(-2, 1)], [(1, 0), (2, 1)]),
    MCF.periodic([(-3, 0)], [(1, 1), (0, 0)]),
)


def transposed(Cs):
    return [[list(column) for column in zip(*C)] for C in Cs]


def test_twice_root_two():
    run = trace(2 * MCF.periodic([1], [2]), 1)
    assert [step.state for step in run.steps] == [
        [[2, 2], [1, 0]],
        [[6, 2], [2, 1]],
        [[14, 6], [5, 2]],
        [[5, 2], [4, 2]],
    ]
    assert (run.quotients, run.inputs) == ([(2,)], [3])


def test_e1():
    run = trace(E1, 7)
    assert run.quotients == E1.take(7) == list(zip([0, 2, 2, 2, 1, 5, 2], [-1, 1, 0, 2, 1, 3, 1]))
    assert run.inputs == [3, 5, 8, 8, 9, 11, 13]
    assert [(step.move, step.state) for step in run.steps[:7]] == [
        ("input", [[3, 3, 0], [-2, 0, -2], [6, 0, 0]]),
        ("input", [[3, 3, 3], [-4, -2, 0], [6, 6, 0]]),
        ("input", [[12, 3, 3], [-10, -4, -2], [18, 6, 6]]),
        ("output", [[18, 6, 6], [12, 3, 3], [8, 2, 4]]),
        ("input", [[24, 18, 6], [15, 12, 3], [12, 8, 2]]),
        ("input", [[72, 24, 18], [45, 15, 12], [34, 12, 8]]),
        ("output", [[34, 12, 8], [4, 0, 2], [11, 3, 4]]),
    ]


def test_e2():
    assert [(s.move, s.quotient, s.state) for s in trace(E1, 2, partial=True).steps[4:]] == [
        ("partial", (1, 0), [[10, 4, 2], [12, 3, 3], [8, 2, 4]]),
        ("input", (1, 0), [[12, 10, 4], [15, 12, 3], [12, 8, 2]]),
        ("partial", (1, 1), [[0, 2, 2], [3, 4, 1], [12, 8, 2]]),
        ("input", (2, 1), [[4, 0, 2], [11, 3, 4], [34, 12, 8]]),
        ("output", (2, 1), [[34, 12, 8], [4, 0, 2], [11, 3, 4]]),
    ]


def test_e3():
    run = trace(E3, 7)
    expected = list(zip([-2, 7, 36, 1, 3, 4, 2], [-3, 7, 26, 0, 0, 0, 1]))
    assert run.quotients == E3.take(7) == trace(E3, 7, partial=True).quotients == expected
    assert run.inputs == [20, 48, 72, 72, 80, 84, 88]
    # We keep x on the left throughout. The paper transposes after each input.
    assert run.steps[0].state == [
        [[0, 1, -2], [0, 0, 1], [0, 0, 0]],
        [[1, 0, 0], [0, 0, 0], [1, 0, 0]],
        [[0, 0, 1], [0, 0, 0], [0, 0, 0]],
    ]
    assert transposed(run.steps[1].state) == [
        [[-2, 1, 0], [0, 0, 0], [1, 0, 0]],
        [[-3, 0, -3], [1, 0, 1], [0, 0, 0]],
        [[1, 0, 0], [0, 0, 0], [0, 0, 0]],
    ]
    assert transposed(run.steps[5].state) == [
        [[0, 0, 0], [-2, -1, -1], [-5, -2, -2]],
        [[5, 2, 1], [-10, -4, -2], [-15, -6, -3]],
        [[0, 0, 0], [3, 1, 1], [3, 1, 1]],
    ]
    assert transposed(run.steps[19].state) == [  # the paper misprints -5620
        [[-2707, -2149, -705], [-718, -570, -187], [-1436, -1140, -374]],
        [[-7080, -5620, -1840], [-1770, -1405, -460], [-3894, -3091, -1012]],
        [[2453, 1947, 638], [669, 531, 174], [1338, 1062, 348]],
    ]
    assert run.steps[20].state == [
        [[2453, 669, 1338], [1947, 531, 1062], [638, 174, 348]],
        [[2199, 620, 1240], [1745, 492, 984], [571, 161, 322]],
        [[279, 237, 120], [221, 188, 95], [74, 62, 32]],
    ]


def test_no_output_before_the_first_input():
    x = mobius([[3, 4], [2, 3]], MCF("-sqrt(2)"))
    assert trace(x, 5).quotients == x.take(5) == [(-2,), (1,), (1,), (2,), (2,)]


def test_the_bound_on_steps_returns_what_was_found():
    run = trace(E1, 7, max_steps=7)
    assert (len(run.steps), run.quotients) == (7, [(0, -1), (2, 1)])


def test_a_stall_raises_unless_the_steps_are_bounded():
    two = MCF.from_quotients(repeating([1], [2])) * repeating([1], [2])
    assert trace(two, 1, max_steps=50).quotients == []
    with pytest.raises(Undecided, match="max_steps"):
        trace(two, 1)


def test_a_trace_of_finite_and_truncated_inputs():
    assert trace(MCF("1/2") + MCF("1/3"), 9).quotients == [(0,), (1,), (5,)]
    assert trace(MCF(3, "sqrt(2)"), 4).quotients == [(3, 1), (2, 0), (2,), (2,)]
    with pytest.raises(InputExhausted) as caught:
        trace(MCF.from_quotients([3, 7, 15, 1], truncated=True) + 1, 9)
    assert caught.value.quotients == [(4,), (7,), (15,)][: len(caught.value.quotients)] != []


def test_a_tree_runs_as_written():
    x, y, z = (MCF(f"cbrt({d})", f"cbrt({d * d})") for d in (2, 3, 5))
    run = trace((x + y) * z, 8)
    assert run.quotients == [(4, 10), (1, 0), (1, 0), (2, 0), (2, 0), (1, 1), (40, 20), (1, 0)]
    inner = [s.quotient for s in run.steps if (s.node, s.move) == (0, "output")]
    assert inner == [s.quotient for s in run.steps if (s.node, s.operand) == (1, 0)]
    assert inner == (x + y).take(len(inner))
    assert run.steps[-1] == list(run.steps)[-1]
    assert run.steps[9:2:-3] == list(run.steps)[9:2:-3]
    assert list(pickle.loads(pickle.dumps(run)).steps) == list(run.steps)


def test_adaptive_reading_spares_the_fast_operand():
    total = MCF.random(2, 10, seed=1) + MCF.random(2, 10**6, seed=2)
    strict, adaptive = trace(total, 2000), trace(total, 2000, adaptive=True)
    assert strict.quotients == adaptive.quotients
    assert strict.inputs[-1] / 2000 == pytest.approx(1.72, abs=0.08)
    assert adaptive.inputs[-1] / 2000 <= 1.15
