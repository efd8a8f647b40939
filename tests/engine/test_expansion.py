"""A tail takes its first tuples from the expansion that it continues, and no answer shows it."""

import copy
import random

import pytest

from mcf_streams import MCF, InputExhausted, Undecided, budget
from mcf_streams.engine import planning

from .. import loops
from ..oracles import Counted, typical


def test_a_loop_of_tails_starts_only_one_expansion(monkeypatch):
    starts, merged = [], planning.merged
    monkeypatch.setattr(planning, "merged", lambda x: (starts.append(x), merged(x))[1])
    assert loops.tails(MCF.random(2, 10, seed=1), 300) == loops.tails_of_a_convergent(300)
    assert len(starts) == 1


@pytest.mark.parametrize("algorithm", ["jacobi-perron", "brun", "selmer", "podsypanin"])
@pytest.mark.parametrize("text", ["17/23, 5/41", "sqrt(2), 1 + sqrt(2)", "1/pi, 1/3", "1/e, pi"])
def test_tails_of_tails_through_interruptions_and_ends(text, algorithm):
    x = MCF(text).using(algorithm)
    for _ in range(25):
        if len(x.take(3)) < 3:
            break
        x = x.tail(1)
        alone = copy.copy(x)
        assert [x.take(n) for n in (1, 4, 300)] == [alone.take(n) for n in (1, 4, 300)]


def test_the_tail_of_an_inadmissible_stream_has_its_own_tuples():
    x = MCF.from_quotients(iter([(3,), (2,), (1,)]))
    assert x.take(5) == [(3,), (2,), (1,)] and x.tail(1).take(5) == [(3,)]


def test_a_refusal_counts_from_the_start_of_the_tail():
    x = MCF("3 + 1/(7 + 1/(15 + 1/(4 * LambertW(e) + 2^-9000)))").tail(1).tail(1)
    with budget(1000), pytest.raises(Undecided) as refusal:
        x.take(5)
    assert (refusal.value.index, refusal.value.quotients) == (1, [(15,)])
    x = (MCF.from_quotients([3, 7, 15, 2, 9], truncated=True) + 1).tail(2)
    with pytest.raises(InputExhausted) as shortage:
        x.take(9)
    assert shortage.value.quotients == [(15,), (2,)]


def test_tails_read_a_generator_lazily():
    generator = Counted(typical(1, 3000, random.Random(1)))
    loops.tails(MCF.from_quotients(generator), 500)
    assert 500 <= generator.reads <= 2 * 500 + 32


def test_a_tail_takes_no_tuple_from_a_source_that_has_broken_its_promise():
    source = MCF.from_intervals(iter([MCF("pi").interval(40)[0], (5, 6)]))
    whole = source + 1
    tail = whole.tail(1)
    assert whole.take(5) == [(4,), (7,), (15,), (1,), (292,)]
    with pytest.raises(ValueError, match="contradicts"):
        source.interval(500)
    with pytest.raises(ValueError, match="contradicts"):
        tail.take(2)
