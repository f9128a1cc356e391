"""The chain ladder."""

import numpy as np

from reserving_core.arrays import Array
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working
from reserving_core.refusal import Caution, refuse_where
from reserving_core.triangle import Triangle, in_words


def latest_working(measure: str, latest: Array) -> Working:
    return Working("latest", f"{in_words(measure).capitalize()} to date", latest)


def require_development(pattern: Pattern) -> None:
    """Refuse a single column with no tail, which would pass for a book with nothing left to pay."""
    if pattern.settings.tail.method == "given" and not pattern.settings.tail.factor:
        pattern.calendar.require_steps()


def require_losses(triangle: Triangle) -> None:
    """Refuse a range for a book with no amounts, which would pass for a certain zero."""
    refuse_where((triangle.latest == 0).all(axis=-1), MethodCode.NOTHING_TO_VARY, measure=triangle.measure)


def chain_ladder(triangle: Triangle, pattern: Pattern) -> Estimate:
    """Ultimate = latest x factor to ultimate.

    >>> from reserving_core.development.pattern import develop
    >>> paid = Triangle.from_rows([[100, 150, 165], [100, 170], [120]], 2022)
    >>> chain_ladder(paid, develop(paid)).reserve.round(1).tolist()
    [0.0, 17.0, 91.2]
    """
    latest, to_ultimate, measure = triangle.latest, pattern.origin_to_ultimate, triangle.measure
    require_development(pattern)
    pattern.require(latest != 0)
    ultimate = latest * np.where(latest == 0, 0.0, to_ultimate)
    origins = triangle.calendar.origins
    active = (latest != 0).any(axis=-1, keepdims=True)
    cautions = (
        Caution(
            active & (latest == 0) & (to_ultimate != 1), MethodCode.PROJECTED_FROM_ZERO, origins, {"measure": measure}
        ),
        Caution((latest < 0) & (to_ultimate > 1), MethodCode.PROJECTED_FROM_NEGATIVE, origins, {"measure": measure}),
    )
    workings = (
        latest_working(triangle.measure, latest),
        Working("to_ultimate", "Factor to ultimate", to_ultimate, "factor"),
        Working("ultimate", "Ultimate", ultimate, formula="{latest} * {to_ultimate}"),
    )
    return Estimate(
        triangle.calendar, triangle.measure, latest, ultimate, workings, pattern,
        cautions=pattern.cautions + cautions,
    )  # fmt: skip
