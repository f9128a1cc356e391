"""Look for the reader's findings by their codes, figures and places."""

import pytest

import reserve_study
from tests.messages import messages


def refusal(source, **settings):
    """The `InputError` that reading raises."""
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.read(source, **settings)
    return caught.value


def found(source, code, place="", **figures):
    """The findings of a book or an error that have this code and these figures, and whose place ends with `place`."""
    return [
        finding
        for finding in source.findings
        if finding.where.endswith(place)
        and any(each.code is code and figures.items() <= each.figures.items() for each in messages(finding))
    ]
