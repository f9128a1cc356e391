"""The `reserve` command, and `python -m reserve_study`."""

import os
import sys
from pathlib import Path


def main() -> None:
    # `tasks`, `flows` and `schemas` are common names, and a user's own must not stand in for them.
    home = Path(__file__).resolve().parent.parent
    sys.path[:] = [
        entry for entry in sys.path if Path(entry).resolve() != Path.cwd().resolve() or Path(entry).resolve() == home
    ]
    # The matrices are small, and the library's own threads would only take the workers' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from flows.runtime.memory import collect_rarely, quick_exit

    with quick_exit():
        collect_rarely()
        from reserve_study.cli.app import app

        app(prog_name="reserve")


if __name__ == "__main__":
    main()
