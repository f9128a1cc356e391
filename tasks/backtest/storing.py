"""A hindsight test's files, other than its report."""

import shutil
from pathlib import Path
from typing import Any

from schemas.findings import finding_records
from tasks.backtest.scoring import CSV_COLUMNS, RetroResult
from tasks.ingest.duck import write_parquet
from tasks.runs.files import write_csv, write_results
from tasks.runs.folder import OUTPUTS

RETRO_OUTPUTS = (*OUTPUTS, "estimates.csv", "estimates.parquet", "scores.parquet")


def store_retro(result: RetroResult, folder: Path) -> None:
    """The user's own files, named by their roles."""
    for role, path in result.request.files.items():
        shutil.copyfile(path, folder / f"input-{role}")


def retro_record(result: RetroResult) -> dict[str, Any]:
    request = result.request
    return {
        "valuation": request.valuation,
        "panel": request.chosen_panel,
        "outcome": request.outcome,
        "methods": list(result.methods),
        "draws": request.draws,
        "seed": request.seed,
        "scores": result.scores.to_dict("records"),
        "warnings": result.notes,
        "cautions": [note.record() for note in result.notes],
        "refusals": result.refusals.to_dict("records"),
        "findings": finding_records(result.universe.findings),
    }


def export_retro(result: RetroResult, folder: Path) -> None:
    write_csv(result.estimates[CSV_COLUMNS], folder / "estimates.csv")
    write_parquet(result.estimates, folder / "estimates.parquet")
    write_parquet(result.scores, folder / "scores.parquet")
    write_results(retro_record(result), folder)
