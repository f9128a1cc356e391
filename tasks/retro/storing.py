"""The store and render steps of a hindsight test."""

import shutil
from pathlib import Path
from typing import Any

from tasks.duck import write_parquet
from tasks.exhibits.retro.report import retro_report
from tasks.rendering.render import render_report
from tasks.results import finding_records, to_json, write_csv
from tasks.retro.scoring import CSV_COLUMNS, RetroResult
from tasks.runs.folder import OUTPUTS
from tasks.runs.manifest import Manifest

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
        "findings": finding_records(result.universe.findings),
    }


def render_retro(result: RetroResult, manifest: Manifest, pdf: bool, folder: Path) -> list[str]:
    write_csv(result.estimates[CSV_COLUMNS], folder / "estimates.csv")
    write_parquet(result.estimates, folder / "estimates.parquet")
    write_parquet(result.scores, folder / "scores.parquet")
    (folder / "results.json").write_text(to_json(retro_record(result)), "utf-8")
    return render_report(retro_report(result, manifest), folder, pdf=pdf)
