"""A SQL query through SQLAlchemy. The URL holds a password, so no message, log or run folder repeats it."""

import os

import pandas as pd

from schemas.data import Sql
from schemas.findings import bad_input


def query_frame(sql: Sql, place: str) -> pd.DataFrame:
    """The query's rows. It runs in a transaction that is never committed."""
    from sqlalchemy import NullPool, create_engine, exc, make_url

    if not (address := os.environ.get(sql.url_variable)):
        raise bad_input(f"the environment variable {sql.url_variable} is not set. Put the database's URL in it.", place)
    try:
        url = make_url(address)
    except (exc.ArgumentError, ValueError):
        raise bad_input(
            f"{sql.url_variable} is no URL such as postgresql+psycopg://user:password@host/db.", place
        ) from None
    if url.get_backend_name() == "sqlite" and not os.path.isfile(url.database or ""):  # noqa: PTH113
        raise bad_input(f"the SQLite file that {sql.url_variable} names does not exist.", place)
    try:
        connection = create_engine(url, poolclass=NullPool).connect()
    except (ImportError, exc.NoSuchModuleError) as error:
        raise bad_input(f"the database's driver is not installed ({error}). Install it with pip.", place) from None
    except exc.SQLAlchemyError:
        # The driver's own message names the host and the user.
        problem = f"the database refused or did not answer. Check the host, user and password in {sql.url_variable}."
        raise bad_input(problem, place) from None
    with connection:
        try:
            result = connection.execution_options(no_parameters=True).exec_driver_sql(sql.query)
            return pd.DataFrame(result.fetchall(), columns=list(result.keys()))
        except exc.SQLAlchemyError as error:
            reason = str(getattr(error, "orig", None) or error).splitlines()[0]
            reason = reason.replace(url.password, "***") if url.password else reason
            raise bad_input(f"the query failed: {reason}", place) from None
