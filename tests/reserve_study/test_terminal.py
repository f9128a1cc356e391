"""How errors are shown."""

import pytest
from typer import Exit

from reserve_study.cli.terminal import MOST_ALIKE, exit_status
from schemas.findings import Finding, InputError
from tasks.ingest.codes import DataCode


@pytest.mark.parametrize(("count", "shown"), [(8, 8), (40, MOST_ALIKE)])
def test_a_long_run_of_one_error_does_not_bury_another(capsys, count, shown):
    alike = [Finding("error", DataCode.CLAIM_WITHOUT_NUMBER(), f"row {row}") for row in range(count)]
    with pytest.raises(Exit), exit_status():
        raise InputError([*alike, Finding("error", DataCode.COLUMNS_NOT_NAMED(), "premium.csv")])
    places = [line.split(": ")[1] for line in capsys.readouterr().err.splitlines() if line.startswith("error")]
    assert places == [*(f"row {row}" for row in range(shown)), "premium.csv"]
