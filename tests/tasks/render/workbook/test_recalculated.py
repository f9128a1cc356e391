"""LibreOffice works out every formula afresh, and must reach the product's figures, before an edit and after it."""

from datetime import date

import openpyxl
import pytest
from pytest import approx

from flows.close import run_close
from flows.picks import read_picks
from flows.study import run_study
from tasks.editing.codes import EditCode
from tasks.editing.sheets import open_workbook
from tasks.editing.starter import write_demo
from tasks.render.codes import RenderCode
from tests.group_book import GROUPS, PAID_ONLY, scaled_frames, write_group
from tests.messages import says
from tests.recording import record_close, record_study
from tests.spreadsheets import edited, figures, find, needs_libreoffice, recalculated, results, texts
from tests.workbook_cases import CLOSES, STUDIES, write_close, write_study

pytestmark = [pytest.mark.slow, needs_libreoffice, pytest.mark.usefixtures("without_html")]
SUMMARY = ("Summary", "Unpaid by segment")
FOLLOW = ("summary", "bases", "components/", "by ", "range", "booked", "result", "ultimates", "reserves", "emerged/", "basis", "methods", "weights", "factors/", "method/", "inflation")  # fmt: skip
PURPLE = "FF7030A0"


def draft(path, folder):
    (run_close if "\nclose:\n  segments:" in path.read_text("utf-8") else run_study)(path, folder, draft=True)
    return folder / "exhibits.xlsx"


def cells(path):
    """Each exhibit's cells as they were written, with their sheet, row and column."""
    for table in open_workbook(path).record.tables:
        for cell in table.cells:
            yield table, cell, (table.sheet, table.first + cell.row + 1, table.starts[cell.column] + 1)


def edit_every_kind(source, target):
    """Two factors of each pattern, the last pattern's tail, some ratios, each override, and one origin's weights."""
    book, found = openpyxl.load_workbook(source), [each for each in cells(source) if each[1].setting]
    tails = [cell for _, cell, _ in found if cell.setting[0] == "tail"]
    for table, cell, (sheet, row, column) in found:
        kind, value, last = cell.setting[0], cell.value, len(table.heads) - 2
        if kind == "factor" and cell.column in (1, last) and isinstance(value, float):
            book[sheet].cell(row, column).value = round(value * (1.25 if cell.column == 1 else 1.004), 4)
        elif kind == "tail" and cell is tails[-1]:
            book[sheet].cell(row, column).value = 1.03
        elif kind == "override" or (kind in ("a_priori", "expected") and cell.row >= len(table.labels) - 3):
            book[sheet].cell(row, column).value = round(value * 1.1, 3)
        elif kind == "weight" and cell.row == 3 and last:
            book[sheet].cell(row, column).value = {0: 0.3, 1: 0.7}.get(cell.column, 0)
    book.save(target)
    return target


def same(found, wanted):
    return found == approx(wanted, rel=1e-9, abs=1e-7) if isinstance(wanted, float) else (found or "") == (wanted or "")


@pytest.fixture(scope="module")
def cases(tmp_path_factory, without_html):
    """By name: the study file, its workbook, and LibreOffice's of that as written and as edited."""
    root, made, queue = tmp_path_factory.mktemp("cases"), {}, []
    for name in (*STUDIES, *CLOSES):
        path = (write_close if name in CLOSES else write_study)(root / name, name)
        if name in CLOSES:
            record_study(path)
        if name == "held":  # So that the second quarter has a year to date.
            record_close(path, valuation=date(2024, 3, 31))
        made[name] = path, (book := draft(path, root / name / "first"))
        queue += [edited(book, root / f"{name}.xlsx"), edit_every_kind(book, root / f"{name}-edited.xlsx")]
    saved = recalculated(root, *queue)
    return {name: (*made[name], *saved[2 * n : 2 * n + 2]) for n, name in enumerate(made)}


@pytest.mark.parametrize("name", [*STUDIES, *CLOSES])
def test_every_cell_recalculates_to_the_products_figure(cases, name):
    path, written, saved, _ = cases[name]
    book, everything = figures(saved), list(cells(written))
    assert not says(texts(book, "1 Summary"), RenderCode.FORMULAS_HELD_AS_VALUES)
    assert sum(bool(cell.formula) for _, cell, _ in everything) > 150
    wrong = [(t.heading, c) for t, c, (sheet, *at) in everything if not same(book[sheet].cell(*at).value, c.value)]
    assert wrong == []
    assert "EDITED" not in texts(book, "1 Summary")
    untouched = read_picks(saved, path)
    assert (untouched.changes, untouched.findings) == ([], [])


@pytest.mark.parametrize("name", [*STUDIES, *CLOSES])
def test_an_edit_moves_every_formula_to_what_the_product_gives_for_it(cases, name):
    path, written, _, saved = cases[name]
    text = path.read_text("utf-8")
    picked = read_picks(saved, path)
    rerun = draft(path, path.parent / "second")
    path.write_text(text, "utf-8")
    assert len(picked.changes) > 1
    assert [
        each
        for each in picked.findings
        if each.code not in (EditCode.OLD_REASON_DROPPED, EditCode.PICKS_WITHOUT_REASON)
    ] == []
    wanted = {(t.name, t.labels[c.row], t.keys[c.column]): c.value for t, c, _ in cells(rerun)}
    book, colours, wrong, moved = figures(saved), openpyxl.load_workbook(written), [], 0
    for table, cell, (sheet, *at) in cells(written):
        colour, key = colours[sheet].cell(*at).font.color, (table.name, table.labels[cell.row], table.keys[cell.column])
        if table.name.rpartition(" / ")[2].split("/", 1)[-1].startswith(FOLLOW) or table.name.startswith(FOLLOW):
            if colour and colour.rgb == PURPLE:
                continue
            moved += not same(cell.value, wanted.get(key))
            wrong += (
                [] if same(found := book[sheet].cell(*at).value, wanted.get(key)) else [(key, found, wanted.get(key))]
            )
    assert wrong == []
    assert moved > 10
    assert "EDITED" in texts(book, "1 Summary")


DEMO_PICKS = {
    "factor": (
        [("Private passenger auto", "Paid link ratios", "Selected", "60-72", 1.05)],
        ("        latest: 5\n", "        latest: 5\n        picks: {60: 1.05}\n"),
    ),
    "tail": (
        [("Workers compensation", "Reported link ratios", "Selected", "Tail", 1.06)],
        ("open case reserves.\n", "open case reserves.\n      reported: {tail: 1.06}\n"),
    ),
    "a_priori": ([("Private passenger auto", "A priori", 2007, "A priori loss ratio", 0.75)], ("2007: 0.66", "2007: 0.75")),
    "weights": (
        [
            ("Other liability", "Weights", year, method, weight)
            for year in (2006, 2007)
            for method, weight in (("Bornhuetter-Ferguson, paid", 0.6), ("Bornhuetter-Ferguson, reported", 0.15))
        ],
        ("bf:paid: 0.25, bf:reported: 0.5,", "bf:paid: 0.6, bf:reported: 0.15,"),
    ),
}  # fmt: skip


def test_the_demos_summary_is_that_of_results_json_before_and_after_each_pick(tmp_path):
    path = write_demo(tmp_path, "study")
    text = path.read_text("utf-8").replace("draws: 10000", "draws: 200\nhindsight_years: 0")
    picks, wanted = {"none": ([], ("title", "title")), **DEMO_PICKS}, []
    for name, (_, (old, new)) in picks.items():
        path.write_text(text.replace(old, new, 1), "utf-8")
        wanted.append(results(draft(path, tmp_path / name).parent))
    books = [edited(tmp_path / "none" / "exhibits.xlsx", tmp_path / f"{name}.xlsx", picks[name][0]) for name in picks]
    assert len({round(each["total"]["unpaid"]) for each in wanted}) == len(picks)
    for saved, record in zip(map(figures, recalculated(tmp_path, *books)), wanted, strict=True):
        assert find(saved, *SUMMARY, "Total", "Estimated unpaid").value == approx(record["total"]["unpaid"], rel=1e-11)
        for segment in record["segments"]:
            assert find(saved, *SUMMARY, segment["title"], "IBNR").value == approx(segment["total"]["ibnr"], rel=1e-10)
        assert ("are estimated at" in texts(saved, "1 Summary")) == (record is wanted[0])


def test_a_pick_in_any_part_moves_page_one_on_each_basis(tmp_path):
    """Home is ten times `ROWS`. Its salvage is a ratio to loss, which grows from 10/120 by half, to an eighth."""
    ratio = PAID_ONLY.replace("{methods", "{components: {salvage: {methods: [ratio_factors]}}, methods")
    path = write_group(tmp_path, ratio + GROUPS, frames=scaled_frames())
    written, moves = draft(path, tmp_path / "first"), {
        None: (0, 0),
        "Home (DCC, gross)": (100, 100),
        "Home (Loss, gross)": (1200 - 1200 / 8, -1200 / 8),
        "Home (Loss, net)": (0, 1000),
    }  # fmt: skip
    factors = {"Home (DCC, gross)": 5, "Home (Loss, gross)": 3, "Home (Loss, net)": 2.5}
    picks = [[(part, "Paid link ratios", "Selected", "12-24", factors[part])] if part else [] for part in moves]
    saved = recalculated(tmp_path, *(edited(written, tmp_path / f"{n}.xlsx", each) for n, each in enumerate(picks)))
    for book, (gross, net) in zip(map(figures, saved), moves.values(), strict=True):
        for row, size in (("Home", 10), ("Personal", 13), ("Total", 113)):
            found = [
                find(book, "Results", "Unpaid by segment, on each", row, f"{basis} unpaid").value
                for basis in ("Gross", "Ceded", "Net")
            ]
            assert found == approx([130 * size + gross, 70 * size + gross - net, 60 * size + net])
        assert find(book, "Summary", "Unpaid on each", "Gross of reinsurance", "Estimated unpaid").value == approx(
            113 * 130 + gross
        )
        assert find(book, "Summary", "Net unpaid by", "Total", "Estimated unpaid").value == approx(113 * 60 + net)
        assert find(book, "Summary", "Unpaid by component", "Total", "Gross unpaid").value == approx(113 * 130 + gross)
    book = figures(saved[0])
    assert not says(texts(book, "1 Summary"), RenderCode.FORMULAS_HELD_AS_VALUES)
    assert [c for _, c, (sheet, *at) in cells(written) if not same(book[sheet].cell(*at).value, c.value)] == []
    untouched = read_picks(saved[0], path)
    assert (untouched.changes, untouched.findings, len(read_picks(saved[1], path).changes)) == ([], [], 1)


def test_a_closes_summary_is_that_of_results_json_before_and_after_a_pick(tmp_path):
    path = write_close(tmp_path, "chosen")
    record_study(path)
    written = draft(path, tmp_path / "first")
    path.write_text(path.read_text("utf-8").replace("0.66", "{..2023: 0.66, 2024: 0.8}"), "utf-8")
    wanted = [results(written.parent)["total"], results(draft(path, tmp_path / "second").parent)["total"]]
    pick = ("Auto", "Basis of the roll-forward", 2024, "Expected loss ratio", 0.8)
    books = [edited(written, tmp_path / "same.xlsx"), edited(written, tmp_path / "picked.xlsx", [pick])]
    assert wanted[1]["ibnr"] > wanted[0]["ibnr"] + 1000
    for saved, total in zip(map(figures, recalculated(tmp_path, *books)), wanted, strict=True):
        places = {"ibnr": ("Booked", "Closing IBNR"), "indicated_ibnr": ("Booked", "Indicated IBNR"), "result": ("Technical", "Technical result")}  # fmt: skip
        for key, (title, head) in places.items():
            assert find(saved, "Summary", title, "Total", head).value == approx(total[key], rel=1e-11)


def test_an_input_that_the_study_would_refuse_gives_no_figure(tmp_path):
    written = draft(write_study(tmp_path, "curves"), tmp_path / "first")
    slips = [
        [("Auto", "Weights", 2020, "Cape Cod, paid", 0.2)],
        [("Auto", "Paid link ratios", "Selected", "12-24", None)],
        [("Auto", "Paid link ratios", "Selected", "24-36", "1.2x")],
        [("Auto", "A priori", 2022, "A priori loss ratio", None)],
        [("Auto", "Paid link ratios", "Selected", step, 9) for step in ("72-84", "84-96")],
    ]
    books = [edited(written, tmp_path / f"{n}.xlsx", each) for n, each in enumerate(slips)]
    for saved in map(figures, recalculated(tmp_path, *books)):
        assert find(saved, *SUMMARY, "Total", "Estimated unpaid").value == "#N/A"
        assert "would refuse one of the inputs" in texts(saved, "1 Summary")


def test_weight_on_a_fixed_value_is_announced_as_soon_as_it_is_typed(tmp_path):
    path = write_study(tmp_path, "paid_only")
    path.write_text(path.read_text("utf-8") + "defaults: {methods: [chain_ladder, odp]}", "utf-8")
    written = draft(path, tmp_path / "first")
    weights = [("Auto", "Weights", 2022, method, 0.5) for method in ("Chain ladder, paid", "ODP bootstrap, paid")]
    (saved,) = recalculated(tmp_path, edited(written, tmp_path / "edited.xlsx", weights))
    assert "there is weight on" not in texts(figures(written), "1 Summary")
    assert "Auto: there is weight on a method in purple" in texts(figures(saved), "1 Summary")
