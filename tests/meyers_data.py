"""The data of Meyers' (2019) examples, for tests and benchmarks."""

from functools import cache

import numpy as np
import pandas as pd

from reserving_core.calendar import Calendar
from reserving_core.experience import Experience
from reserving_core.triangle import Triangle
from tasks.ingest.duck import connect
from tasks.ingest.reading.cas import database_cells


@cache
def squares(vintage):
    """The CAS segments with a full square: their names, and each measure with shape (segments, 10, 10)."""
    with connect() as connection:
        cells = database_cells(connection, vintage)
    cells = cells[cells["valued"] - cells["origin"] < 120]
    cells = cells[cells.groupby("segment")["amount"].transform("count") == 400]
    values = {key: rows["amount"].to_numpy().reshape(-1, 10, 10) for key, rows in cells.groupby("measure")}
    return cells["segment"].unique().tolist(), values | {"reported": values["incurred"] - values["bulk"]}


def cas_batch(names, vintage=1997):
    """Segments such as `commercial_auto / 353` as known at the valuation, and each measure's total at lag 10."""
    every, values = squares(vintage)
    calendar, members = Calendar.annual(vintage - 9, 10), [every.index(name) for name in names]
    full = {key: values[key][members] for key in ("paid", "reported", "incurred")}
    triangles = {key: Triangle(np.where(calendar.known, each, np.nan), calendar, key) for key, each in full.items()}
    batch = Experience(triangles, {"premium": values["premium"][members, :, 0]}, tuple(names))
    return batch, {key: each[..., -1].sum(axis=-1) for key, each in full.items()}


def case_study(folder):
    """The 16 x 16 triangles of Wolf and Miller, rounded to whole numbers as Meyers has them."""
    calendar = Calendar.annual(2002, 16)
    files = {"paid": "LL_Paid_Triangle.csv", "reported": "LL_Incurred_Triangle.csv"}
    tables = {key: pd.read_csv(folder / name).to_numpy(float)[:16].round() for key, name in files.items()}
    triangles = {key: Triangle(each[:, 2:18], calendar, key) for key, each in tables.items()}
    return Experience(triangles, {"premium": tables["paid"][:, 1]})
