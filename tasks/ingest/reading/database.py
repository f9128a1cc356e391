"""A SQL query through SQLAlchemy. The URL holds a password, so no message, log or run folder repeats it."""

import os

import pandas as pd

from schemas.data import Sql
from schemas.findings import bad_input
from tasks.ingest.file_codes import FileCode


def query_frame(sql: Sql, place: str) -> pd.DataFrame:
    """The query's rows. It runs in a transaction that is never committed."""
    from sqlalchemy import NullPool, create_engine, exc, make_url

    if not (address := os.environ.get(sql.url_variable)):
        raise bad_input(FileCode.DATABASE_URL_UNSET(variable=sql.url_variable), place)
    try:
        url = make_url(address)
    except (exc.ArgumentError, ValueError):
        raise bad_input(FileCode.DATABASE_URL_MALFORMED(variable=sql.url_variable), place) from None
    if url.get_backend_name() == "sqlite" and not os.path.isfile(url.database or ""):  # noqa: PTH113
        raise bad_input(FileCode.SQLITE_FILE_MISSING(variable=sql.url_variable), place)
    try:
        connection = create_engine(url, poolclass=NullPool).connect()
    except (ImportError, exc.NoSuchModuleError) as error:
        raise bad_input(FileCode.DATABASE_DRIVER_MISSING(cause=str(error)), place) from None
    except exc.SQLAlchemyError:
        # The driver's own message names the host and the user.
        raise bad_input(FileCode.DATABASE_UNREACHABLE(variable=sql.url_variable), place) from None
    with connection:
        try:
            result = connection.execution_options(no_parameters=True).exec_driver_sql(sql.query)
            return pd.DataFrame(result.fetchall(), columns=list(result.keys()))
        except exc.SQLAlchemyError as error:
            reason = str(getattr(error, "orig", None) or error).splitlines()[0]
            reason = reason.replace(url.password, "***") if url.password else reason
            raise bad_input(FileCode.DATABASE_QUERY_FAILED(cause=reason), place) from None
