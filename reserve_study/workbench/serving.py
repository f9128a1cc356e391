"""Start the server on this machine's loopback address, and stop it cleanly."""

import os
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path

import uvicorn

from flows.workbench.codes import WorkbenchCode
from flows.workbench.session import StudySession
from reserve_study.workbench.app import workbench_app
from reserve_study.workbench.gate import LOOPBACK, Gate
from schemas.findings import bad_input

USUAL_PORT = 8765
"""The same port each time keeps bookmarks working."""


def listening_socket(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return socket.create_server((LOOPBACK, 0))
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise bad_input(WorkbenchCode.PORT_NOT_FREE(port=port, cause=cause), "--port") from None


def _warm_up(session: StudySession) -> None:
    """While the browser starts, and before any click can be kept waiting."""
    session.state()


def serve(path: Path, port: int | None, *, browser: bool) -> None:
    with listening_socket(port) as listener, closing(StudySession(path)) as session:
        # Replies are written in two parts, and the second would wait 40 ms for the first to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        gate = Gate(listener.getsockname()[1])
        sys.stdout.write(f"{gate.address()}\n")
        sys.stdout.flush()
        sys.stderr.write(
            f"The workbench for {session.path} is running at the address above. Press Ctrl+C to stop it.\n"
        )
        # A click gives up the interpreter at each array operation, and should get it back from the background soon.
        sys.setswitchinterval(0.0005)
        threading.Thread(target=_warm_up, args=[session], daemon=True).start()
        if browser:
            threading.Thread(target=webbrowser.open, args=[gate.address_for_one_use()], daemon=True).start()
        config = uvicorn.Config(
            workbench_app(session, gate),
            log_level="warning",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=2,
        )
        # The server raises its signal again as it ends, and the session must still be closed.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
