"""Connect Prefect to a server: quietly, privately, and to the embedded one unless the user names another."""

import contextlib
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit

from flows.codes import JobCode
from schemas.findings import bad_input

SERVER_NOTE = Path(".prefect/server")
"""Beside a study file: the URL of the server that `reserve serve` is running."""
STARTUP_SECONDS = 180
_PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_LOGGING_TO_API_ENABLED": "false",
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_RESULTS_PERSIST_BY_DEFAULT": "false",
    "PREFECT_UI_ENABLED": "false",
}
_CONNECTION = ("PREFECT_API_", "PREFECT_CLIENT_")
_Launch = tuple[str, Path, str]
"""A scratch folder, Prefect's home, and the server's URL."""
_EARLY: list[_Launch] = []


class EngineError(OSError):
    """The embedded server did not start."""


def running_server(folder: Path) -> str | None:
    """The server that `reserve serve` has running for this study. A note left by a killed one is passed over."""
    import httpx

    try:
        url = (folder / SERVER_NOTE).read_text("utf-8")
        alive = urlsplit(url).hostname == "127.0.0.1" and httpx.get(f"{url}/health", trust_env=False).text == "true"
    except (OSError, httpx.HTTPError):
        return None
    return url if alive else None


@contextlib.contextmanager
def _launched(server: str | None, lasting: tuple[Path, int] | None) -> Iterator[_Launch]:
    with contextlib.ExitStack() as stack:
        scratch = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="reserve-prefect-", ignore_cleanup_errors=True)
        )
        home, port = lasting or (Path(scratch), None)
        stack.enter_context(_private_environment(str(home), named=server is not None))
        yield scratch, home, _api_url(server) if server else stack.enter_context(_embedded_server(home, port))


@contextlib.contextmanager
def starting_early() -> Iterator[None]:
    """The embedded server takes seconds to start, and can do that while the command loads. `engine` then uses it."""
    with _launched(None, None) as launch:
        _EARLY.append(launch)
        try:
            yield
        finally:
            _EARLY.clear()


@contextlib.contextmanager
def engine(server: str | None, lasting: tuple[Path, int] | None = None) -> Iterator[str]:
    """Connect Prefect to a server, and give its URL. `lasting` is the home and port of one that runs schedules."""
    with contextlib.ExitStack() as stack:
        is_started = _EARLY and not (server or lasting)
        scratch, home, url = _EARLY.pop() if is_started else stack.enter_context(_launched(server, lasting))
        # Prefect reads .env and prefect.toml from the working folder when it is imported.
        with contextlib.chdir(scratch):
            import prefect.main  # noqa: F401
            from prefect.settings import PREFECT_API_URL, temporary_settings

            stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
        logging.getLogger("prefect").setLevel(logging.CRITICAL)
        _wait_for(url, None if server else home / "server.log")
        yield url
        _flush_events()


@contextlib.contextmanager
def _private_environment(home: str, *, named: bool) -> Iterator[None]:
    """Only a named server's credentials are taken from the user's own Prefect settings."""
    before = dict(os.environ)
    for key in before:
        if key.startswith("PREFECT_") and not (named and key.startswith(_CONNECTION)):
            del os.environ[key]
    direct = ",".join(filter(None, (os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), "127.0.0.1,localhost")))
    os.environ.update(_PRIVATE, PREFECT_HOME=home, NO_PROXY=direct, no_proxy=direct)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def _api_url(server: str) -> str:
    parts = urlsplit(server)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise bad_input(JobCode.SERVER_NOT_A_URL(), "--server")
    return server.rstrip("/") + ("" if parts.path.strip("/") else "/api")


@contextlib.contextmanager
def _embedded_server(home: Path, lasting_port: int | None = None) -> Iterator[str]:
    command = [sys.executable, "-P", "-m", "flows.runtime.server", str(home)]
    if lasting_port is not None:
        command.append(str(lasting_port))
    with (
        (home / "server.log").open("wb") as log,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, cwd=home) as process,
    ):
        try:
            port = process.stdout.readline().decode().strip() if process.stdout else ""
            if not port:
                raise EngineError(
                    f"Prefect's server could not listen on port {lasting_port or 0}. Name another with --port"
                )
            yield f"http://127.0.0.1:{port}/api"
        finally:
            process.kill()  # SQLite survives this, and a clean stop prints pages of tracebacks.


def _wait_for(url: str, log: Path | None) -> None:
    """The embedded server listens from the start, so one request waits for it. `log` is None for a named server."""
    import httpx
    from prefect.client.orchestration import get_client

    with get_client(
        httpx_settings={"timeout": httpx.Timeout(STARTUP_SECONDS if log else 20)}, sync_client=True
    ) as client:
        error = client.api_healthcheck()
    if error and log:
        raise EngineError(
            f"Prefect's embedded server did not start; --draft runs without it.\n{log.read_text()[-2000:]}"
        )
    if error:
        raise bad_input(JobCode.SERVER_NOT_ANSWERING(host=urlsplit(url).hostname), "--server")


def _flush_events() -> None:
    """Task states travel as events, from a background thread."""
    from prefect.events.worker import EventsWorker

    EventsWorker.drain_all(timeout=20)
