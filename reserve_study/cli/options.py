"""Options that several commands share."""

from datetime import date
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from flows.codes import JobCode
from schemas.findings import bad_input

StudyPath = Annotated[Path, Argument(metavar="STUDY", help="The study file, or its folder.", show_default=False)]
Out = Annotated[Path | None, Option(metavar="DIR", help="Put the report, the workbook and results.json here.")]
Draft = Annotated[bool, Option("--draft", help="Run at once, without Prefect, and record nothing.")]
Pdf = Annotated[
    bool | None, Option("--pdf/--no-pdf", help="Write the PDF. A draft leaves it out unless asked.", show_default=False)
]
Server = Annotated[
    str | None,
    Option(
        metavar="URL", envvar="RESERVE_PREFECT_SERVER", help="A Prefect server to use in place of the embedded one."
    ),
]
Valuation = Annotated[
    str | None, Option(metavar="DATE", help="The valuation date, as 2024-12-31. Later data are left out.")
]
Incremental = Annotated[
    bool | None, Option("--incremental/--cumulative", help="Whether the amounts are increments.", show_default=False)
]
DataSettings = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="KEY=VALUE", help="Any data setting of a study file, such as date_order=day_first. Repeatable."
    ),
]
Workers = Annotated[
    int | None,
    Option(
        metavar="N",
        min=1,
        envvar="RESERVE_WORKERS",
        help="How many processes share the work: by default, one for each core. The results do not depend on it.",
    ),
]
Cluster = Annotated[
    str | None, Option(metavar="URL", help="A Dask scheduler, such as tcp://HOST:8786, whose workers share the work.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]


def full_date(text: str | None) -> str | None:
    """A bare year is its 31 December."""
    return f"{text}-12-31" if text and len(text) == 4 and text.isdigit() else text


def parse_date(text: str | None, option: str = "--valuation") -> date | None:
    try:
        return date.fromisoformat(full_date(text) or "") if text else None
    except ValueError:
        raise bad_input(JobCode.VALUATION_NOT_A_DATE(given=text), option) from None
