"""A SQL query through SQLAlchemy. The URL holds a password, so no message, log or run folder repeats it."""

import os
import sqlite3
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from schemas.data import Sql
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.queries import query_fault

if TYPE_CHECKING:
    from sqlalchemy import URL, Connection

_POSTGRES = ("BEGIN READ ONLY", "SET TRANSACTION READ ONLY")
"""Whether or not the driver has begun a transaction."""
_MYSQL = ("SET SESSION TRANSACTION READ ONLY", "START TRANSACTION READ ONLY")
_READ_ONLY = {
    "postgresql": _POSTGRES,
    "redshift": _POSTGRES,
    "cockroachdb": _POSTGRES[1:],
    "mysql": _MYSQL,
    "mariadb": _MYSQL,
    "oracle": ("SET TRANSACTION READ ONLY",),
    "sqlite": ("PRAGMA query_only = ON",),
    "duckdb": ("SET TimeZone = 'UTC'",),
}
"""What is run before the query. A file is also opened read-only, and DuckDB would take the machine's time zone."""
_ZONELESS = ("postgresql", "redshift", "cockroachdb", "duckdb")
"""These store an instant without its zone, and show it in that of the session."""


def query_frame(sql: Sql, context: TableContext) -> pd.DataFrame:
    """The query's rows. It runs read-only where the database allows, in a transaction that is never committed."""
    from sqlalchemy import exc

    url = _url(sql.url_variable, context)
    backend = url.get_backend_name()
    if fault := query_fault(sql.query, backend):
        raise context.bad_input(fault)
    if backend not in _READ_ONLY:
        context.note(FileCode.DATABASE_NOT_READ_ONLY(backend=backend))
    with _connect(url, sql.url_variable, context) as connection:
        try:
            _forbid_writing(connection, backend)
            result = connection.execution_options(no_parameters=True).exec_driver_sql(sql.query)
            frame = pd.DataFrame(result.fetchall(), columns=list(result.keys()))
        except exc.SQLAlchemyError as error:
            reason = str(getattr(error, "orig", None) or error).splitlines()[0]
            reason = reason.replace(url.password, "***") if url.password else reason
            raise context.bad_input(FileCode.DATABASE_QUERY_FAILED(cause=reason)) from None
    return frame.apply(_in_utc) if backend in _ZONELESS else frame


def _url(variable: str, context: TableContext) -> "URL":
    from sqlalchemy import exc, make_url

    if not (address := os.environ.get(variable)):
        raise context.bad_input(FileCode.DATABASE_URL_UNSET(variable=variable))
    try:
        return make_url(address)
    except (exc.ArgumentError, ValueError):
        raise context.bad_input(FileCode.DATABASE_URL_MALFORMED(variable=variable)) from None


def _connect(url: "URL", variable: str, context: TableContext) -> "Connection":
    from sqlalchemy import NullPool, create_engine, exc

    backend, file, options = url.get_backend_name(), url.database or "", {}
    if backend == "sqlite":
        if not os.path.isfile(file):  # noqa: PTH113
            raise context.bad_input(FileCode.SQLITE_FILE_MISSING(variable=variable))
        url = url.set(database=Path(file).absolute().as_uri()).update_query_dict({"mode": "ro", "uri": "true"})
    elif backend == "duckdb" and file and not file.startswith(":memory:"):
        options = {"read_only": True}
    try:
        return create_engine(url, poolclass=NullPool, connect_args=options).connect()
    except (ImportError, exc.NoSuchModuleError) as error:
        raise context.bad_input(FileCode.DATABASE_DRIVER_MISSING(cause=str(error))) from None
    except exc.SQLAlchemyError:
        # The driver's own message names the host and the user.
        raise context.bad_input(FileCode.DATABASE_UNREACHABLE(variable=variable)) from None


def _forbid_writing(connection: "Connection", backend: str) -> None:
    for statement in _READ_ONLY.get(backend, ()):
        connection.exec_driver_sql(statement)
    if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
        driver.set_authorizer(_authorize_sqlite)


def _authorize_sqlite(action: int, name: str | None, value: str | None, *_: object) -> int:
    """A read-only connection could still make other files, by ATTACH and VACUUM INTO, and change its own settings."""
    sets = action == sqlite3.SQLITE_PRAGMA and value is not None and not (name or "").endswith(("info", "list"))
    return sqlite3.SQLITE_DENY if sets or action == sqlite3.SQLITE_ATTACH else sqlite3.SQLITE_OK


def _in_utc(column: "pd.Series[Any]") -> "pd.Series[Any]":
    first = next(iter(column.dropna()), None)
    return pd.to_datetime(column, utc=True) if isinstance(first, datetime) and first.tzinfo else column
