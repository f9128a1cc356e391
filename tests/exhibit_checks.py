import numpy as np

from tasks.render.workbook.cells import Cells
from tasks.render.workbook.layout import lay_out


def assert_adds_up(report):
    """Work out every printed formula, in every row and in the total, and the workbook's. Returns how many are printed."""
    assert Cells([table for sheet in lay_out(report) for table in sheet.tables]).fault_lines() == []
    checked = 0
    for exhibit in report.exhibits():
        numeric = [column for column in exhibit.columns if not any(isinstance(value, str) for value in column.values)]
        rows = {c.key: np.array([*c.values, exhibit.total_of(c) if exhibit.total else np.nan], float) for c in numeric}
        for column in numeric:
            names = {key: f"rows[{key!r}]" for key in rows}
            try:
                formula = column.formula.format_map(names).replace("^", "**")
            except KeyError:
                continue  # It needs a column that the data leave empty, and is not printed.
            if formula:
                with np.errstate(all="ignore"):
                    worked = eval(formula, {"rows": rows, "sqrt": np.sqrt})
                shown = np.isfinite(worked) & np.isfinite(rows[column.key])
                np.testing.assert_allclose(
                    rows[column.key][shown], worked[shown], rtol=1e-9, atol=1e-6, err_msg=exhibit.title
                )
                checked += bool(shown.any())
    return checked
