"""Balls that were kept beside a very coarse source must not hold later questions back."""

from itertools import count, repeat

from mcf_streams import MCF
from mcf_streams.engine.enclosure import Enclosure

from ..trees import chain


def test_balls_of_precision_zero_are_refined(monkeypatch):
    x, expected = chain(MCF("pi"), 10), chain(MCF("pi"), 10).take(100)
    assert x + MCF.from_intervals(repeat((0, 4))) < 100
    rounds, one_round = count(), Enclosure._round

    def counted_round(*arguments):
        assert next(rounds) < 20
        return one_round(*arguments)

    monkeypatch.setattr(Enclosure, "_round", counted_round)
    assert x.take(100) == expected
