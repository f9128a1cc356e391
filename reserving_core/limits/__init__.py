"""Losses under a per-occurrence limit (Adams, 2013)."""
