"""What `reserve calibrate` prints."""

from collections.abc import Mapping
from dataclasses import asdict

import numpy as np

from reserving_core.calibration.parameters import Constants
from reserving_core.calibration.refit import Refit
from reserving_core.scores import log_errors, within
from tasks.document.model import Column, Exhibit


def constants_table(title: str, sets: Mapping[str, Constants]) -> Exhibit:
    columns = [Column(name, name, list(asdict(each).values()), "factor") for name, each in sets.items()]
    return Exhibit(title, "Constant", list(asdict(next(iter(sets.values())))), columns, numbered=False)


def refit_table(found: Refit) -> Exhibit:
    """Whether the refit does better on segments that it did not see."""
    rows = {"As supplied": found.before} | ({} if found.after is None else {"Refitted, cross-validated": found.after})
    errors = [log_errors(each, found.outcome) for each in rows.values()]
    sizes = [float(np.abs(each).mean()) for each in errors]
    columns = [
        Column("cases", "Tests", [len(found.outcome)] * len(rows), "count"),
        Column("close", "Within 20%", [within(each, found.outcome, 0.2).mean() for each in rows.values()], "percent"),
        Column("error", "Mean log error", sizes, "factor"),
        Column("bias", "Median bias", [np.expm1(np.median(each)) for each in errors], "percent"),
    ]
    if found.after is None:
        verdict = "With one segment the refit cannot be tested, so there is no evidence that it does better."
    elif sizes[1] < sizes[0]:
        verdict = "The refit did better on segments left out of it. With few segments, that may be chance."
    else:
        verdict = "The refit did no better on segments left out of it, so keep the constants as supplied."
    return Exhibit("In hindsight, on your data", "Constants", list(rows), columns, notes=[verdict], numbered=False)
