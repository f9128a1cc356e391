"""Reserving methods, and the table that names them."""
