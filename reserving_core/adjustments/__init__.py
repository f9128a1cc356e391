"""Adjustments that any method can be run with."""
