"""Compare results with those that a run stored."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from tasks.runs.files import to_json

TOLERANCE = 1e-9
_WORDS = ("findings", "attention", "warnings", "cautions", "refusal", "refusals", "reason", "change")
"""Keys that hold messages, or that depend on other runs, and are not compared."""
_REFUSAL = re.compile(r".*(\.status|\.hindsight\[\d+\]\.estimates\..*)")
"""Where a method's reason for giving no estimate may stand. It must refuse again, in whatever words."""


def _both_refuse(stored: Any, again: Any, path: str) -> bool:
    return bool(_REFUSAL.fullmatch(path)) and all(isinstance(each, str) and each != "ok" for each in (stored, again))


def _differences(stored: Any, again: Any, path: str) -> Iterator[str]:
    """Whatever was stored must come back. A later release may add keys."""
    if isinstance(stored, dict) and isinstance(again, dict):
        for key in (key for key in stored if key not in _WORDS):
            yield from _differences(stored[key], again.get(key), f"{path}.{key}")
    elif isinstance(stored, list) and isinstance(again, list) and len(stored) == len(again):
        for place, pair in enumerate(zip(stored, again, strict=True)):
            yield from _differences(pair[0], pair[1], f"{path}[{place}]")
    elif isinstance(stored, int | float) and isinstance(again, int | float):
        if not math.isclose(stored, again, rel_tol=TOLERANCE, abs_tol=1e-6):
            yield f"{path[1:]} was {stored}, and is now {again}"
    elif stored != again and not _both_refuse(stored, again, path):
        yield f"{path[1:]} was {str(stored)[:60]}, and is now {str(again)[:60]}"


def differences(stored: Mapping[str, Any], again: Mapping[str, Any]) -> list[str]:
    """Each figure of a stored `results.json` that is not in `again`."""
    return list(_differences(stored, json.loads(to_json(again)), ""))
