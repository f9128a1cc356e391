"""Prefect's embedded server, in a process of its own: `python -m flows.server HOME`.

It prints its port on loopback, and lives until its standard input closes. So it ends with the command that started
it, even if that is killed, and takes its private home with it.
"""

import os
import shutil
import socket
import sys
import threading


def _end_with_parent(home: str) -> None:
    # Not sys.stdin: on Windows, a read that holds its lock can stall imports in the main thread.
    while os.read(0, 1):
        pass
    os.chdir(os.path.dirname(home))  # noqa: PTH120
    shutil.rmtree(home, ignore_errors=True)
    os._exit(0)


def main(home: str) -> None:
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)  # noqa: T201
    os.dup2(2, 1)
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=True, final=True)
    threading.Thread(target=_end_with_parent, args=(home,), daemon=True).start()
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


if __name__ == "__main__":
    main(sys.argv[1])
