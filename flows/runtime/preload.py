"""Imported by the process from which workers are forked, so that each starts with the study's code loaded."""

import os
import signal
from importlib import import_module

from flows.runtime.memory import load
from flows.runtime.workers import WILL_PRINT

signal.signal(signal.SIGINT, signal.SIG_IGN)
load("flows.study")
if os.environ.get(WILL_PRINT):
    import_module("tasks.render.printing").has_pango()
