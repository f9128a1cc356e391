"""The DuckDB connection that every step uses."""

import glob
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd

Connection = duckdb.DuckDBPyConnection


@contextmanager
def connect() -> Iterator[Connection]:
    """An in-memory database that installs nothing from the network and spills only to a private folder."""
    with tempfile.TemporaryDirectory(prefix="reserve-") as scratch:
        settings: dict[str, str | bool | int | float | list[str]] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "temp_directory": scratch,
            "allocator_flush_threshold": "4MB",
            "allocator_bulk_deallocation_flush_threshold": "4MB",
        }
        with duckdb.connect(config=settings) as connection:
            connection.execute("SET enable_progress_bar = false")
            yield connection


def scratch_folder(connection: Connection) -> Path:
    """A folder that goes when the connection does."""
    return Path(connection.execute("SELECT current_setting('temp_directory')").fetchall()[0][0])


def write_parquet(frame: pd.DataFrame, path: Path) -> None:
    with connect() as connection:
        connection.from_df(frame).write_parquet(str(path))


def read_parquet(path: Path) -> pd.DataFrame:
    with connect() as connection:
        frame: pd.DataFrame = connection.read_parquet(glob.escape(str(path))).df()
    return frame
