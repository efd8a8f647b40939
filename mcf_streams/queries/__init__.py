"""What a user asks of a value: tuples, convergents, periods, order, digits, closed forms."""
