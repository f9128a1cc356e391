"""Save the time that Python spends on memory, in processes that are our own."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module


def collect_rarely() -> None:
    """Imports and the PDF's layout make millions of objects that stay alive, and each collection walks them all."""
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)  # Python would otherwise walk them several times more as it exits.


def load(module: str) -> None:
    """Import it. What that makes stays alive, so no collection need ever walk it, nor copy it in a forked worker."""
    if module not in sys.modules:
        gc.disable()
        try:
            import_module(module)
        finally:
            gc.freeze()
            gc.enable()


@contextmanager
def quick_exit() -> Iterator[None]:
    """Around a whole program. Once every exit handler has run, it ends without freeing its objects one by one."""
    status = list[int]()

    def leave() -> None:
        with suppress(OSError, ValueError, AttributeError):  # Python's own exit then reports what could not be written.
            sys.stdout.flush()
            sys.stderr.flush()
            if status:
                os._exit(status[0])

    atexit.register(leave)  # The first to be registered is the last to run.
    try:
        yield
    except SystemExit as ending:
        status += [ending.code] if isinstance(ending.code, int) else []
        raise
