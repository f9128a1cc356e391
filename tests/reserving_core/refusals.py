"""What a method refused or warned of, by code and figures."""

from contextlib import contextmanager

import pytest

from reserving_core.refusal import NotApplicable, active_messages


@contextmanager
def refused(message):
    """The block is refused with the code and figures of `message`."""
    with pytest.raises(NotApplicable) as raised:
        yield
    assert parts(raised.value.refusal) == parts(message)


def parts(message):
    return message.code, message.figures


def cautions(result):
    """The figures of each caution that holds, by code."""
    return dict(map(parts, active_messages(result.cautions)))
