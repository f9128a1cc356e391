"""A small group's claim transactions and premium, and sums of them that owe nothing to the reader."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

from flows.init import start_study
from flows.prepare import load_book, open_study, prepare
from schemas.data import Data
from tasks.editing.generated_group import LINES, generate_group

AUTO, HOME = "Commercial auto", "Homeowners"
KEYS = ["legal_entity", "state", "line_of_business"]
RECORD = ["claim_number", *KEYS, "loss_date", "transaction_date"]
AMOUNTS = [
    {"component": "loss", "basis": "gross", "columns": {"paid": "loss_paid", "case": "loss_case_change"}},
    {"component": "dcc", "basis": "gross", "columns": {"paid": "dcc_paid", "case": "dcc_case_change"}},
    {"component": "salvage", "basis": "gross", "columns": {"paid": "salvage_received"}},
    {"component": "loss", "basis": "ceded", "columns": {"paid": "ceded_paid", "case": "ceded_case_change"}},
]
PREMIUM = {
    "file": "premium.csv",
    "columns": {"segment": "line_of_business"},
    "amounts": [
        {"basis": "gross", "columns": {"premium": "gross_earned_premium"}},
        {"basis": "ceded", "columns": {"premium": "ceded_earned_premium"}},
    ],
}


@cache
def _group():
    return generate_group(3, lines={name: replace(LINES[name], claims_a_year=30) for name in (AUTO, HOME)})


def claims():
    frame = _group().claims.reset_index(drop=True)
    return frame.assign(**{key: frame[key].dt.strftime("%Y-%m-%d") for key in ("loss_date", "transaction_date")})


def premium():
    """For each whole year."""
    frame = _group().premium
    return frame[[day.month == 12 for day in frame["valuation"]]].drop(columns="valuation").reset_index(drop=True)


def balances(records=None):
    """With each part's paid and reported changes under its component, basis and measure, and the origin's year."""
    rows = claims() if records is None else records
    made = {
        "loss gross": (rows["loss_paid"], rows["loss_case_change"]),
        "loss net": (rows["loss_paid"] - rows["ceded_paid"], rows["loss_case_change"] - rows["ceded_case_change"]),
        "dcc gross": (rows["dcc_paid"], rows["dcc_case_change"]),
        "salvage gross": (rows["salvage_received"], 0),
    }
    amounts = {f"{key} paid": paid for key, (paid, _) in made.items()}
    amounts |= {f"{key} reported": paid + case for key, (paid, case) in made.items()}
    return rows.assign(origin=rows["loss_date"].str[:4], year=rows["transaction_date"].str[:4].astype(int), **amounts)


def yearly(records=None):
    """The amounts to date of each cell and origin, at each year end."""
    rows, names = balances(records), [each["columns"].values() for each in AMOUNTS]
    columns, keys = [name for own in names for name in own], [*KEYS, "origin"]
    ends = [rows[rows["year"] <= year].groupby(keys)[columns].sum().assign(valued=year) for year in range(2015, 2026)]
    table = pd.concat(ends).round(2).reset_index().rename(columns=lambda name: name.removesuffix("_change"))
    return table.assign(valued=table["valued"].map("{}-12-31".format)).rename(columns={"origin": "accident_year"})


def read(folder, frames=None, valuation=None, **settings):
    for name, frame in ({"claims": claims(), "premium": premium()} | (frames or {})).items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    usual = {"file": "claims.csv", "amounts": AMOUNTS, "dimensions": KEYS[:2], "also": [PREMIUM]}
    return load_book(Data(**usual | settings), folder, valuation)


def started(folder, frames, **settings):
    """The book of the study file that init writes, as a later command reads it; the file; and what init said."""
    paths = []
    for name, frame in frames.items():
        paths.append(folder / (name if "." in name else f"{name}.csv"))
        if frame is not None:
            frame.to_csv(paths[-1], index=False)
    path, _, findings = start_study(folder / "study", paths, None, settings)
    return prepare(file := open_study(path)), file.study.data, findings


def assert_ties(book, records=None, parts=("loss gross", "loss net", "dcc gross", "salvage gross")):
    """Each triangle's latest and first diagonals, and each cell of the dimensions, to the cent."""
    rows = balances(records)
    assert {f"{each.component} {each.basis or 'gross'}" for each in book.structure.parts.values()} == set(parts)
    for name, part in book.structure.parts.items():
        own, origins = rows[rows["line_of_business"] == part.segment], list(book.segments[name].calendar.origins)
        for measure in ("paid", "reported"):
            column, triangle = (
                f"{part.component} {part.basis or 'gross'} {measure}",
                book.segments[name].triangles[measure],
            )
            first = own[own["year"] == own["origin"].astype(int)]
            for found, wanted in ((triangle.diagonal, own), (triangle.values[:, 0], first)):
                sums = wanted.groupby("origin")[column].sum().reindex(origins, fill_value=0)
                assert found == pytest.approx(sums.to_numpy(), abs=0.005)
            if book.dimensions:
                keys = ["origin", *book.dimensions]
                cells = book.reporting[book.reporting["part"] == name].set_index(keys)[measure]
                assert cells.sub(own.groupby(keys)[column].sum(), fill_value=0).abs().max() < 0.005
