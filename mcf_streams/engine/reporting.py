"""Shows progress from inside a long move of the block gear."""

from typing import cast

from ..kernel.matrices import Vector
from ..kernel.rules import Block, Rule
from ..support.progress import Progress


class _Reporting:
    """A rule that counts the tuples of its leaves. That leaves out a few single steps."""

    def __init__(self, rule: Rule, progress: Progress, done: int) -> None:
        self._rule, self._progress, self._done = rule, progress, done

    def __getattr__(self, name: str) -> object:
        return getattr(self._rule, name)

    def leaf(self, v: Vector, limit: int) -> Block:
        block = self._rule.leaf(v, limit)
        self._done += len(block.tuples)
        self._progress.reach(self._done)
        return block


def reporting(rule: Rule, progress: Progress | None, done: int) -> Rule:
    return cast(Rule, _Reporting(rule, progress, done)) if progress else rule
