"""Two ways to get tuples besides `take`: in slices of random lengths, and from a bare node."""


def in_chunks(x, n, rng):
    done, found = 0, []
    while done < n:
        stop = min(n, done + rng.choice([1, 2, 7, 40, 300]))
        found += x[done:stop]
        done = stop
    return found


def drive(node, *sources):
    """The outputs of a bare node."""
    try:
        message = next(node)
        while True:
            if isinstance(message, int):
                message = node.send(next(sources[message], ()))
            else:
                yield message
                message = next(node)
    except StopIteration:
        return
