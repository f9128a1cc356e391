"""From the variances of an estimate to its standard errors, and a lognormal for its total."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array
from reserving_core.codes import MethodCode
from reserving_core.distribution import Lognormal
from reserving_core.estimate import Estimate, Working
from reserving_core.refusal import Caution


def with_variances(
    central: Estimate, process: Array, estimation: Array, total: Array, *, on_ultimate: bool = False
) -> Estimate:
    """`process` and `estimation` are variances by origin, and `total` is the total's standard error."""
    reserve = central.total_reserve
    forced = np.asarray((reserve <= 0) & (total > 0) & (not on_ultimate))
    base = np.where(forced | on_ultimate, central.latest.sum(axis=-1), 0.0)
    errors = (
        Working("process", "Process error", np.sqrt(process), "number"),
        Working("estimation", "Estimation error", np.sqrt(estimation), "number"),
    )
    moved = Caution(forced, MethodCode.LOGNORMAL_ON_ULTIMATE)
    return replace(
        central,
        workings=central.workings + errors,
        standard_error=np.sqrt(process + estimation),
        total_standard_error=total,
        distribution=Lognormal(reserve, total, base),
        cautions=(*central.cautions, moved),
    )
