"""Results as JSON and as tables, for programs to read."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reserving_core.estimate import Estimate
from reserving_core.refusal import spoken
from reserving_core.stochastic.distribution import Distribution, Simulated

LEVELS = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995)


def _plain(node: Any) -> Any:
    if isinstance(node, Mapping):
        return {key: _plain(value) for key, value in node.items()}
    if isinstance(node, np.ndarray | np.generic):
        return _plain(node.tolist())
    if isinstance(node, list | tuple):
        return [_plain(value) for value in node]
    return None if isinstance(node, float) and not math.isfinite(node) else node


def to_json(document: Mapping[str, Any]) -> str:
    """Strict JSON, in which an amount that is not known is null."""
    return json.dumps(_plain(document), indent=1, allow_nan=False, default=str) + "\n"


def finding_records(findings: Any) -> list[dict[str, str]]:
    return [asdict(finding) for finding in findings]


def by_origin(origins: tuple[str, ...], columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [
        {"origin": origin, **{key: values[place] for key, values in columns.items()}}
        for place, origin in enumerate(origins)
    ]


def distribution_record(distribution: Distribution) -> dict[str, Any]:
    quantiles = zip(LEVELS, distribution.quantile(LEVELS), strict=True)
    record = {
        "mean": distribution.mean,
        "standard_deviation": distribution.standard_deviation,
        "percentiles": {f"{level * 100:g}": value for level, value in quantiles},
    }
    if isinstance(distribution, Simulated):
        return record | {
            "simulation_error": distribution.simulation_error,
            "negative_share": distribution.negative_share,
        }
    return record


def estimate_record(segment: str, method: str, fit: Estimate | str) -> dict[str, Any]:
    """One segment's estimate. `status` is `ok`, or the reason that there is none."""
    if isinstance(fit, str):
        return {"segment": segment, "method": method, "status": fit, "origins": [], "total": None, "warnings": []}
    amounts = {"latest": fit.latest, "ultimate": fit.ultimate, "reserve": fit.reserve}
    errors = np.full_like(fit.latest, np.nan) if fit.standard_error is None else fit.standard_error
    total = {key: values.sum() for key, values in amounts.items()} | {"standard_error": fit.total_standard_error}
    columns = amounts | {"standard_error": errors}
    if fit.one_year_standard_error is not None:
        columns["one_year_standard_error"] = fit.one_year_standard_error
        total["one_year_standard_error"] = fit.total_one_year_standard_error
    record = {
        "segment": segment,
        "method": method,
        "status": "ok",
        "origins": by_origin(fit.calendar.origins, columns),
        "total": total,
        "warnings": spoken(fit.cautions),
    }
    return record | ({"distribution": distribution_record(fit.distribution)} if fit.distribution else {})


def estimate_table(records: list[dict[str, Any]]) -> pd.DataFrame:
    """A row for each segment, method and origin that has an estimate."""
    rows = [{"segment": r["segment"], "method": r["method"], **origin} for r in records for origin in r["origins"]]
    amounts = ["latest", "ultimate", "reserve", "standard_error", "one_year_standard_error"]
    return pd.DataFrame(rows, columns=["segment", "method", "origin", *amounts]).astype(dict.fromkeys(amounts, float))


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Some strip spaces first."""
    if not isinstance(cell, str):
        return cell
    text = re.sub(r"\r\n?", "\n", cell)  # A lone return would go unquoted, and so start a row of its own.
    return f"'{text}" if re.match(r"[\t\n]|\s*[=+@-]", text) else text


def csv_text(frame: pd.DataFrame) -> str:
    return frame.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\n")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    path.write_text(csv_text(frame), "utf-8", newline="")
