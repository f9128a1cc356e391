"""The public Python API of reserve-study.

>>> import pandas as pd, reserve_study
>>> losses = pd.DataFrame({"origin": [2023, 2023, 2024], "age": [12, 24, 12], "paid": [100, 150, 120]})
>>> reserve_study.fit(losses).totals()["reserve"].tolist()
[60.0]
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "fit": "reserve_study.api",
    "read": "reserve_study.api",
    "study": "reserve_study.api",
    "Fit": "tasks.study.quick_fit",
    "Book": "tasks.ingest.book",
    "StudyResult": "tasks.study.result",
    "Triangle": "reserving_core.triangle",
    "Calendar": "reserving_core.calendar",
    "Experience": "reserving_core.experience",
    "Estimate": "reserving_core.estimate",
    "InputError": "schemas.findings",
    "NotApplicable": "reserving_core.refusal",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    # Late, because the command imports this package and must not wait for pandas.
    if name not in _HOMES:
        raise AttributeError(f"module 'reserve_study' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
