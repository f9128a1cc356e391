"""The segments in the order in which they need a look."""

import numpy as np
import pandas as pd

from tasks.study.against_expected import surprise
from tasks.study.result import StudyResult


def ranked_segments(result: StudyResult) -> pd.DataFrame:
    """Today's segments, by the largest of three amounts, which is their `size`. The study must have its change.

    Those are prior-year development either way, actual less expected either way, and a shortfall in the carried
    reserve. The second catches a segment whose selections have absorbed what emerged.
    """
    assert result.change is not None, "there is no prior study"
    on = result.bases[result.change_bases[1]] if result.change_bases else result.headline
    names = pd.Index([each.name for each in on.segments], name="segment")
    totals = result.change.groupby("segment")[["prior_years", "prior_years_unpaid"]].sum(skipna=False).reindex(names)
    emerged = result.against_expected
    frame = pd.DataFrame(
        {
            "prior_year_development": totals["prior_years"],
            "prior_years_unpaid": totals["prior_years_unpaid"],
            "actual_less_expected": np.nan if emerged is None else surprise(emerged, "segment").reindex(names),
            "carried_less_unpaid": [each.carried - each.totals["unpaid"] for each in on.segments],
        }
    )
    sizes = frame[["prior_year_development", "actual_less_expected"]].abs().assign(short=-frame["carried_less_unpaid"])
    return frame.assign(size=sizes.max(axis=1)).sort_values("size", ascending=False, kind="stable")
