"""Rolling the rules that drop link ratios to a valuation with other ages."""

from datetime import date

import pytest

from reserving_core.calendar import Calendar
from tasks.config.study_file import load_study
from tasks.editing.rolling.codes import RollCode
from tests.generated import long_frame, random_experience
from tests.messages import says
from tests.recording import record_figures

STUDY = """
valuation: 2022-12-31
draws: 100
hindsight_years: 0
data: {file: losses.csv, development_grain: year}
defaults:
  methods: [chain_ladder]
  distribution: {method: none}
  development: {paid: {decay: 0.8, drop_valuations: [2020], drop_above: {..12: 8}}}
"""


@pytest.mark.usefixtures("without_html")
@pytest.mark.parametrize(("to", "is_noted"), [("2023-06-30", True), ("2023-12-31", False)])
def test_a_limit_on_size_is_pointed_out_when_the_steps_move(write, tmp_path, reserve, to, is_noted):
    calendar = Calendar(date(2018, 1, 1), 6, tuple(range(6, 73, 6)), date(2023, 12, 31), 12, 6)
    long_frame(random_experience(1, calendar)).to_csv(tmp_path / "losses.csv", index=False)
    run = record_figures(path := write("study.yaml", STUDY))
    done = reserve("roll", path, "--to", to)
    assert says(done.output, RollCode.LIMIT_ON_OTHER_STEPS, key="drop_above") is is_noted
    assert load_study(path).study.defaults.development == run.study().defaults.development
