"""The rule that a used object refuses nothing that a fresh one answers."""


class Question:
    """One request by the user, and whether what earlier requests had left has changed its course.

    Kept balls, and tuples that a stream holds already, change the precisions that are tried. Near
    the limit of the budget, the new ones may give up where the old ones would just have succeeded.
    So a question that has had such help is asked once more, afresh, before it is refused.
    """

    __slots__ = ("has_had_help", "is_afresh")

    def __init__(self, is_afresh: bool = False) -> None:
        self.is_afresh, self.has_had_help = is_afresh, False

    def takes_help(self) -> bool:
        """Return whether to use something that an earlier question has left, and note it if so."""
        self.has_had_help = not self.is_afresh
        return self.has_had_help
