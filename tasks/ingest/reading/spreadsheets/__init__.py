"""Workbooks: each format's cells as a `Sheet`, and a sheet as a grid of text."""
