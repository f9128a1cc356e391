"""The run-off of carried reserves (Proska, 2007), on annual triangles."""

import numpy as np

from reserving_core.arrays import Array
from reserving_core.experience import Experience

RUN_OFF = (
    "year_end_reserve",
    "year_end_development",
    "first_reserve",
    "first_ultimate",
    "first_development",
    "premium",
)


def run_off(whole: Experience, origins: int) -> dict[str, Array]:
    """Each of `RUN_OFF` for the first `origins` years, shape (..., origins). Positive development is adverse.

    Development is the latest booked ultimate less the one booked then. A year-end covers the origins up to it.
    """
    booked, paid = (whole.triangle(measure).values[..., :origins, :] for measure in ("incurred", "paid"))
    latest, last = whole.diagonal("incurred")[..., :origins], booked.shape[-1] - 1
    reserves, developments = [], []
    for year in range(origins):
        rows = np.arange(year + 1)
        columns = np.minimum(year - rows, last)
        reserves.append((booked - paid)[..., rows, columns].sum(axis=-1))
        developments.append((latest[..., rows] - booked[..., rows, columns]).sum(axis=-1))
    return {
        "year_end_reserve": np.stack(reserves, axis=-1),
        "year_end_development": np.stack(developments, axis=-1),
        "first_reserve": booked[..., 0] - paid[..., 0],
        "first_ultimate": booked[..., 0],
        "first_development": latest - booked[..., 0],
        "premium": whole.diagonal("premium")[..., :origins],
    }
