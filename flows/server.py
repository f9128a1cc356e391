"""Prefect's embedded server, in a process of its own: `python -m flows.server HOME [PORT]`.

It prints its port on loopback, and lives until its standard input closes. So it ends with the command that started
it, even if that is killed, and takes its private home with it. With a port, it is a full server that fires schedules
and has its pages, and its home stays.
"""

import os
import shutil
import socket
import sys
import threading


def _end_with_parent(home: str, lasting: bool) -> None:
    # Not sys.stdin: on Windows, a read that holds its lock can stall imports in the main thread.
    while os.read(0, 1):
        pass
    if not lasting:
        os.chdir(os.path.dirname(home))  # noqa: PTH120
        shutil.rmtree(home, ignore_errors=True)
    os._exit(0)


def main(home: str, port: str = "") -> None:
    listener = socket.create_server(("127.0.0.1", int(port or 0)))
    if port:
        os.environ.update(
            PREFECT_UI_ENABLED="true",
            PREFECT_UI_API_URL="/api",
            PREFECT_UI_STATIC_DIRECTORY=f"{home}/ui",
            PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS="10",
        )
    print(listener.getsockname()[1], flush=True)  # noqa: T201
    os.dup2(2, 1)
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not port, final=True)
    threading.Thread(target=_end_with_parent, args=(home, bool(port)), daemon=True).start()
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


if __name__ == "__main__":
    main(*sys.argv[1:])
