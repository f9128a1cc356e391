"""The garbage collector's setting for processes that are our own."""

import atexit
import gc
import sys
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
