"""An error is dropped only if it comes again."""

import pytest

from mcf_streams.support.retrying import raise_unless_it_recurs

FAULT, INTERRUPTION = KeyError("a fault"), OSError("from a signal's handler")


def raising(*errors):
    """Returns a function that raises these errors, one at each call, and nothing after them."""
    waiting = list(errors)

    def retry():
        if waiting:
            raise waiting.pop(0)

    return retry


def test_a_fault_that_comes_again_is_dropped():
    assert raise_unless_it_recurs(FAULT, raising(KeyError("the same fault"))) is None


@pytest.mark.parametrize(
    "errors", [[INTERRUPTION], [INTERRUPTION, FAULT, FAULT], [FAULT, INTERRUPTION, FAULT]]
)
def test_an_interruption_comes_out_whichever_try_it_has_hit(errors):
    with pytest.raises(OSError, match="handler"):
        raise_unless_it_recurs(errors[0], raising(*errors[1:]))


def test_what_has_timed_out_is_not_tried_again():
    with pytest.raises(TimeoutError):
        raise_unless_it_recurs(TimeoutError(), lambda: pytest.fail("it might never end"))
