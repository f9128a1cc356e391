"""The Python API. It runs the pipeline's own steps, without the engine, and records nothing."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from flows.fit import Losses, run_fit, run_read
from flows.prepare import open_study
from tasks.ingest.book import Book
from tasks.study.quick_fit import Fit
from tasks.study.result import StudyResult


def read(source: Losses = None, *, valuation: date | str | None = None, **data: Any) -> Book:
    """Read losses into triangles.

    Args:
        source: A pandas frame or a file. Leave it out when `data` names the source, with `cas` or `sql`.
        valuation: The valuation date. Later data are left out. By default it is the latest date in the data.
        **data: Any key of a study file's `data`, such as `incremental` or `columns`.

    Returns:
        The triangles by segment, with the findings of the data review. Where the data have several components or
        bases, `experience(segment, component, basis)` gives those of one part.

    Raises:
        InputError: The data or the settings are bad. Its `findings` list every problem.

    >>> read(cas={"company": 1767, "lines": ["commercial_auto"]}).segments["commercial_auto"].calendar.ages[:3]
    (12, 24, 36)
    """
    return run_read(source, data, valuation=valuation)


def fit(
    source: Losses | Book = None,
    method: str = "chain_ladder",
    *,
    valuation: date | str | None = None,
    assumptions: Mapping[str, Any] | None = None,
    draws: int = 10_000,
    seed: int = 0,
    **data: Any,
) -> Fit:
    """Fit one method to every segment, or to each of its components and bases.

    Args:
        source: As for `read`, or a `Book` that `read` returned.
        method: A name that `reserve methods` lists, with a measure if it takes one, such as `mack:reported`.
        valuation: As for `read`.
        assumptions: Any keys of a study file's `defaults`, such as `{"development": {"paid": {"tail": 1.05}}}`.
            As there, an amount such as `a_priori` is for the loss on the first basis, and `components` and `bases`
            hold those of the other parts.
        draws: The number of draws, for a method that simulates.
        seed: The seed of the draws.
        **data: As for `read`.

    Returns:
        The estimates by segment. A segment that the method cannot fit is in `refusals`, with the reason.
        `totals(basis)` and `table(basis)` add a segment's parts with their signs, by default to net.

    Raises:
        InputError: As for `read`.

    >>> import pandas as pd
    >>> losses = pd.DataFrame({"origin": [2023, 2023, 2024], "age": [12, 24, 12], "paid": [100, 150, 120]})
    >>> fit(losses, "chain_ladder:paid").totals()["reserve"].tolist()
    [60.0]
    """
    assumptions = assumptions or {}
    return run_fit(source, method, data=data, assumptions=assumptions, valuation=valuation, draws=draws, seed=seed)


def study(path: str | Path) -> StudyResult:
    """Run a study as far as its selected reserves and their ranges, and write nothing.

    Args:
        path: The study file, or its folder.

    Returns:
        The selections. `summary(basis)` and `table(basis)` are by default net, where there is a net, and
        `positions()` has the rows of `positions.csv`.

    Raises:
        InputError: The study file or its data are bad.
    """
    from flows.study import analyse  # Late, since it loads the reports too.

    return analyse(open_study(Path(path)))
