"""Pickles and copies of deep trees that share their nodes."""

import copy
import io
import math
import pickle

import pytest

from mcf_streams import MCF


def complete_quotients(count):
    values = [MCF("pi")]
    for (a,) in values[0].take(count):
        values.append(1 / (values[-1] - a))
    return values


@pytest.mark.parametrize("order", [1, -1])
def test_a_list_of_a_loops_values_is_hardly_longer_than_its_last(order):
    values = complete_quotients(1000)
    data = pickle.dumps(values[::order])
    assert len(data) < 2 * len(pickle.dumps(values[-1]))
    for copies in pickle.loads(data)[::order], copy.deepcopy(values[::order])[::order]:
        assert [(math.floor(x),) for x in copies[-3:]] == MCF("pi").take(1001)[-3:]
        assert copies[-1]._expr.operands[0].operands[0] is copies[-2]._expr


def test_picklers_that_take_turns_each_get_the_whole_tree():
    values, files = complete_quotients(3000), [io.BytesIO(), io.BytesIO()]
    picklers = list(map(pickle.Pickler, files))
    turns = [(0, 1), (1, 1000), (0, 1001), (0, 2000), (1, 2001), (1, 3000), (0, 3000)]
    for who, i in turns:
        picklers[who].dump(values[i])
    readers = [pickle.Unpickler(io.BytesIO(file.getvalue())) for file in files]
    digits = MCF("pi").take(3001)
    assert [readers[who].load()[0] for who, _ in turns] == [digits[i] for _, i in turns]
