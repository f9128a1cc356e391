"""Prefect's embedded server, in a process of its own: `python -m flows.runtime.server HOME [PORT]`.

It prints its port on loopback, and lives until its standard input closes. So it ends with the command that started
it, even if that is killed, and takes its private home with it. With a port, it is a full server that fires schedules
and has its pages, and its home stays.
"""

import asyncio
import os
import shutil
import socket
import sqlite3
import sys
import threading
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from flows.runtime.memory import collect_rarely


def _end_with_parent(home: str, lasting: bool) -> None:
    # Not sys.stdin: on Windows, a read that holds its lock can stall imports in the main thread.
    while os.read(0, 1):
        pass
    if not lasting:
        os.chdir(Path(home).parent)
        shutil.rmtree(home, ignore_errors=True)
    os._exit(0)


def _start_from_blank(database: Path) -> None:
    """Prefect's migrations take longer than a study, so the empty database that they make is kept in a cache."""
    from prefect.server.database import provide_database_interface

    blank = user_cache_path("reserve-study") / f"empty-prefect-{version('prefect')}.db"
    try:
        _copy(blank, database)
    except sqlite3.Error:  # There is none yet, or it is damaged.
        database.unlink(missing_ok=True)
        asyncio.run(provide_database_interface().create_db())
        # A cache that cannot be written costs only time.
        with suppress(OSError, sqlite3.Error):
            blank.parent.mkdir(parents=True, exist_ok=True)
            _copy(database, draft := blank.with_suffix(f".{os.getpid()}"))
            draft.replace(blank)


def _copy(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True)) as connection:
        connection.execute("SELECT version_num FROM alembic_version")
        connection.execute("VACUUM INTO ?", [str(target)])


def main(home: str, port: str = "") -> None:
    listener = socket.create_server(("127.0.0.1", int(port or 0)))
    # Relative to the working folder, which is `home`: in a URL, a ? or a % in a folder's name would be misread.
    os.environ["PREFECT_SERVER_DATABASE_CONNECTION_URL"] = "sqlite+aiosqlite:///prefect.db"
    if port:
        os.environ.update(
            PREFECT_UI_ENABLED="true",
            PREFECT_UI_API_URL="/api",
            PREFECT_UI_STATIC_DIRECTORY=f"{home}/ui",
            PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS="10",
        )
    else:
        os.environ.update(PREFECT_API_DATABASE_MIGRATE_ON_START="false", PREFECT_API_BLOCKS_REGISTER_ON_START="false")
    collect_rarely()
    print(listener.getsockname()[1], flush=True)  # noqa: T201
    os.dup2(2, 1)
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not port, final=True)
    if not port:
        _start_from_blank(Path(home) / "prefect.db")
    threading.Thread(target=_end_with_parent, args=(home, bool(port)), daemon=True).start()
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


if __name__ == "__main__":
    main(*sys.argv[1:])
