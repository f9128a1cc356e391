"""A method's row says all that is known of it, so a copy of a row under another name is treated alike."""

import re
from dataclasses import replace
from datetime import date

import pytest

import reserve_study
from reserving_core.opinion.sensitivity import Sensitivity
from reserving_core.registry.table import METHODS
from tasks.render.workbook.cells import Cells
from tasks.render.workbook.layout import lay_out
from tasks.reports.study.report import study_report
from tasks.runs.manifest import new_manifest
from tests.generated import long_frame, random_experience
from tests.tasks.study.test_limits import TEN, claims

COPY = "twin"
MANIFEST = new_manifest("study", date(2024, 12, 31), seed=0, inputs={}, flow_run=None)
"""One for all, since a report shows the time at which its manifest was made."""
SETTINGS = (
    "a_priori: {trend: 0.02}, bf: {chain_ladder_for_oldest: true}, cape_cod: {decay: 0.5}, mack: {last_sigma: min2}, "
    "development: {paid: {tail: 1.05}, reported: {tail: 1.02}}, distribution: {method: none}"
)


def shown(path):
    """All that a study shows, as text by the kind of output."""
    result = reserve_study.study(path)
    (segment,) = result.segments
    assert not segment.refusals
    report = study_report(result, MANIFEST)
    tables = [table for sheet in lay_out(report) for table in sheet.tables]
    cells = Cells(tables)
    assert cells.fault_lines() == []
    moves = Sensitivity(
        segment.experience, segment.assumptions, segment.estimates, segment.selection, result.study.simulation
    )
    outputs = {
        "weights": segment.selection.weights,
        "sensitivity": [moves.to_a_priori(0.1), moves.to_tail(0.5), moves.to_factors(0.1)],
        "findings": list(map(str, result.key_findings)),
        "report": [(each.title, each.notes, each.rows, each.columns) for each in report.exhibits()],
        "formulas": [(cell.role, cell.formula) for cell in cells.at.values()],
    }
    return {key: repr(value) for key, value in outputs.items()}


def assert_treated_alike(monkeypatch, write, name, text):
    """`text` is a study file, with NAME for the method."""
    # The track record is stored data, and has only the names that were tested in hindsight.
    monkeypatch.setattr("tasks.reports.study.segments.track_record_blocks", lambda *_: [])
    monkeypatch.setitem(METHODS, COPY, replace(METHODS[name]))
    own, copied = (shown(write("study.yaml", text.replace("NAME", each))) for each in (name, COPY))
    assert COPY in copied["report"]
    for key, found in copied.items():
        assert re.sub(rf"\b{COPY}\b", name, found) == own[key], key


@pytest.mark.parametrize(
    ("name", "methods"),
    [
        ("chain_ladder", "NAME:paid, NAME:reported, bf:paid, bf:reported"),
        ("bf", "chain_ladder:paid, NAME:paid, NAME:reported"),
        *((name, "NAME") for name in ("benktander", "cape_cod", "mack", "additive", "venter")),
    ],
)
def test_a_copy_of_a_row_is_treated_as_the_row(monkeypatch, write, tmp_path, name, methods):
    frame = long_frame(random_experience(1))
    if name == "cape_cod":  # It has a finding of its own for this.
        frame.loc[frame["origin"] == "2018", "premium"] = 0
    frame.to_csv(tmp_path / "losses.csv", index=False)
    text = f"data: {{file: losses.csv}}\ndraws: 100\nhindsight_years: 1\ndefaults: {{methods: [{methods}], {SETTINGS}}}"
    assert_treated_alike(monkeypatch, write, name, text)


def test_a_copy_of_a_method_for_comparison_gets_no_default_weight(monkeypatch, write, tmp_path):
    claims(TEN).to_csv(tmp_path / "claims.csv", index=False)
    text = "data: {file: claims.csv, claims: {limit: 500}}\ndefaults: {methods: [limited, NAME], distribution: {method: none}}"
    assert_treated_alike(monkeypatch, write, "limited_x", text)
