"""A book with components and bases, from Python and in `reserve fit`.

By the chain ladder, unpaid is 120 of gross loss, 50 of net loss, 30 of DCC and 20 of salvage.
"""

import json

import pytest
from pytest import approx

import reserve_study
from tasks.study.codes import StudyCode
from tests.group_book import write_group
from tests.messages import codes
from tests.tasks.study.test_structure import PAID_ONLY, by_hand

UNPAID = {"gross": 130, "ceded": 70, "net": 60}


def sources(folder):
    others = {"ceded": {"basis": "ceded"}, "dcc": {"component": "dcc", "basis": "gross"}}
    others["salvage"] = {"component": "salvage", "basis": "gross"}
    return {"basis": "gross", "also": [{"file": str(folder / f"{name}.csv"), **each} for name, each in others.items()]}


def read(folder, frames=None):
    frames = frames or by_hand()
    write_group(folder, frames=frames)
    return reserve_study.read(frames["loss"], **sources(folder))


def test_one_part_s_triangles(tmp_path):
    book = read(tmp_path)
    assert book.experience("All", "loss", "net").triangle("paid").latest.tolist() == [120, 100]
    assert book.experience("All", "salvage").triangle("paid").latest.tolist() == [15, 10]


def test_a_fit_adds_the_parts_with_their_signs(tmp_path):
    fit = reserve_study.fit(read(tmp_path))
    assert {basis: fit.totals(basis)["reserve"].sum() for basis in UNPAID} == approx(UNPAID)
    assert (fit.totals()["reserve"].to_dict(), fit.table()["reserve"].tolist()) == ({"All": 60}, approx([0, 60]))
    assert fit.table("gross")["latest"].tolist() == [200 + 40 - 15, 120 + 10 - 10]
    assert fit.part_totals()["reserve"].tolist() == approx([120, 50, 30, 20])


def test_an_a_priori_is_for_the_gross_loss_alone(tmp_path):
    """Half of gross loss and three quarters of DCC are to come. Salvage keeps the ratio that its own data give."""
    book, settings = read(tmp_path), {"a_priori": 0.5, "components": {"dcc": {"a_priori": 0.08}}}
    given, estimated = (reserve_study.fit(book, "bf", assumptions=each).part_totals() for each in (settings, {}))
    assert given["reserve"].iloc[[0, 2]].tolist() == approx([400 * 0.5 * 0.5, 400 * 0.08 * 0.75])
    assert given.iloc[[1, 3]].equals(estimated.iloc[[1, 3]])


def test_a_segment_with_a_part_that_is_refused_has_no_total(tmp_path):
    fit = reserve_study.fit(read(tmp_path, by_hand(dcc=(0, 40, 10))))
    assert list(fit.refusals) == ["All / dcc / gross"]
    assert fit.totals()["reserve"].isna().all()
    assert fit.table().empty
    assert fit.totals("ceded")["reserve"].tolist() == approx([70])


def test_standard_errors_are_not_added(tmp_path):
    write_group(tmp_path)
    fit = reserve_study.fit(tmp_path / "loss.csv", "mack", **sources(tmp_path))
    assert fit.part_totals()["standard_error"].notna().all()
    assert fit.totals()["standard_error"].isna().all()


def test_claims_are_counted_once(tmp_path):
    frames = {name: each.assign(reported_count=[4, 6, 8]) for name, each in by_hand().items()}
    fit = reserve_study.fit(read(tmp_path, frames), "chain_ladder:reported_count")
    assert fit.totals()["ultimate"].tolist() == approx([6 + 12])


@pytest.mark.parametrize(
    ("assumptions", "code"),
    [
        ({"components": {"alae": {"a_priori": 0.1}}}, StudyCode.COMPONENT_NOT_ANALYSED),
        ({"bases": {"ceded": {"a_priori": 0.1}}}, StudyCode.BASIS_NOT_ESTIMATED),
    ],
)
def test_assumptions_for_no_part_are_an_error(tmp_path, assumptions, code):
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.fit(read(tmp_path), assumptions=assumptions)
    assert code in codes(caught.value)


def test_the_command_prints_each_basis(tmp_path, reserve):
    write_group(tmp_path, frames=by_hand())
    settings = [word for key, each in sources(tmp_path).items() for word in ("--set", f"{key}={json.dumps(each)}")]
    record = json.loads(reserve("fit", tmp_path / "loss.csv", *settings, "--json").stdout)
    assert {basis: each["reserve"] for basis, each in record["bases"].items()} == approx(UNPAID)
    assert [record["segments"][3][key] for key in ("segment", "component", "basis")] == ["All", "salvage", "gross"]
    lines = reserve("fit", tmp_path / "loss.csv", *settings).stdout.splitlines()
    assert [float(line.split()[-1]) for line in lines if line.split()[:1] == ["All"]] == [120, 50, 30, 20, 130, 70, 60]


def test_a_study_is_on_any_basis_that_it_has(tmp_path, study_file):
    result = reserve_study.study(write_group(tmp_path / "group", PAID_ONLY, frames=by_hand()))
    assert {basis: result.summary(basis).loc["Total", "unpaid"] for basis in UNPAID} == approx(UNPAID)
    assert {basis: result.table(basis)["unpaid"].sum() for basis in UNPAID} == approx(UNPAID)
    assert result.positions().groupby("basis")["unpaid"].sum().to_dict() == approx(UNPAID)
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.study(study_file("")).summary("ceded")
    assert StudyCode.BASIS_NOT_IN_RUN in codes(caught.value)
