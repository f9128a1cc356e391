"""What the calibrated method has learned: that it can be rebuilt, that no test sees its own outcomes, and its scores."""

from dataclasses import asdict
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from flows import backtest as retro
from reserving_core.calibration.parameters import shipped
from schemas.findings import InputError
from tasks.backtest import track_record
from tasks.backtest.batches import trials
from tasks.backtest.codes import BacktestCode
from tasks.backtest.held_out import fold_of
from tasks.backtest.settings import RetroRequest
from tasks.backtest.training import broad_squares, learn, training_sets
from tests.messages import codes, figures

METHODS = ("calibrated", "mack:paid", "mack:reported", "bf:reported", "carried")


@pytest.fixture(scope="module")
def tested():
    return retro.analyse(RetroRequest(methods=METHODS))


@pytest.fixture(scope="module")
def training():
    return {each.name: each for each in training_sets(broad_squares(1997), broad_squares(2007))}


@pytest.mark.slow
def test_the_range_holds_on_2007(tested):
    league = tested.league("valuation", "2007")
    ours = league.loc["calibrated"]
    assert ours["segments"] == 269
    assert 0.86 <= ours["cover_90"] <= 0.94
    assert ours["breaches"] <= 4
    assert ours["ks"] < 0.083
    assert ours["crps"] < 0.85 * league.loc[["mack:paid", "mack:reported"], "crps"].min()
    assert league.index[0] == "calibrated"


@pytest.mark.slow
def test_no_hindsight_run_has_trained_on_its_own_company_or_outcome(tested, training):
    seen = 0
    for trial in trials(tested.universe, tested.methods, tested.request):
        if "calibrated" in trial.methods:
            valuation = trial.known.calendar.valuation
            name = trial.methods["calibrated"].calibrated.set_at(valuation)
            trained = training[name].vintages
            assert shipped(name).segments == sum(len(whole.names) for whole in trained)
            if valuation.year == 2007:
                assert all(whole.calendar.valuation < valuation for whole in trained)
            else:
                companies = {each.split(" / ")[1] for whole in trained for each in whole.names}
                assert not companies & {each.split(" / ")[1] for each in trial.known.names}
            seen += len(trial.known.names)
    assert seen == 530
    assert figures(tested.notes[0], BacktestCode.CALIBRATED_CROSS_VALIDATED) == {"year": 1997}


def test_a_hindsight_test_cannot_be_told_to_use_later_parameters(write):
    settings = write("settings.yaml", "defaults: {calibrated: {parameters: cas-1997-2007}}")
    with pytest.raises(InputError) as caught:
        retro.analyse(RetroRequest(2007, methods=["calibrated"], settings=settings))
    assert codes(caught.value) == [BacktestCode.PARAMETERS_SET_IN_HINDSIGHT]


@pytest.mark.slow
def test_the_shipped_track_record_is_current(tested):
    stored = pd.read_csv(files("tasks.backtest") / track_record.FILE)
    again = track_record.tally(tested.estimates)
    pd.testing.assert_frame_equal(stored[stored["method"].isin(METHODS)].reset_index(drop=True), again)
    unfed = {name.partition(":")[0] for name in set(track_record.every_method()) - set(stored["method"])}
    assert unfed == {"frequency_severity", "disposal_rate", "limited", "limited_x", "limited_split"}


def test_the_track_record_agrees_with_an_independent_count():
    """Within 20% in 1997 and 2007: 55.9% of 261 and 52.0% of 269, and for carried 39.8% and 43.5%."""
    record = track_record.track_record("other", None)
    assert record.segments == 530
    assert record.counts.loc[["bf:reported", "carried"], "within_20"].tolist() == [146 + 140, 104 + 117]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cas-1997", "cas-1997-2007", fold_of("any / 1767")])
def test_the_shipped_sets_are_rebuilt_from_the_database(training, name):
    again, stored = learn(training[name]), shipped(name)
    assert asdict(again.constants) == approx(asdict(stored.constants), rel=0.01, abs=0.002)
    assert asdict(again.shape) == approx(asdict(stored.shape), abs=0.002)
    assert again.shock == approx(stored.shock, abs=0.002)
    for line, pattern in stored.patterns.items():
        assert np.hstack(list(asdict(again.patterns[line]).values())) == approx(np.hstack(list(asdict(pattern).values())), abs=1.1e-4)  # fmt: skip
