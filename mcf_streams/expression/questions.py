"""Ensures that cached results never make a query fail that would succeed without them."""


class Question:
    """One query by the user, with a record of whether it has used results cached by earlier ones.

    Cached balls, and tuples that a stream has read already, change the precisions that are tried.
    Near the limit of the budget, that can turn a success into a failure. So a query that has used
    them is retried without them (`is_afresh`) before it raises.
    """

    def __init__(self, is_afresh: bool = False) -> None:
        self.is_afresh, self.has_had_help = is_afresh, False

    def takes_help(self) -> bool:
        """Return whether this query may use cached results, and if so record that it has."""
        self.has_had_help = not self.is_afresh
        return self.has_had_help
