"""`reserve open`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from reserve_study.cli.terminal import exit_status


def open(
    path: Annotated[
        Path,
        Argument(
            metavar="STUDY",
            help="The study file, or its folder. If the folder has no study file, you can start a new study there.",
        ),
    ],
    port: Annotated[
        int | None,
        Option(
            metavar="N",
            min=0,
            max=65535,
            help="The port to use, or 0 for any free port. By default 8765, if it is free.",
        ),
    ] = None,
    browser: Annotated[
        bool, Option("--browser/--no-browser", help="Whether to open the workbench in your browser.")
    ] = True,
) -> None:
    """Open the workbench, where you make selections in a browser and see their effect immediately.

    The first line that it prints is the workbench's address.
    """
    from reserve_study.workbench.serving import serve

    with exit_status():
        serve(path, port, browser=browser)
