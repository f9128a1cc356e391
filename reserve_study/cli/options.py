"""Options that several commands share."""

from datetime import date
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from flows.codes import JobCode
from schemas.findings import bad_input

StudyPath = Annotated[Path, Argument(metavar="STUDY", help="The study file, or its folder.", show_default=False)]
Out = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        help="The folder for the report, the workbook and results.json. By default, a draft goes beside the study "
        "file, and a recorded run goes only to runs/.",
    ),
]
Draft = Annotated[
    bool, Option("--draft", help="Make a quick draft, which is not recorded in runs/ and does not start Prefect.")
]
Pdf = Annotated[
    bool | None,
    Option(
        "--pdf/--no-pdf",
        help="Whether to write the PDF. By default, a recorded run does and a draft does not.",
        show_default=False,
    ),
]
Server = Annotated[
    str | None,
    Option(
        metavar="URL",
        envvar="RESERVE_PREFECT_SERVER",
        help="The URL of a Prefect server to use instead of the built-in one.",
    ),
]
Valuation = Annotated[
    str | None,
    Option(
        metavar="DATE",
        help="The valuation date, such as 2024-12-31. A year alone means its 31 December. Later data are left out.",
    ),
]
Incremental = Annotated[
    bool | None,
    Option(
        "--incremental/--cumulative",
        help="Whether the amounts are incremental or cumulative, if their headers and values do not show it.",
        show_default=False,
    ),
]
DataSettings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Any setting that goes under data in a study file, such as date_order=day_first. You can repeat this "
        "option.",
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
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]


def full_date(text: str | None) -> str | None:
    """A bare year is its 31 December."""
    return f"{text}-12-31" if text and len(text) == 4 and text.isdigit() else text


def parse_date(text: str | None, option: str = "--valuation") -> date | None:
    try:
        return date.fromisoformat(full_date(text) or "") if text else None
    except ValueError:
        raise bad_input(JobCode.VALUATION_NOT_A_DATE(given=text), option) from None
