"""Imported by the process from which workers are forked, so that each starts with the study's code loaded."""

import gc
import signal
from importlib import import_module

signal.signal(signal.SIGINT, signal.SIG_IGN)
gc.disable()
import_module("flows.study")
gc.freeze()  # A worker's collections would otherwise copy every page that it shares.
gc.enable()
