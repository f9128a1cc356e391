"""JSON and CSV, as programs and spreadsheets read them."""

import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pydantic_core


def _plain(node: Any) -> Any:
    if isinstance(node, float):
        return float(node) if math.isfinite(node) else None
    if isinstance(node, str):  # A file's name may hold bytes that are not text.
        return str.__str__(node) if node.isascii() else node.encode(errors="backslashreplace").decode()
    if isinstance(node, Mapping):
        return {key: _plain(value) for key, value in node.items()}
    if isinstance(node, np.ndarray | np.generic):
        return _plain(node.tolist())
    if isinstance(node, list | tuple):
        return [_plain(value) for value in node]
    return node if node is None or isinstance(node, int) else str(node)


def to_json(document: Mapping[str, Any]) -> str:
    """Strict JSON, in which an amount that is not known is null. It is all ASCII, so any pipe can carry it."""
    text = pydantic_core.to_json(_plain(document), indent=1).decode()  # The json module is slow to indent.
    return (text if text.isascii() else re.sub(r"[^\0-\x7f]+", lambda run: json.dumps(run[0])[1:-1], text)) + "\n"


def write_results(record: Mapping[str, Any], folder: Path) -> None:
    (folder / "results.json").write_text(to_json(record), "utf-8")


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Some strip spaces first."""
    if not isinstance(cell, str):
        return cell
    text = re.sub(r"\r\n?", "\n", cell)  # A lone return would go unquoted, and so start a row of its own.
    return f"'{text}" if re.match(r"[\t\n]|\s*[=+@-]", text) else text


def csv_bytes(frame: pd.DataFrame, *, for_excel: bool) -> bytes:
    """UTF-8, which Excel reads only after a byte-order mark. Plain ASCII needs none, and some programs trip on it."""
    text = frame.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8-sig" if for_excel and not text.isascii() else "utf-8")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    path.write_bytes(csv_bytes(frame, for_excel=True))
