"""The garbage collector's setting for processes that are our own."""

import atexit
import gc


def collect_rarely() -> None:
    """Imports and the PDF's layout make millions of objects that stay alive, and each collection walks them all."""
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)  # Python would otherwise walk them several times more as it exits.
