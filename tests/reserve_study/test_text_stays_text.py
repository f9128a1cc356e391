"""No name that a user chose becomes a formula, in any file that a spreadsheet opens."""

import csv
import io

import openpyxl
import pandas as pd
import pytest

from tasks.runs.files import csv_bytes
from tests.recording import record_close, record_study
from tests.workbook_cases import write_close

pytestmark = pytest.mark.usefixtures("without_html")
RISKY = ["=1+1", "+1+1", "-1+1", "@SUM(1)", " =1+1", "\t=1+1", "\n=1+1"]


def read(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("kind", [object, "str", "category"])
def test_cells_and_headers_of_a_csv(kind):
    frame = pd.DataFrame({"=name": pd.Series([*RISKY, "a\r=1+1"], dtype=kind), "amount": -1.5})
    rows = [*([f"'{each}", "-1.5"] for each in RISKY), ["a\n=1+1", "-1.5"]]
    assert read(csv_bytes(frame, for_excel=False).decode()) == [["'=name", "amount"], *rows]


def test_a_closes_files_and_a_query(tmp_path, reserve):
    path = write_close(tmp_path, "held")
    losses = tmp_path / "losses.csv"
    losses.write_text(losses.read_text().replace("home", "=HOME(1)"))
    path.write_text(path.read_text() + "  accounts: {expense: '+Losses', reserve: '@Reserve'}\n")
    record_study(path)
    folder = record_close(path)[1].folder
    journal = {cell for row in read((folder / "journal.csv").read_text()) for cell in row}
    assert {"'=HOME(1)", "'+Losses", "'@Reserve"} <= journal
    cells = [cell for sheet in openpyxl.load_workbook(folder / "exhibits.xlsx") for row in sheet for cell in row]
    named = {(cell.value, cell.data_type) for cell in cells if cell.value in ("=HOME(1)", "+Losses", "@Reserve")}
    assert named == {("=HOME(1)", "s"), ("+Losses", "s"), ("@Reserve", "s")}
    run = reserve("runs", "sql", 'SELECT min(segment) AS "-x" FROM selection', "--study", path)
    assert read(run.stdout) == [["'-x"], ["'=HOME(1)"]]
