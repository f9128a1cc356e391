"""Reserving methods that give a central estimate."""
